"""TileGAN's networks, as descriptions."""

from ....model.network import Layer, Network
from ...parts.levels import LEVELS, WIDE_STRIDE

_ENCODER_WIDTH, _TILE_WIDTH = 64, 32


def tile_networks(channels: int, guided: int, split: int) -> tuple[Network, Network]:
    """TileGAN's G_A and G_B. Level 1 has cells of 64 pixels, and tiles are laid at level `split`."""
    encoder: list[Layer] = []
    for stride, *_ in LEVELS[: split - 1]:
        encoder += [
            Layer("inject", f"a{stride}.inject", _ENCODER_WIDTH, noise=16),
            Layer("gate", f"a{stride}.gate"),
            Layer("norm"),
            Layer("conv", f"a{stride}.conv", _ENCODER_WIDTH, 3, activation="leaky", skip=True),
            Layer("norm"),
            Layer(
                "conv", f"a{stride}.mix", _TILE_WIDTH if stride == LEVELS[split - 2][0] else _ENCODER_WIDTH
            ),
            Layer("up"),
        ]
    decoder: list[Layer] = []
    for stride, width, noise, convs in LEVELS[split - 1 :]:
        if decoder:
            decoder += [Layer("conv", f"s{stride}.mix", width), Layer("up")]
            decoder.append(Layer("inject", f"s{stride}.inject", width, noise=noise))
        else:  # no noise here: the large forms are the tiles' to decide
            decoder += [Layer("inject", f"s{stride}.inject", width, tiles=_TILE_WIDTH), Layer("base")]
        decoder += [
            Layer("read", f"s{stride}.read", kernel=3),
            Layer("gate", f"s{stride}.gate"),
            Layer("norm"),
        ]
        decoder += [
            Layer("conv", f"s{stride}.conv{i}", width, 3, activation="leaky", skip=stride > WIDE_STRIDE)
            for i in range(convs)
        ]
        if stride >= WIDE_STRIDE:
            decoder.append(Layer("emit", f"s{stride}.emit"))
    decoder += [Layer("conv", "out", 4 * channels, 3), Layer("shuffle"), Layer("sum")]
    return Network(tuple(encoder), codes=guided + 2), Network(tuple(decoder), picture=channels)
