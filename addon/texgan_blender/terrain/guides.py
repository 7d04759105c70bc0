"""Guides from files. An elevation model of a real place keeps its scale as a property of its image."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..data import images
from ..engine import api

_PLACE = "texgan_place"  # its width, its length, and its lowest and highest point, in metres
_UNSCALED = ".png .jpg .jpeg .exr .hdr .bmp .tga .webp .dds .psd .jp2 .npy"  # formats that hold no scale


def open_guide(path: Path) -> Any:
    """Load a guide. A format that the engine cannot read here is loaded by Blender, without its scale."""
    try:
        place = None if path.suffix.lower() in _UNSCALED.split() else api.terrain.read_place(path)
    except api.TexganError:
        if path.suffix.lower() in (".asc", ".bil", ".flt"):  # which Blender cannot read either
            raise
        place = None
    if not place:
        return images.open_guide(path)
    guide = grey_image(path.stem, place.values)
    guide[_PLACE] = [*place.metres, *place.heights]
    return guide


def grey_image(name: str, values: Any) -> Any:
    """A packed image of floats, from [rows, columns] with the top row first."""
    image = bpy.data.images.new(name, *values.shape[::-1], float_buffer=True, is_data=True)
    pixels = np.dstack([values, values, values, np.ones_like(values)])
    image.pixels.foreach_set(pixels[::-1].astype(np.float32).ravel())
    image.pack()
    return image


def is_place(guide: Any) -> bool:
    return bool(guide and _PLACE in guide)


def aspect_of(guide: Any) -> float:
    """A place's length over its width."""
    return float(guide[_PLACE][1] / guide[_PLACE][0])


def describe(guide: Any) -> str:
    width, length, low, high = guide[_PLACE]
    return f"The guide is {width / 1000:.3g} x {length / 1000:.3g} km, from {low:.0f} to {high:.0f} m."


def with_scale(job: api.TerrainJob, guide: Any, info: api.ModelInfo) -> api.TerrainJob:
    """The job with its guide's width and true heights, if its land keeps them and it gives none itself."""
    if not (is_place(guide) and api.terrain.land_of(info).sketched):
        return job
    width, _, low, high = guide[_PLACE]
    return replace(job, metres=job.metres or width, guide_heights=job.guide_heights or (low, high))
