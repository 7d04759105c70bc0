"""TileGAN's networks, as descriptions."""

from ....model.network import Network, NetworkLayer
from ...parts.levels import LEVELS, WIDE_STRIDE

_ENCODER_WIDTH, _TILE_WIDTH = 64, 32


def tile_networks(channels: int, guided: int, split: int) -> tuple[Network, Network]:
    """TileGAN's G_A and G_B. Level 1 has cells of 64 pixels, and tiles are laid at level `split`."""
    encoder: list[NetworkLayer] = []
    for stride, *_ in LEVELS[: split - 1]:
        encoder += [
            NetworkLayer("inject", f"a{stride}.inject", _ENCODER_WIDTH, noise=16),
            NetworkLayer("gate", f"a{stride}.gate"),
            NetworkLayer("norm"),
            NetworkLayer("conv", f"a{stride}.conv", _ENCODER_WIDTH, 3, activation="leaky", skip=True),
            NetworkLayer("norm"),
            NetworkLayer(
                "conv", f"a{stride}.mix", _TILE_WIDTH if stride == LEVELS[split - 2][0] else _ENCODER_WIDTH
            ),
            NetworkLayer("up"),
        ]
    decoder: list[NetworkLayer] = []
    for stride, width, noise, convs in LEVELS[split - 1 :]:
        if decoder:
            decoder += [NetworkLayer("conv", f"s{stride}.mix", width), NetworkLayer("up")]
            decoder.append(NetworkLayer("inject", f"s{stride}.inject", width, noise=noise))
        else:  # no noise here: the large forms are the tiles' to decide
            decoder += [
                NetworkLayer("inject", f"s{stride}.inject", width, tiles=_TILE_WIDTH),
                NetworkLayer("base"),
            ]
        decoder += [
            NetworkLayer("read", f"s{stride}.read", kernel=3),
            NetworkLayer("gate", f"s{stride}.gate"),
            NetworkLayer("norm"),
        ]
        decoder += [
            NetworkLayer(
                "conv", f"s{stride}.conv{i}", width, 3, activation="leaky", skip=stride > WIDE_STRIDE
            )
            for i in range(convs)
        ]
        if stride >= WIDE_STRIDE:
            decoder.append(NetworkLayer("emit", f"s{stride}.emit"))
    decoder += [NetworkLayer("conv", "out", 4 * channels, 3), NetworkLayer("shuffle"), NetworkLayer("sum")]
    return Network(tuple(encoder), codes=guided + 2), Network(tuple(decoder), picture=channels)
