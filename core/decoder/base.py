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


def program_for(model: Model, maps: Sequence[str]) -> Program:
    """A material's network, with the last convolution cut down to the channels of `maps`."""
    layers = model.info.network.layers
    weights = dict(model.weights)
    last = next(layer for layer in reversed(layers) if layer.op != "shuffle")
    slices = channel_slices(model.info.maps)
    each = last.channels // model.info.network.widths[-1]
    rows = [row for name in maps for row in range(slices[name].start * each, slices[name].stop * each)]
    for part in ("weight", "bias"):
        weights[f"{last.name}.{part}"] = weights[f"{last.name}.{part}"][rows]
    return Program(model.info.network, weights, channel_count(maps))
