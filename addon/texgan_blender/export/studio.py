"""Rendering materials side by side with Cycles, lit from the side so that their relief shows."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import bpy
import numpy as np

from .. import compat
from ..data import meshes
from ..engine import api
from ..terrain import land

Shape = Literal["sphere", "tiles"]

TILE_EXTENT = {"sphere": 1.3, "tiles": 0.47}  # the width that one tile covers on each shape
CELL = 320  # pixels
_GRID = 160
_EXAGGERATION, _TALLEST = 2.0, 0.15  # of a terrain; the second is a share of its side


def render_sheet(
    materials: Sequence[Any],
    path: Path,
    shape: Shape = "sphere",
    cell: int = CELL,
    labels: bool = True,
    zoom: float = 1,
) -> Any:
    """One cell for each material, in reading order. "tiles" is a flat 2 x 2. Returns the scene."""
    columns = math.ceil(math.sqrt(len(materials)))
    rows = math.ceil(len(materials) / columns)
    scene = bpy.data.scenes.new("Contact sheet")
    mesh = _mesh(shape)
    for index, material in enumerate(materials):
        place = (index % columns - (columns - 1) / 2, (rows - 1) / 2 - index // columns)
        sample = _add(scene, material.name, mesh, (place[0], place[1] + 0.04 * labels, 0))
        sample.scale = (0.9, 0.9, 0.9) if labels else (1, 1, 1)
        sample.visible_shadow = shape == "tiles"  # or each sphere would darken the next
        sample.material_slots[0].link = "OBJECT"
        sample.material_slots[0].material = material
        if labels:
            text = bpy.data.curves.new(material.name, "FONT")
            text.body = material.name
            text.size = min(0.07, 1.7 / len(material.name))
            text.align_x = "CENTER"
            _add(scene, f"{material.name} label", text, (place[0], place[1] - 0.47, 0))
    _light(scene)
    camera = bpy.data.cameras.new("Camera")
    camera.type = "ORTHO"
    camera.ortho_scale = columns / zoom
    scene.camera = _add(scene, "Camera", camera, (0, 0, 5))
    _render(scene, path, columns * cell, rows * cell)
    return scene


def _add(scene: bpy.types.Scene, name: str, data: Any, location: tuple[float, float, float]) -> Any:
    obj = bpy.data.objects.new(name, data)
    obj.location = location
    scene.collection.objects.link(obj)
    return obj


def render_terrain(obj: bpy.types.Object, path: Path, size: tuple[int, int] = (960, 600)) -> None:
    """From the south, in the air. Real relief looks faint from so far away, so it is made steeper."""
    scene = bpy.data.scenes.new("Terrain")
    shown = obj.copy()
    side = max(np.ptp([obj.data.vertices[i].co for i in (0, -1)], axis=0))
    low, high = land.span_of(obj)
    across = side if land.has_layers(obj) else 1  # layers lie at life size
    upward = across / max(side / _EXAGGERATION, (high - low) / _TALLEST)
    shown.scale = (across / side, across / side, upward)
    shown.location = (0, 0, -low * upward)
    scene.collection.objects.link(shown)
    for child in obj.children:  # water, bridges and plants
        part = child.copy()
        part.parent = shown
        scene.collection.objects.link(part)
    scene.cycles.transparent_max_bounces = 48
    _light(scene, math.radians(-62))
    camera = bpy.data.cameras.new("Camera")
    camera.lens = 42
    camera.clip_start = across / 100
    camera.clip_end = across * 10
    scene.camera = _add(scene, "Camera", camera, (0, -0.95 * across, 0.72 * across))
    scene.camera.rotation_euler = (math.radians(50), 0, 0)
    _render(scene, path, *size)
    bpy.data.batch_remove([*scene.objects, scene.world, scene])


def _render(scene: bpy.types.Scene, path: Path, width: int, height: int) -> None:
    scene.render.engine = "CYCLES"
    scene.cycles.samples = 16
    scene.cycles.use_denoising = False  # it smears fine texture, and some builds lack it
    scene.cycles.max_bounces = 2
    scene.cycles.filter_width = 1.2
    scene.view_settings.view_transform = "Standard"
    scene.render.resolution_x, scene.render.resolution_y = width, height
    scene.render.image_settings.file_format = "JPEG" if path.suffix == ".jpg" else "PNG"
    bpy.ops.render.render(scene=scene.name)
    with api.replacing(path) as draft:
        next(image for image in bpy.data.images if image.type == "RENDER_RESULT").save_render(
            str(draft), scene=scene
        )


def _mesh(shape: Shape) -> Any:
    def tiles(u: Any, v: Any) -> tuple[Any, Any]:
        return np.stack([u - 0.5, v - 0.5, 0 * u], 1) * 2 * TILE_EXTENT[shape], 2 * np.stack([u, v], 1)

    def sphere(u: Any, v: Any) -> tuple[Any, Any]:
        """The half that faces the camera, which one tile covers."""
        longitude, latitude = (u - 0.5) * np.pi * 1.1, (v - 0.5) * np.pi
        points = [
            np.sin(longitude) * np.cos(latitude),
            np.sin(latitude),
            np.cos(longitude) * np.cos(latitude),
        ]
        return 0.46 * np.stack(points, 1), np.stack([1.1 * u, v], 1)

    return meshes.grid("Sample", _GRID, _GRID, tiles if shape == "tiles" else sphere)


def _light(scene: bpy.types.Scene, tilt: float = math.radians(-45)) -> None:
    sun = bpy.data.lights.new("Sun", "SUN")
    sun.energy = 4.2
    _add(scene, "Sun", sun, (0, 0, 5)).rotation_euler = (math.radians(-35), tilt, 0)
    scene.world = bpy.data.worlds.new("Studio")
    compat.use_nodes(scene.world)
    sky = next(node for node in scene.world.node_tree.nodes if node.type == "BACKGROUND")
    sky.inputs[0].default_value = (0.2, 0.21, 0.23, 1)
