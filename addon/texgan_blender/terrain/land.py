"""The terrain's object: a grid in the shape of its height map, at real scale."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..data import images, meshes
from ..data.tree import tagged
from ..engine import api
from . import record, shading

GRID = 512  # vertices along the longer side; the normal map shades what lies between them
_MODIFIER = "TexGAN height"


def build(
    obj: bpy.types.Object | None,
    name: str,
    job: api.TerrainJob,
    info: api.ModelInfo,
    maps: Mapping[str, Any],
    vertices: int = GRID,
) -> Any:
    """Make `obj`, or a new object if it is None, show those images. The user's own additions stay.

    A dressed terrain's mesh holds its heights itself, so that exporters and physics find them.
    """
    assert info.tiles is not None
    measures, size, dressed = record.measures_of(job, info), job.window or job.size, shading.dresses(maps)
    width, length = (side * measures.pixel for side in size)
    longer = min(vertices, max(size)) if dressed else GRID
    rows, columns = (
        max(2, round(longer * side / max(size))) if "height" in maps else 2 for side in size[::-1]
    )
    mesh = meshes.grid(
        name,
        rows,
        columns,
        lambda u, v: (np.stack([(u - 0.5) * width, (v - 0.5) * length, 0 * u], 1), np.stack([u, v], 1)),
    )
    if obj is None:
        obj, material = bpy.data.objects.new(name, mesh), None
    else:
        old, material, obj.data = obj.data, material_of(obj), mesh
        if not old.users:
            bpy.data.meshes.remove(old)
    mesh.materials[0] = material or bpy.data.materials.new(name)
    _displace(obj, None if dressed else maps.get("height"), measures.heights)
    low, high = measures.heights
    span = ((measures.span[0] - low) / (high - low or 1), (measures.span[1] - low) / (high - low or 1))
    shading.wire(
        mesh.materials[0],
        maps,
        span,
        job.model,
        api.terrain.layers_of(Path(job.model).stem, info, job.layers),
    )
    record.store(obj, job)
    if job.scale != (1, 1, 1):
        obj.scale = job.scale
    obj.texgan.heights, obj.texgan.vertices = measures.heights, (rows, columns) if dressed else (0, 0)
    if dressed:
        shape(obj, images.pixels_of(maps.get("water_level") or maps["height"])[..., 0])
    return obj


def shape(obj: bpy.types.Object, heights: Any) -> None:
    """Bring a dressed terrain's vertices to `heights`, in 0..1, unless the user has remeshed it."""
    (rows, columns), (low, high), mesh = obj.texgan.vertices, obj.texgan.heights, obj.data
    if len(mesh.vertices) != rows * columns or obj.mode == "EDIT":
        return
    for count in (rows, columns):
        if count != len(heights):
            lines, shares = np.divmod(np.linspace(0, len(heights) - 1, count, dtype=np.float32), 1)
            near, far = (heights[np.minimum(lines.astype(int) + step, len(heights) - 1)] for step in (0, 1))
            heights = near + (far - near) * shares[:, None]
        heights = heights.T
    points = np.empty((rows, columns, 3), np.float32)
    # The attribute is several times quicker, where this Blender has it.
    store, key = (
        (mesh.attributes["position"].data, "vector")
        if "position" in mesh.attributes
        else (mesh.vertices, "co")
    )
    store.foreach_get(key, points.ravel())
    points[..., 2] = low + (high - low) * heights[::-1]
    store.foreach_set(key, points.ravel())
    mesh.update()


def _displace(obj: bpy.types.Object, image: bpy.types.Image | None, heights: tuple[float, float]) -> None:
    modifier = obj.modifiers.get(_MODIFIER)
    if not image:
        if modifier:
            obj.modifiers.remove(modifier)
        return
    modifier = modifier or obj.modifiers.new(_MODIFIER, "DISPLACE")
    texture = modifier.texture = modifier.texture or bpy.data.textures.new(obj.name, "IMAGE")
    texture.image, texture.extension = image, "EXTEND"
    low, high = heights
    modifier.texture_coords, modifier.direction = "UV", "Z"
    modifier.strength, modifier.mid_level = high - low, -low / (high - low)


def material_of(obj: bpy.types.Object) -> Any:
    return next((m for m in obj.data.materials if m and m.node_tree and tagged(m.node_tree, "shader")), None)


def group_of(obj: bpy.types.Object) -> Any:
    """The node group of its layers, if it has one."""
    material = material_of(obj)
    node = material and tagged(material.node_tree, "layers")
    return node and node.node_tree


def is_dressed(obj: bpy.types.Object) -> bool:
    return record.is_terrain(obj) and bool(group_of(obj))


def images_of(obj: bpy.types.Object) -> dict[str, Any]:
    material = material_of(obj)
    found = {name: material and tagged(material.node_tree, name) for name in shading.MAPS}
    return {name: node.image for name, node in found.items() if node and node.image}


def refresh(obj: bpy.types.Object) -> None:
    """After its images' pixels have changed."""
    if (modifier := obj.modifiers.get(_MODIFIER)) and modifier.texture:
        modifier.texture.update_tag()
    obj.update_tag(refresh={"DATA"})


def heights_of(obj: bpy.types.Object) -> tuple[float, float]:
    """In the object's own units, at 0 and at 1 of the height map."""
    modifier = obj.modifiers.get(_MODIFIER)
    if not modifier:
        return obj.texgan.heights[0], obj.texgan.heights[1]
    return -modifier.mid_level * modifier.strength, (1 - modifier.mid_level) * modifier.strength


def span_of(obj: bpy.types.Object) -> tuple[float, float]:
    """The heights of its lowest and its highest point."""
    (low, high), image = heights_of(obj), images_of(obj).get("height")
    values = images.pixels_of(image)[..., 0] if image else np.zeros(1)
    return low + (high - low) * float(values.min()), low + (high - low) * float(values.max())
