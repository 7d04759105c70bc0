"""Height maps: which files are, and what their values come to in metres."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from .encodings import decoded
from .formats import decode
from .holes import is_cutout, stray_marks
from .raster import Pixel, Raster, sample
from .spikes import spike_note, without_spikes

_SRTM_VOIDS = (-32768, -32767)
_VOID_FROM = 1e30  # GIS programs mark voids with the largest float
_JPEG_TINT = 2.0  # levels by which the channels of a grey JPEG differ on average, at most


@dataclass(frozen=True, eq=False)
class Heights:
    values: Array  # float32 [height, width]; metres if the file tells, else as stored; NaN for no data
    pixel: Pixel | None = None
    notes: tuple[str, ...] = ()

    @property
    def metres_per_pixel(self) -> float:
        """The side of a square with a pixel's area; 0 if the file does not say."""
        return math.sqrt(self.pixel[0] * self.pixel[1]) if self.pixel else 0.0


def read_heights(path: Path, *, named: bool = False) -> Heights | None:
    """None for a picture: one in colour, or a grey one of 8 bits that is not `named` as a height map."""
    raster = as_relief(decode(path), path, named)
    if raster is None:
        return None
    known, notes = known_of(raster, path, guess=raster.deep)
    gain, offset = raster.to_metres or (1, 0)
    values = np.full(known.shape, np.nan, np.float32)
    stored = levelled(raster, known, path, notes)[known]
    values[known] = stored if (gain, offset) == (1, 0) else stored * np.float64(gain) + offset
    return Heights(values, raster.pixel, (*raster.notes, *notes))


def levelled(raster: Raster, known: Array, path: Path, notes: list[str]) -> Array:
    """A relief's values without their spikes, which are added to `notes`."""
    values, spikes = without_spikes(raster.values[..., 0], known)
    notes += [spike_note(path.name, spikes)] if spikes else []
    return values


def as_relief(raster: Raster, path: Path, named: bool = False) -> Raster | None:
    """With the heights as its one channel, if it holds any."""
    if encoded := decoded(raster, path.name):
        return encoded
    deep = raster.deep and path.suffix != ".npy"  # Blender's floats may have been bytes
    if not (deep or named or raster.to_metres or path.suffix.lower() == ".raw"):
        return None
    channel = _only_channel(raster)
    return None if channel is None else replace(raster, values=raster.values[..., channel : channel + 1])


def _only_channel(raster: Raster) -> int | None:
    """The first if all are equal, or the one that varies while the others are blank."""
    if raster.values.shape[2] == 1:
        return 0
    values = np.nan_to_num(sample(raster.values).astype(np.float64), posinf=0, neginf=0).reshape(-1, 3)
    if np.allclose(values, values[:, :1]) or (not raster.deep and np.ptp(values, axis=1).mean() < _JPEG_TINT):
        return 0
    varied = np.flatnonzero(np.ptp(values, axis=0))
    return int(varied[0]) if len(varied) == 1 else None


def known_of(raster: Raster, path: Path, guess: bool) -> tuple[Array, list[str]]:
    """Where a relief has data, and what was assumed. With `guess`, undeclared voids are looked for."""
    values, notes = raster.values[..., 0], []
    known = np.ones(values.shape, bool) if raster.void is None else ~raster.void
    if values.dtype.kind == "f":
        known &= np.abs(values) < min(_VOID_FROM, float(np.finfo(values.dtype).max))
    if values.dtype.kind != "u":
        known &= ~np.isin(values, _SRTM_VOIDS)
    if raster.alpha is not None and raster.alpha.min() < 1:
        if is_cutout(raster.alpha) and raster.alpha.max() >= 0.5:
            known &= raster.alpha >= 0.5
        else:
            notes.append(f"{path.name} has an alpha that is no outline, so it is ignored.")
    if guess:
        known, marks = stray_marks(values, known)
        notes += [
            f"{path.name} has {mark:g} far from its other heights; it is taken for no data." for mark in marks
        ]
    return known, notes
