"""The papers' generators, as descriptions."""

from ....model.network import Network, NetworkLayer

PAPER_NOISE = {4: 20, 5: 50, 6: 100}  # SGAN's table 1: depth -> d


def paper_widths(depth: int) -> list[int]:
    """The generator's hidden filters in SGAN's table 1; the discriminator has them in reverse."""
    return [64 << level for level in reversed(range(depth - 1))]


def paper_network(depth: int, noise: int, channels: int, waves: int = 0, codes: int = 0) -> Network:
    """SGAN4, 5 or 6, or PSGAN, in the layers that the engine runs.

    A 5x5 convolution of stride 1/2 is a 3x3 one for each of four output phases, then a shuffle.
    The last 1x1 convolution takes tanh's range to that of each map.
    """
    layers = [NetworkLayer("inject", "z", noise + waves + codes, noise=noise)]
    for level, width in enumerate([*paper_widths(depth), channels]):
        last = level == depth - 1
        layers += [
            NetworkLayer("conv", f"g{level}", 4 * width, 3, activation="tanh" if last else "relu"),
            NetworkLayer("shuffle"),
        ]
    return Network((*layers, NetworkLayer("conv", "out", channels)), waves, codes)
