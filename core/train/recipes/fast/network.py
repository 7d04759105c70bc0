"""The fast recipe's generator, as a description."""

from ....model.network import Layer, Network
from ...parts.levels import LEVELS, WIDE_STRIDE


def fast_network(channels: int, waves: int = 0, codes: int = 0, pieces: bool = False) -> Network:
    layers: list[Layer] = []
    for stride, width, noise, convs in LEVELS:
        if layers:
            layers += [Layer("conv", f"s{stride}.mix", width), Layer("up")]
        layers += [
            Layer("inject", f"s{stride}.inject", width, noise=noise, pieces=pieces and stride <= 8),
            Layer("gate", f"s{stride}.gate"),
            Layer("norm"),
        ]
        coarse = stride > WIDE_STRIDE
        layers += [
            Layer("conv", f"s{stride}.conv{i}", width, 3, activation="leaky", skip=coarse)
            for i in range(convs)
        ]
        if coarse:
            layers.append(Layer("norm"))
    return Network((*layers, Layer("conv", "out", 4 * channels, 3), Layer("shuffle")), waves, codes)
