"""What the rest of the engine needs of a back end."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from ...base.arrays import Array
from ...base.plane import Window
from ...maps.kinds import channel_count, channel_slices
from ...model.model import Model
from ...model.network import Network
from ..field.latent import Latents

_LONGEST_REASON = 160
_OUT_OF_MEMORY = (
    "out of memory",  # the CUDA runtime, and MPS
    "allocate memory",  # the allocators of torch on a CPU and of onnxruntime
    "not enough memory",  # the same on Windows
    "alloc_failed",  # cuBLAS, and cuDNN up to 8
    "allocation_failed",  # cuDNN 9
    # cuDNN, when no algorithm's workspace fits
    "unable to find an engine",
    "unable to find a valid cudnn algorithm",
)


class Decoder(Protocol):
    label: str  # for people: "torch on cuda:0"
    chunk: int  # the side, in pixels, of the windows that suit it
    on_card: bool
    half: bool  # whether some layers run in half precision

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
    makes_maps: bool = False  # whether its output is clipped to 0..1 in the end

    @staticmethod
    def whole(network: Network, weights: dict[str, Array]) -> "Program":
        return Program(network, {name: weights[name] for name in network.weight_shapes()}, network.widths[-1])


def is_out_of_memory(error: BaseException) -> bool:
    """Only torch's own allocator has an error type for it, so the message is searched."""
    words = f"{type(error).__name__}: {error}".lower()
    return any(phrase in words for phrase in ("memoryerror", *_OUT_OF_MEMORY))


def reason_of(error: BaseException) -> str:
    """A library's error as a short phrase for a note. onnxruntime's begin with a long trail of C++ names."""
    line = (str(error).strip() or "out of memory").splitlines()[0].rstrip(".")
    return line if len(line) <= _LONGEST_REASON else line.rpartition(". ")[2][-_LONGEST_REASON:]


def thread_count() -> int:
    """The cores that this process may use. Like BLAS and torch, we heed $OMP_NUM_THREADS."""
    if (asked := os.environ.get("OMP_NUM_THREADS", "")).isdecimal() and int(asked):
        return int(asked)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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
    return Program(network, weights, channel_count(maps), makes_maps=True)
