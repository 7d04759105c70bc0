"""The picture's own pattern, continued over the plane. It keeps courses straight with no network."""

import numpy as np

from ....base.arrays import Array
from ....base.grids import box_sums
from ....base.plane import Period, Window
from ....base.streams import MaterialStream
from ....inference.field.noise import bytes_of_cell
from ....inference.field.waves import snap
from ....model.model import Scan

_MOST_STRETCH = 1.5
_MISFIT = 0.02  # how much stretching is as bad as patches that are one pixel out of step
_BAD_SPLICE = 0.3  # and as bad as a tile whose two ends show unrelated courses
_JOINT_ON_EDGE = 0.02  # and as a tile whose edge lies on a step of the pattern's mean strength
_ORIGINS = 16  # that are tried, for one that puts no joint on the tile's edge


class Lattice:
    """A pattern that repeats in two directions. Its table holds one repeat."""

    def __init__(self, scan: Scan, table: Array, wanted: Period, seed: int) -> None:
        assert scan.pattern is not None
        self._table = table
        basis = np.array(scan.pattern.basis)
        rows, columns = (
            length and _whole_repeats(length, waves, pitch)
            for length, waves, pitch in zip(wanted, basis.T, scan.pitch, strict=True)
        )
        self.period: Period = (rows, columns)
        self._basis = snap(basis, self.period)
        origins = bytes_of_cell(seed, MaterialStream.PATTERN, 0, 0, 2 * _ORIGINS).reshape(-1, 2) / 256
        self._origin = min(origins, key=lambda origin: self._edge_contrast(origin, max(scan.plan_shape)))

    def on(self, window: Window) -> Array:
        return self._sampled(window, self._origin)

    def _sampled(self, window: Window, origin: Array) -> Array:
        rows, columns = (
            places % length if length else places
            for places, length in zip(window.indices(), self.period, strict=True)
        )
        first, second = (
            (rows * wave[0] % 1 * cells + start * cells + 0.5 + columns * wave[1] % 1 * cells).astype(
                np.int32
            )
            % cells
            for wave, start, cells in zip(self._basis, origin, self._table.shape[1:], strict=True)
        )
        return self._table.reshape(3, -1).take(first * self._table.shape[2] + second, 1)

    def _edge_contrast(self, origin: Array, length: int) -> int:
        edges = (
            self._sampled(Window(-3, 0, 6, length), origin),
            self._sampled(Window(0, -3, length, 6), origin),
        )
        return sum(
            int(np.abs(np.diff(edge.astype(np.int32), axis=axis)).sum()) for axis, edge in enumerate(edges, 1)
        )


class Stripes:
    """Courses or planks, which need not be even. Its table is a loop of them, pixel by pixel."""

    def __init__(self, scan: Scan, table: Array, wanted: Period, seed: int) -> None:
        self._axis = int(table.shape[1] == 1)
        self._profile = table.reshape(3, -1)
        loop = self._profile.shape[1]
        length = wanted[self._axis]
        random_bytes = bytes_of_cell(seed, MaterialStream.PATTERN, 0, 0, loop)
        self._origin = int(random_bytes.argmax())
        if length:
            length, self._origin = _spliced(self._profile, length, scan.pitch[self._axis], random_bytes)
        self.period: Period = (wanted[0], length) if self._axis else (length, wanted[1])

    def on(self, window: Window) -> Array:
        places = window.indices()[self._axis]
        length = self.period[self._axis]
        line = self._profile[
            :, ((places % length if length else places) + self._origin) % self._profile.shape[1]
        ]
        return np.broadcast_to(line[:, None] if self._axis else line, (3, window.height, window.width))


def _lengths_near(length: int, reach: int) -> tuple[Array, Array]:
    """The lengths that the tile could be stretched from, and how much each would stretch it."""
    least, most = int(length / _MOST_STRETCH) + 1, int(length * _MOST_STRETCH)
    lengths = np.arange(max(least, length - reach), min(most, length + reach) + 1)
    return lengths, np.abs(lengths - length) / np.minimum(lengths, length)


def _whole_repeats(length: int, waves: Array, pitch: int) -> int:
    lengths, stretch = _lengths_near(length, 4096)
    cycles = lengths[:, None] * waves
    misfit = np.abs(cycles - np.round(cycles)).max(1) / max(np.abs(waves).max(), 1e-9) * pitch / lengths
    return int(lengths[(stretch + _MISFIT * np.maximum(misfit - 0.5, 0)).argmin()])


def _spliced(profile: Array, length: int, reach: int, random_bytes: Array) -> tuple[int, int]:
    """A length near `length`, and a start, at which the courses after the end look like the first."""
    values = profile.astype(np.int64)
    loop = values.shape[1]
    lengths, stretch = _lengths_near(length, loop // 2)
    steps = box_sums(np.abs(values - np.roll(values, 1, 1)).sum(0), 3, 0, True)
    start = _JOINT_ON_EDGE * (steps * loop / max(int(steps.sum()), 1) + random_bytes / 512)
    later = (np.arange(loop) + lengths[:, None]) % loop
    gaps = box_sums(((values[:, later] - values[:, None]) ** 2).sum(0), reach, 1, True)
    unrelated = (
        2 * (2 * reach + 1) * max(int(((values - values.sum(1)[:, None] // loop) ** 2).sum()), 1) / loop
    )
    which, origin = divmod(int((_BAD_SPLICE * gaps / unrelated + stretch[:, None] + start).argmin()), loop)
    return int(lengths[which]), origin
