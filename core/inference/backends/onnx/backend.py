"""The back end that a platform's zip brings along: as quick as torch on a CPU, at a hundredth of its size."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, lru_cache, partial

import numpy as np

from ....base.arrays import Array
from ....base.errors import require
from ....base.plane import Window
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
_LARGE = 256 * 256  # pixels. A smaller piece is done before a graph of its own size has been compiled
_GRAPHS_KEPT = 8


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
        network = self._network = program.network
        self._channels = program.channels
        coarse, self._layers = coarse_and_fine(network)
        # Tiles are decoded by the workers too, so a worker that asked for some would wait for itself.
        reads_tiles = any(network.layers[index].tiles for index in self._layers)
        self._whole = provider != CPU or not self._layers or reads_tiles
        if self._whole:
            coarse = range(len(network.layers))
        self._cell = network.strides[coarse[-1]] if coarse else network.stride  # pixels
        sample = self._held(Window(0, 0, network.stride, network.stride))
        self._coarse = Segment(program, coarse, sample, (), provider, thread_count()) if coarse else None
        cell = Window(0, 0, self._cell, self._cell)
        carried = self._coarse.channels if self._coarse else ()
        self._fine = lru_cache(_GRAPHS_KEPT)(partial(Segment, program, self._layers, cell, carried, CPU, 1))

    def _held(self, window: Window) -> Window:
        """The cells that the coarse layers make for `window`."""
        pixels = window.aligned(self._network.stride)
        return pixels if self._whole else self._network.source(pixels, self._layers)

    def start(self, field: Latents, window: Window) -> Callable[[], Array]:
        try:
            return self._start(field, window)
        except Exception as error:  # onnxruntime's errors have no common base
            if is_out_of_memory(error):
                raise MemoryError from None
            raise

    def _start(self, field: Latents, window: Window) -> Callable[[], Array]:
        held = self._held(window)
        trunk = self._coarse(field, held) if self._coarse else []
        if self._whole:
            return lambda: trunk[0][window.within(held)].transpose(2, 0, 1)
        result = np.empty((self._channels, window.height, window.width), np.float32)
        pixels = window.aligned(self._cell)
        size = next(pixels.shares(_PIECE)).aligned(self._cell)
        fine = self._fine((size.height, size.width) if size.area >= _LARGE else None)

        def fill(piece: Window) -> None:
            # The last ones reach back over their neighbours, so that all have one size.
            whole = size.moved(piece.bottom - size.bottom, piece.right - size.right)
            source = self._network.source(whole, self._layers).within(held)
            values = fine(field, whole, [carried[source] for carried in trunk])[0]
            if part := piece.overlap(window):
                result[(slice(None), *part.within(window))] = values[part.within(whole)].transpose(2, 0, 1)

        pieces = [_workers().submit(fill, piece) for piece in pixels.chunks(size.height, size.width)]

        def collect() -> Array:
            for piece in pieces:
                piece.result()
            return result

        return collect
