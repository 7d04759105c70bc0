"""The files that go with a bake's maps: an engine's material or scene, and previews."""

from collections.abc import Sequence
from functools import reduce
from pathlib import Path

import numpy as np

from ..base.arrays import Array, Maps
from ..base.plane import Window
from ..engines import gltf, godot
from ..maps.kinds import ALL_KINDS
from ..model.model import Model
from ..surface.surface import Surface
from ..terrain.terrain import Terrain
from ..writers.png import save_png
from .job import Job
from .material import BakeJob
from .plan import Part


def write_scenes(
    job: Job, model: Model, surface: Surface, parts: Sequence[Part], small: Maps, record: Path
) -> dict[str, Path]:
    """One for each part, beside `record`. `small` is the overview of all the parts."""
    files, transparent = {}, {"color", "opacity"} <= set(surface.map_names)
    area = reduce(Window.joined, (part.window for part in parts))
    for part in parts:
        stem, window = record.stem + part.label, part.window
        if job.preset == "godot":
            path = files[f"material{part.label}"] = record.with_name(f"{stem}.tres")
            godot.write_material(path, part.files, transparent)
        elif job.preset == "gltf":
            heights = None
            if isinstance(surface, Terrain) and "height" in small:
                low, high = surface.heights
                heights = low + (high - low) * _under(small["height"][..., 0], area, window)
            detail = job.detail if isinstance(job, BakeJob) else 1
            pixel = surface.metres_per_pixel or 1 / (model.info.exemplar_size * detail)
            path = files[f"scene{part.label}"] = record.with_name(f"{stem}.gltf")
            gltf.write_scene(
                path,
                part.files,
                (window.width * pixel, window.height * pixel),
                heights,
                transparent,
                model.info.credit,
            )
    return files


def _under(small: Array, area: Window, window: Window) -> Array:
    """The overview from edge to edge of `window`. Neighbours take the same line for a shared edge."""
    lines = []
    for span, length, count in zip(window.within(area), (area.height, area.width), small.shape, strict=True):
        first, last = (pixel * count // length for pixel in (span.start, span.stop - 1))
        lines.append(
            np.linspace(first, last, min(gltf.MESH_SIDE, max(2, last - first + 1))).round().astype(int)
        )
    return small[np.ix_(*lines)]


def write_previews(job: Job, small: Maps, record: Path) -> dict[str, Path]:
    files = {}
    for name, values in small.items() if job.preview else ():
        path = files[f"preview_{name}"] = record.with_name(
            f"{record.stem}_preview_{ALL_KINDS[name].suffix}.png"
        )
        save_png(path, values, ALL_KINDS[name].bits)
    return files
