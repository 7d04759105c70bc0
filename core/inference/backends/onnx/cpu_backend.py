"""The back end that a platform's zip brings along: as quick as torch on a CPU, at a hundredth of its size."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache, lru_cache, partial

import numpy as np

from ....base.arrays import Array
from ....base.errors import TexganError
from ....base.plane import Window
from ....base.progress import Notify, ignore
from ...field.latent import Latents
from ..base import Program, is_out_of_memory, thread_count
from ..numpy_backend import NumpyDecoder
from ..run import coarse_and_fine
from .segment import Segment

# Four pieces to a chunk spend the least on their halos. Nine suit other numbers of cores better.
_PIECE = 512 if thread_count() in (1, 2, 4) else 352
_LARGE = 256 * 256  # pixels. A smaller piece is done before a graph of its own size has been compiled
_GRAPHS_KEPT = 8
_FRUGAL_PIECE = 128


@cache
def _workers() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(thread_count())


class OnnxDecoder:
    """Each core takes whole pieces, noise and all, while the caller finishes the chunk before."""

    label = "onnxruntime on the CPU"
    chunk = 1024
    on_card = False
    half = False

    def __init__(self, program: Program, notify: Notify = ignore) -> None:
        self._program, self._notify = program, notify
        self._has_run_short = False
        network = self._network = program.network
        self._channels = program.channels
        coarse, self._layers = coarse_and_fine(network)
        # Tiles are decoded by the workers too, so a worker that asked for some would wait for itself.
        reads_tiles = any(network.layers[index].tiles for index in self._layers)
        self._whole = not self._layers or reads_tiles
        if self._whole:
            coarse = range(len(network.layers))
        self._cell = network.strides[coarse[-1]] if coarse else network.stride  # pixels
        sample = self._held(Window(0, 0, network.stride, network.stride))
        self._coarse = Segment(program, coarse, sample, (), thread_count()) if coarse else None
        cell = Window(0, 0, self._cell, self._cell)
        carried = self._coarse.channels if self._coarse else ()
        self._fine = lru_cache(_GRAPHS_KEPT)(partial(Segment, program, self._layers, cell, carried, 1))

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
            wait(pieces)
            for failure in filter(None, (piece.exception() for piece in pieces)):
                if not is_out_of_memory(failure):
                    raise failure
                self._fill_in_small_pieces(field, window, result)
                break
            return result

        return collect

    def _fill_in_small_pieces(self, field: Latents, window: Window, result: Array) -> None:
        """A worker ran out of memory after the window was accepted, so it is finished in small pieces."""
        if not self._has_run_short:
            self._has_run_short = True
            self._notify("Out of memory with onnxruntime: going on with NumPy wherever that happens.")
        decoder = NumpyDecoder(self._program)
        try:
            for piece in window.chunks(_FRUGAL_PIECE, _FRUGAL_PIECE):
                result[(slice(None), *piece.within(window))] = decoder.start(field, piece)()
        except MemoryError:
            raise TexganError(
                "There is not enough memory for even a small chunk. Close other programs and try again."
            ) from None
