"""The terrain's object: a grid that its height map displaces, at real scale."""

from collections.abc import Mapping
from typing import Any

import bpy
import numpy as np

from ..data import images, meshes
from ..data.tree import tagged
from ..engine import api
from . import record, shading

_GRID = 512  # vertices along the longer side; the normal map shades what lies between them
_MODIFIER = "TexGAN height"


def metres_of(job: api.TerrainJob, info: api.ModelInfo) -> tuple[float, float]:
    """Its width and its length. A picture that has no scale is two metres wide."""
    pixel = job.metres / job.size[0] or info.metres / info.exemplar_size or 2 / job.size[0]
    width, length = job.window or job.size
    return width * pixel, length * pixel


def build(obj: Any, name: str, job: api.TerrainJob, info: api.ModelInfo, maps: Mapping[str, Any]) -> Any:
    """Make `obj`, or a new object if it is None, show those images. The user's own additions stay."""
    assert info.tiles is not None
    width, length = metres_of(job, info)
    rows, columns = (
        max(2, round(_GRID * side / max(width, length))) if "height" in maps else 2
        for side in (length, width)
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
    _displace(obj, maps.get("height"), info.tiles.heights)
    shading.wire(mesh.materials[0], maps, info.tiles.span, job.model)
    record.store(obj, job)
    return obj


def _displace(obj: Any, image: Any, heights: tuple[float, float]) -> None:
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


def material_of(obj: Any) -> Any:
    return next((m for m in obj.data.materials if m and m.node_tree and tagged(m.node_tree, "shader")), None)


def images_of(obj: Any) -> dict[str, Any]:
    material = material_of(obj)
    found = {name: material and tagged(material.node_tree, name) for name in shading.MAPS}
    return {name: node.image for name, node in found.items() if node and node.image}


def refresh(obj: Any) -> None:
    """After its images' pixels have changed."""
    if (modifier := obj.modifiers.get(_MODIFIER)) and modifier.texture:
        modifier.texture.update_tag()
    obj.update_tag(refresh={"DATA"})


def heights_of(obj: Any) -> tuple[float, float]:
    """In the object's own units, at 0 and at 1 of the height map."""
    modifier = obj.modifiers.get(_MODIFIER)
    if not modifier:
        return 0.0, 0.0
    return -modifier.mid_level * modifier.strength, (1 - modifier.mid_level) * modifier.strength


def span_of(obj: Any) -> tuple[float, float]:
    """The heights of its lowest and its highest point."""
    (low, high), image = heights_of(obj), images_of(obj).get("height")
    values = images.pixels_of(image)[..., 0] if image else np.zeros(1)
    return low + (high - low) * float(values.min()), low + (high - low) * float(values.max())
