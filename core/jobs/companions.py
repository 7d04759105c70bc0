"""The files that go with a bake's maps: an engine's material or scene, and previews."""

from collections.abc import Sequence
from functools import reduce
from pathlib import Path

import numpy as np

from ..base.arrays import Array, Maps
from ..base.plane import Window
from ..export.engines import gltf, godot
from ..export.engines.presets import PRESETS, for_layer, packings
from ..export.engines.scale import layer_settings
from ..export.writers.png import save_packed, save_png
from ..inference.surface import Surface
from ..maps.kinds import ALL_KINDS, SPLAT_NAMES
from ..model.model import Model
from ..terrain.terrain import Terrain
from .job import Job
from .layers import texture_of, texture_side
from .material import BakeJob
from .plan import Part
from .terrain import TerrainJob

MESHED = ("height", "water_level", "water")
"""The maps that a terrain's mesh is made from."""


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
            heights = wet = None
            detail, degrees = (job.detail, job.adjust.rotation) if isinstance(job, BakeJob) else (1, 0.0)
            across = down = surface.metres_per_pixel or 1 / (model.info.exemplar_size * detail)
            if isinstance(surface, Terrain) and isinstance(job, TerrainJob):
                shape, down = (
                    gltf.mesh_shape(window.height, window.width, job.triangles),
                    surface.metres_per_row,
                )
                found = {
                    name: _under(small[name][..., 0], area, window, shape) for name in MESHED if name in small
                }
                (low, high), levels = surface.heights, found.get("water_level", found.get("height"))
                heights = None if levels is None else low + (high - low) * levels
                wet = found["water"] > 0.5 if {"water", "water_level"} <= found.keys() else None
            path = files[f"scene{part.label}"] = record.with_name(f"{stem}.gltf")
            metres = (window.width * across, window.height * down)
            gltf.write_scene(path, part.files, metres, heights, transparent, model.info.credit, wet, degrees)
    return files


def _under(small: Array, area: Window, window: Window, shape: tuple[int, int]) -> Array:
    """The overview from edge to edge of `window`. Neighbours take the same line for a shared edge."""
    for span, length, most in zip(window.within(area), (area.height, area.width), shape, strict=True):
        first, last = (pixel * len(small) // length for pixel in (span.start, span.stop - 1))
        lines, shares = np.divmod(np.linspace(first, last, min(most, max(2, last - first + 1))), 1)
        near, far = (small[np.minimum(lines.astype(int) + step, last)] for step in (0, 1))
        small = (near + (far - near) * shares[:, None]).T
    return small


def write_layers(job: Job, surface: Surface, record: Path) -> tuple[dict[str, Path], dict[str, str]]:
    """The textures of a terrain's layers, as the engine wants them, and what to type in for each."""
    files: dict[str, Path] = {}
    settings: dict[str, str] = {}
    weighted = {"splat", "control"} & set(surface.map_names)
    if job.preset in ("none", "gltf") or not isinstance(surface, Terrain) or not weighted:
        return files, settings
    preset, side = for_layer(PRESETS[job.preset]), texture_side(job.size)
    for name, layer in zip(SPLAT_NAMES, surface.layers, strict=True):
        texture = texture_of(layer, side, job.backend, job.device)
        kinds = packings(preset, {key: values.shape[2] for key, values in texture.maps.items()}, "png", None)
        for suffix, packing in kinds.items():
            if job.preset != "godot" or packing.key in ("albedo_height", "normal_roughness"):
                path = record.with_name(f"{preset.prefix}{record.stem}_{name}_{suffix}.png")
                files[f"{name}_{packing.key}"] = path
                save_packed(path, packing, texture.maps)
        settings |= layer_settings(job.preset, name, texture.metres, surface.metres_per_pixel)
    return files, settings


def write_previews(job: Job, small: Maps, record: Path) -> dict[str, Path]:
    files = {}
    for name, values in small.items() if job.preview else ():
        path = files[f"preview_{name}"] = record.with_name(
            f"{record.stem}_preview_{ALL_KINDS[name].suffix}.png"
        )
        save_png(path, values, ALL_KINDS[name].bits)
    return files
