"""glTF's conventions."""

from pathlib import Path

import numpy as np

from ....base.progress import Notify
from ..assets import Level, Material
from ..preset import COLOUR, HEIGHT, MASKS, ORM, Preset, rgb
from .scene import mesh_shape, write_scene


class Gltf(Preset):
    def write_material(self, material: Material) -> dict[str, Path]:
        path = material.folder / f"{material.name}.gltf"
        write_scene(
            path,
            material.files,
            material.metres,
            None,
            material.transparent,
            material.credit,
            None,
            material.degrees,
        )
        return {"scene": path}

    def write_level(self, level: Level, notify: Notify) -> dict[str, Path]:
        files = {}
        low, high = level.heights
        for part in level.parts:
            window = part.window
            shape = mesh_shape(window.height, window.width, level.triangles)
            lines = [
                np.linspace(span.start, span.stop - 1, count)
                for span, count in zip(window.within(level.area), shape, strict=True)
            ]
            found = {name: raster.grid(*lines) for name, raster in level.rasters.items()}
            levels = found.get("water_level", found.get("height"))
            heights = None if levels is None else low + (high - low) * levels
            wet = found["water"] > 0.5 if {"water", "water_level"} <= found.keys() else None
            path = files[f"scene{part.label}"] = level.folder / f"{level.name}{part.label}.gltf"
            metres = (window.width * level.pixel[0], window.height * level.pixel[1])
            write_scene(path, part.files, metres, heights, False, level.credit, wet)
        return files


GLTF = Gltf(
    "gltf",
    {
        "color": ("BaseColor", COLOUR),
        "normal": ("Normal", rgb("normal")),
        "orm": ("ORM", ORM),
        "height": ("Height", HEIGHT),
        **MASKS,
    },
    formats=("png",),
    terrain_maps=("normal", "color", "water", "water_level"),
    scene_maps=("height", "water_level", "water"),
)
