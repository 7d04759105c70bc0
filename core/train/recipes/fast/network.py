"""The fast recipe's generator, as a description."""

from ....model.network import Network, NetworkLayer
from ...parts.levels import LEVELS, WIDE_STRIDE


def fast_network(channels: int, waves: int = 0, codes: int = 0, pieces: bool = False) -> Network:
    layers: list[NetworkLayer] = []
    for stride, width, noise, convs in LEVELS:
        if layers:
            layers += [NetworkLayer("conv", f"s{stride}.mix", width), NetworkLayer("up")]
        layers += [
            NetworkLayer("inject", f"s{stride}.inject", width, noise=noise, pieces=pieces and stride <= 8),
            NetworkLayer("gate", f"s{stride}.gate"),
            NetworkLayer("norm"),
        ]
        coarse = stride > WIDE_STRIDE
        layers += [
            NetworkLayer("conv", f"s{stride}.conv{i}", width, 3, activation="leaky", skip=coarse)
            for i in range(convs)
        ]
        if coarse:
            layers.append(NetworkLayer("norm"))
    return Network(
        (*layers, NetworkLayer("conv", "out", 4 * channels, 3), NetworkLayer("shuffle")), waves, codes
    )
