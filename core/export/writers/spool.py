"""The latest rows of a picture, on disk. Chunks come as squares, and most formats want whole rows."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.plane import Window
from .sheet import Packing


class Spool:
    """A ring of `rows` rows for each column of chunks. One thread may put rows while others get some."""

    def __init__(self, path: Path, packing: Packing, area: Window, rows: int, chunk: int) -> None:
        self._path = path
        self._packing = packing
        self._area = area
        self._rows = rows
        self._chunk = chunk
        path.touch()

    def put(self, chunk: Window, pixels: Array) -> None:
        with self._path.open("r+b") as file:
            for place, run in self._runs(chunk):
                file.seek(place)
                file.write(pixels[run.within(chunk)].reshape(-1).view(np.uint8).data)

    def get(self, window: Window) -> Array:
        pixels = self._empty(window)
        with self._path.open("rb") as file:
            for place, run in self._runs(window):
                stored, part = self._empty(run), run.overlap(window)
                file.seek(place)
                if part is None or file.readinto(stored.reshape(-1).view(np.uint8).data) != stored.nbytes:
                    raise OSError("a working file was cut short")
                pixels[part.within(window)] = stored[part.within(run)]
        return pixels

    def _empty(self, window: Window) -> Array:
        return np.empty((window.height, window.width, len(self._packing.channels)), self._packing.sample)

    def _runs(self, window: Window) -> Iterator[tuple[int, Window]]:
        """Rectangles that cover `window` and each lie together in the file, and where."""
        area, chunk = self._area, self._chunk
        for start in range(window.left // chunk * chunk, window.right, chunk):
            left, top = max(start, area.left), window.top
            width = min(start + chunk, area.right) - left
            while top < window.bottom:
                slot = (top - area.top) % self._rows
                height = min(window.bottom - top, self._rows - slot)
                place = (left - area.left) * self._rows + slot * width
                yield place * self._packing.pixel_bytes, Window(top, left, height, width)
                top += height
