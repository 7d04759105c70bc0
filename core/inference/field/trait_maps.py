"""Each trait's value anywhere on the plane: what the user gave, plus the noise of `vary`."""

from collections.abc import Callable, Mapping
from typing import TypeAlias

import numpy as np

from ...base.arrays import Array
from ...base.errors import TexganError
from ...base.grids import shrunk
from ...base.plane import Period, Window
from ...base.streams import MaterialStream
from ...model.model import ModelInfo
from .noise import NOISE_MEAN, NOISE_STD, noise_at, uniform

Sampler: TypeAlias = Callable[[Array, Array], Array]
"""(rows, columns), as coordinates in pixels -> values [rows, columns]."""

SAMPLE_SPACING = 8  # pixels between the samples of a map that are averaged over a coarse cell

_WAVES = 48
_WAVELENGTHS = (0.35, 2.5)  # of the noise, in widths of the exemplar
_SPREADS = (0.65, 0.4)  # its standard deviation at a vary of 1: in the first trait, and in the others
_PIECE_SPREAD = 0.45  # that of each piece's own share
_ROUNDING = 0.382  # no piece's centre lies at this fraction of a pixel, so rounding there never wavers


def samples_per_cell(stride: float) -> int:
    return max(1, round(stride / SAMPLE_SPACING))


class TraitMaps:
    """`values` are by the trait's index, and span a tile of `size` (y, x) pixels.

    Places count the source's own pixels, of which the tile has `extent`, and the exemplar `scale`.
    """

    def __init__(
        self,
        info: ModelInfo,
        values: Mapping[int, float | Array | Sampler],
        vary: float,
        seed: int,
        size: tuple[int, int],
        wraps: tuple[bool, bool],
        extent: tuple[int, int],
        scale: float,
    ) -> None:
        self.traits = {index: trait for index, trait in enumerate(info.traits) if vary or index in values}
        self._values = {index: _reduced(value, size) for index, value in values.items()}
        self._vary = vary
        self._seed = seed
        self._size = size
        self.extent = extent
        self._period: Period = (extent[0] if wraps[0] else None, extent[1] if wraps[1] else None)
        self._waves = {index: _waves(seed, index, scale, self._period) for index in self.traits if vary}

    def constant(self, index: int) -> float | None:
        """The trait's value, if it is the same everywhere."""
        value = self._values.get(index, 0.0)
        return value if isinstance(value, float) and not self._vary else None

    def on(self, index: int, cells: Window, stride: float) -> Array:
        """float32 [height, width] in -1..1: the mean over each cell of `stride` pixels."""
        count = 1 if isinstance(self._values.get(index, 0.0), float) else samples_per_cell(stride)
        values = self._given(index, *cells.scaled(count).centres(stride / count))
        values = shrunk(values, count) if count > 1 else values
        if self._vary:
            values = values + self._noise(index, *cells.centres(stride))
        return values.clip(-1, 1)

    def at(self, index: int, rows: Array, columns: Array) -> Array:
        """float32 [rows, columns] in -1..1, at those coordinates."""
        values = self._given(index, rows, columns)
        return (values + self._noise(index, rows, columns) if self._vary else values).clip(-1, 1)

    def of_pieces(self, index: int, rows: Array, columns: Array) -> Array:
        """float32 in -1..1, for pieces centred on `rows` and `columns`, which are broadcast together."""
        (ys, row), (xs, column) = (np.unique(at, return_inverse=True) for at in (rows, columns))
        return self.at(index, ys, xs)[row.reshape(rows.shape), column.reshape(columns.shape)]

    def jitter(self, index: int, rows: Array, columns: Array) -> Array | float:
        """What `vary` adds to each piece by itself, hashed from the piece's centre."""
        if not self._vary:
            return 0.0
        y, x = (
            np.floor((at % period if period else at) - _ROUNDING).astype(np.int64)
            for at, period in zip((rows, columns), self._period, strict=True)
        )
        drawn = noise_at(self._seed, MaterialStream.VARY_PIECES + index, 1, y, x)[..., 0]
        return (drawn - np.float32(NOISE_MEAN)) * np.float32(self._vary * _PIECE_SPREAD / NOISE_STD)

    def _given(self, index: int, rows: Array, columns: Array) -> Array:
        value, shape = self._values.get(index, 0.0), (len(rows), len(columns))
        if isinstance(value, float):
            return np.full(shape, value, np.float32)
        shares = [
            (at % period if period else at) / extent
            for at, period, extent in zip((rows, columns), self._period, self.extent, strict=True)
        ]
        if not callable(value):
            return _bilinear(value, shares, self._period)
        values = np.asarray(value(shares[0] * self._size[0], shares[1] * self._size[1]), np.float32)
        if values.ndim != 2 or any(
            side not in (1, asked) for side, asked in zip(values.shape, shape, strict=True)
        ):
            raise TexganError(
                f"The function for the trait {self.traits[index].name!r} returned the shape {values.shape}. "
                f"Return a value for each row and column: {shape}."
            )
        return np.broadcast_to(np.nan_to_num(values).clip(-1, 1), shape)

    def _noise(self, index: int, rows: Array, columns: Array) -> Array:
        """A sum of plane waves. As cos(a + b) = cos a cos b - sin a sin b, it is one matrix product."""
        vectors, phases, amplitudes = self._waves[index]
        down = (2 * np.pi * ((rows[:, None] * vectors[:, 0] + phases) % 1)).astype(np.float32)
        across = (2 * np.pi * (columns[:, None] * vectors[:, 1] % 1)).astype(np.float32)
        gains = (self._vary * _SPREADS[index > 0] * amplitudes).astype(np.float32)
        return (gains * np.cos(down)) @ np.cos(across).T - (gains * np.sin(down)) @ np.sin(across).T


def _waves(seed: int, index: int, scale: float, period: Period) -> tuple[Array, Array, Array]:
    """Wave vectors in cycles a pixel, phases in cycles, and amplitudes that give a variance of 1."""
    lengths, angles, phases = uniform(seed, MaterialStream.VARY + index, 3 * _WAVES).reshape(3, -1)
    longest = min(_WAVELENGTHS[1] * scale, max(pixels or np.inf for pixels in period))
    shortest = min(_WAVELENGTHS[0] * scale, longest / 4)
    lengths = shortest * (longest / shortest) ** lengths
    vectors = np.stack([np.sin(np.pi * angles), np.cos(np.pi * angles)], 1) / lengths[:, None]
    for axis, pixels in enumerate(period):
        if pixels:
            vectors[:, axis] = np.round(vectors[:, axis] * pixels) / pixels
    amplitudes = np.sqrt(lengths) * vectors.any(1)
    return vectors, phases, amplitudes / max(np.sqrt(np.square(amplitudes).sum() / 2), 1e-9)


def _reduced(value: float | Array | Sampler, size: tuple[int, int]) -> float | Array | Sampler:
    """A map that is finer than the texture is averaged down, so that sampling it does not alias."""
    if not isinstance(value, np.ndarray):
        return value
    finer = min(value.shape[0] // size[0], value.shape[1] // size[1])
    return shrunk(value, finer) if finer > 1 else value


def _bilinear(picture: Array, shares: list[Array], period: Period) -> Array:
    """At `shares` of its height and width. Beyond its edges it repeats, or holds its last value."""
    taps, parts = [], []
    for share, side, repeats in zip(shares, picture.shape, period, strict=True):
        place = share * side - 0.5
        before = np.floor(place).astype(np.intp)
        pair = np.stack([before, before + 1])
        taps.append(pair % side if repeats else pair.clip(0, side - 1))
        parts.append((place - before).astype(np.float32))
    (top, bottom), (left, right) = taps
    rows, which = np.unique([top, bottom], return_inverse=True)
    lines = picture[np.ix_(rows, left)] * (1 - parts[1]) + picture[np.ix_(rows, right)] * parts[1]
    above, below = lines[which.reshape(2, -1)]
    return above + (below - above) * parts[0][:, None]
