"""What the rest of the engine needs of a back end."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from ..base.arrays import Array
from ..base.plane import Window
from ..field.latent import Latents
from ..maps.kinds import channel_count, channel_slices
from ..model.model import Model
from ..model.network import Network


class Decoder(Protocol):
    label: str  # for people: "torch on cuda:0"
    chunk: int  # the side, in pixels, of the windows that suit it

    def start(self, field: Latents, window: Window) -> Callable[[], Array]:
        """Begin decoding. The result waits for float32 [channels, height, width].

        Raises MemoryError if the window is too large.
        """


@dataclass(frozen=True, eq=False)
class Program:
    """A network with its weights, ready for a back end."""

    network: Network
    weights: dict[str, Array]
    channels: int  # that it puts out

    @staticmethod
    def whole(network: Network, weights: dict[str, Array]) -> "Program":
        return Program(network, {name: weights[name] for name in network.weight_shapes()}, network.widths[-1])


def program_for(model: Model, maps: Sequence[str], detail: int = 1) -> Program:
    """A material's network, with the layers that make its output cut down to the channels of `maps`."""
    network, weights = model.info.network_at(detail), dict(model.weights)
    slices, channels = channel_slices(model.info.maps), network.widths[-1]
    backwards = network.layers[::-1]
    makers = [next(layer for layer in backwards if layer.op == "conv")]
    makers += [layer for layer in backwards if layer.op == "emit"][:1]
    for layer in makers:
        each = len(weights[f"{layer.name}.bias"]) // channels
        rows = [row for name in maps for row in range(slices[name].start * each, slices[name].stop * each)]
        for part in ("weight", "bias"):
            weights[f"{layer.name}.{part}"] = weights[f"{layer.name}.{part}"][rows]
    return Program(network, weights, channel_count(maps))
