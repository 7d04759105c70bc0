"""The back end that a platform's zip brings along: as quick as torch on a CPU, at a hundredth of its size."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache

import numpy as np

from ...base.arrays import Array
from ...base.errors import require
from ...base.plane import Window
from ...field.latent import Latents
from ..base import Program, is_out_of_memory, thread_count
from ..run import coarse_and_fine
from .segment import CPU, Segment

GPU_PROVIDERS = {
    "CUDAExecutionProvider": "CUDA",
    "DmlExecutionProvider": "DirectML",
    "CoreMLExecutionProvider": "CoreML",
}
_PIECE = 352  # nine to a chunk. Smaller ones spend more on their halos than the cache saves


def gpu_providers() -> list[str]:
    """Those that the installed wheel has, the best first."""
    found = require("onnxruntime", "The ONNX back end").get_available_providers()
    return [provider for provider in GPU_PROVIDERS if provider in found]


@cache
def _workers() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(thread_count())


class OnnxDecoder:
    """On a CPU each core takes whole pieces, noise and all, while the caller finishes the chunk before."""

    chunk = 1024

    def __init__(self, program: Program, provider: str = CPU) -> None:
        self.label = f"onnxruntime on {GPU_PROVIDERS.get(provider, 'the CPU')}"
        self._network, self._channels = program.network, program.channels
        coarse, self._layers = coarse_and_fine(self._network)
        if provider != CPU or not coarse or not self._layers:
            coarse = range(len(self._network.layers))
        self._cell = self._network.strides[coarse[-1]]  # pixels
        self._unit = self._network.stride // self._cell
        self._coarse = Segment(program, coarse, self._unit, (), provider, thread_count())
        self._fine = None
        if len(coarse) < len(self._network.layers):
            self._fine = Segment(program, self._layers, self._cell, self._coarse.channels, provider, 1)

    def start(self, field: Latents, window: Window) -> Callable[[], Array]:
        try:
            return self._start(field, window)
        except Exception as error:  # onnxruntime's errors have no common base
            if is_out_of_memory(error):
                raise MemoryError from None
            raise

    def _start(self, field: Latents, window: Window) -> Callable[[], Array]:
        pixels = window.aligned(self._cell)
        held = (self._network.source(pixels, self._layers) if self._fine else pixels).aligned(self._unit)
        trunk = self._coarse(field, held)
        if not (fine := self._fine):
            return lambda: trunk[0][window.within(held)].transpose(2, 0, 1)
        result = np.empty((self._channels, window.height, window.width), np.float32)

        def fill(piece: Window) -> None:
            whole = piece.aligned(self._cell)
            source = self._network.source(whole, self._layers).within(held)
            values = fine(field, whole, [carried[source] for carried in trunk])[0]
            result[(slice(None), *piece.within(window))] = values[piece.within(whole)].transpose(2, 0, 1)

        pieces: list[Future[None]] = [_workers().submit(fill, piece) for piece in window.shares(_PIECE)]

        def collect() -> Array:
            for piece in pieces:
                piece.result()
            return result

        return collect
