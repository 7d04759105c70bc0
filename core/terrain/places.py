"""Guides that know their scale: elevation models of real places."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..base.errors import TexganError
from ..base.progress import Notify, ignore
from ..model.model import Model
from ..readers.pictures import read_heights
from .options import TerrainOptions
from .smoothing import inpainted
from .tilegan.sketch import read_guide

_SAME_SHAPE = 0.02


@dataclass(frozen=True, eq=False)
class Place:
    values: Array  # float32 [rows, columns] in 0..1, with voids filled
    metres: tuple[float, float]  # its width and its length
    heights: tuple[float, float]  # metres at 0 and 1


def read_place(path: Path, notify: Notify = ignore) -> Place | None:
    """None for a picture that does not say how large its pixels are on the ground."""
    found = read_heights(path.expanduser())
    if not found or not found.pixel or np.isnan(found.values).all():
        return None
    low, high = float(np.nanmin(found.values)), float(np.nanmax(found.values))
    if low == high:
        return None
    for note in found.notes:
        notify(note)
    known, (rows, columns) = ~np.isnan(found.values), found.values.shape
    values = inpainted(np.nan_to_num((found.values - low) / (high - low)), known)
    return Place(values, (columns * found.pixel[1], rows * found.pixel[0]), (low, high))


def located(
    guide: Path | str | Array | None,
    options: TerrainOptions,
    size: tuple[int, int],
    model: Model,
    keeps_scale: bool,
    notify: Notify,
) -> tuple[Path | str | Array | None, TerrainOptions, int]:
    """The guide, the options with its scale filled in, and its pixels across if it is a real place, or
    else 0.

    A land that does not keep a guide's scale says so.
    """
    if guide is None:
        if options.guide_heights:
            raise TexganError(
                "guide_heights are those of a guide, and there is none. Give one, or leave them out."
            )
        return None, options, 0
    if not isinstance(guide, Path | str):
        return guide, options, max(np.shape(guide)[1:2], default=0) if options.guide_heights else 0
    path = Path(guide).expanduser()
    place = read_place(path, notify if keeps_scale else ignore) if model.info.maps == ("height",) else None
    if not place:
        picture = read_guide(path, model, notify) if options.guide_heights else None
        return (guide, options, 0) if picture is None else (picture, options, picture.shape[1])
    (width, length), (low, high) = place.metres, place.heights
    known = f"{path.name} is {width / 1000:.3g} x {length / 1000:.3g} km, from {low:.0f} to {high:.0f} m"
    if not keeps_scale:
        if not (options.metres and options.relief):
            notify(
                f"{known}, but {model.name!r} ignores a guide's scale. Give --metres {width:.0f} "
                f"--relief {high - low:.0f}, or choose alpine_2, hills, island or mesas, which keep it."
            )
        return guide, options, 0
    if not math.isclose(size[1] / size[0], length / width, rel_tol=_SAME_SHAPE):
        fitting = f"{size[0]}x{round(size[0] * length / width)}"
        notify(
            f"{known}, and is stretched from north to south to fill the map. "
            f"The size {fitting} keeps its shape."
        )
    options = replace(
        options, metres=options.metres or width, guide_heights=options.guide_heights or place.heights
    )
    return place.values, options, place.values.shape[1]
