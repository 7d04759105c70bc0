"""Maps that a bake keeps on disk only to read them back, so that a scene never needs them whole in memory."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.grids import sampled
from ...base.plane import Window
from .sheet import STRIP_PIXELS, Channel, Packing, Sheet

_READ_AT_ONCE = 1 << 21  # pixels; more are read row by row


def scratch_sheet(name: str, area: Window) -> Sheet:
    """The first channel of the map `name`, as raw floats."""
    return Sheet(Path(name), Packing(f"scratch_{name}", (Channel(name),), "r16", "<f4"), area, scratch=True)


@dataclass(frozen=True)
class Raster:
    """A finished scratch sheet. Rows and columns count from its top left pixel."""

    path: Path
    height: int
    width: int

    def read(self, window: Window) -> Array:
        """float32 [rows, columns]. Beyond its edges the last line goes on."""
        rows, columns = (index.ravel() for index in window.indices())
        return self.lines(rows, columns)

    def lines(self, rows: Array, columns: Array) -> Array:
        """float32 [rows, columns], at those whole rows and columns."""
        rows, columns = rows.clip(0, self.height - 1), columns.clip(0, self.width - 1)
        left = int(columns.min())
        line = np.empty(int(columns.max()) + 1 - left, "<f4")
        wanted = columns - left
        first, count = int(rows.min()), int(np.ptp(rows)) + 1
        if count * self.width <= _READ_AT_ONCE:
            band = np.fromfile(self.path, "<f4", count * self.width, offset=4 * first * self.width)
            return (
                band.reshape(count, self.width)[:, left : left + len(line)]
                .take(rows - first, 0)
                .take(wanted, 1)
            )
        values = np.empty((len(rows), len(columns)), np.float32)
        with self.path.open("rb", buffering=0) as file:
            for place, row in enumerate(rows.tolist()):
                file.seek(4 * (row * self.width + left))
                file.readinto(line.data)
                values[place] = line[wanted]
        return values

    def at(self, rows: Array, columns: Array) -> Array:
        """Bilinear values at scattered places. They are read in bands, so that memory stays small."""
        values = np.empty(len(rows))
        rows, columns = rows.clip(0, self.height - 1), columns.clip(0, self.width - 1)
        if not len(rows):
            return values
        left = int(columns.min())
        width = int(columns.max()) + 2 - left
        bands = rows.astype(int) // max(1, STRIP_PIXELS // width)
        for band in np.unique(bands):
            here = bands == band
            top = int(rows[here].min())
            held = self.read(Window(top, left, int(rows[here].max()) + 2 - top, width))
            values[here] = sampled(held, rows[here] - top, columns[here] - left)
        return values

    def grid(self, rows: Array, columns: Array) -> Array:
        """float32 [rows, columns], bilinear, at fractional rows and columns."""
        top, left = np.floor(rows).astype(int), np.floor(columns).astype(int)
        corners = self.lines(np.concatenate([top, top + 1]), np.concatenate([left, left + 1]))
        upper, lower = np.split(corners, 2)
        west, east = np.split(upper + (lower - upper) * (rows - top)[:, None].astype(np.float32), 2, 1)
        return west + (east - west) * (columns - left).astype(np.float32)
