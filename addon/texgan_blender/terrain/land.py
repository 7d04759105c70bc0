"""The terrain's object: a grid in the shape of its height map, at real scale."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..data import images, meshes
from ..data.tree import tagged
from ..engine import api
from . import record, shading, transfer, units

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

    The mesh of a terrain with layers holds its heights itself, so that exporters and physics find them.
    """
    measures = record.measures_of(job, info)
    size = job.window or job.size
    layered = shading.has_layer_maps(maps)
    unit = units.metres_per_unit()
    longer = min(vertices, max(size)) if layered else GRID
    rows, columns = (
        max(2, round(longer * side / max(size))) if "height" in maps else 2 for side in size[::-1]
    )
    obj = _with_grid(obj, name, (rows, columns), np.array(size) * measures.pixel / unit)
    low, high = measures.heights
    _displace(obj, None if layered else maps.get("height"), (low / unit, high / unit))
    span = ((measures.span[0] - low) / (high - low or 1), (measures.span[1] - low) / (high - low or 1))
    layers = api.terrain.layers_of(Path(job.model).stem, info, job.layers)
    shading.wire(material_of(obj) or _add_material(obj), maps, span, job.model, layers, unit)
    record.store(obj, job)
    if job.scale != (1, 1, 1):
        obj.scale = job.scale
    obj.texgan.unit = unit
    obj.texgan.heights = measures.heights
    obj.texgan.vertices = (rows, columns) if layered else (0, 0)
    if layered:
        shape(obj, images.pixels_of(maps.get("water_level") or maps["height"])[..., 0])
    return obj


def _with_grid(obj: bpy.types.Object | None, name: str, counts: tuple[int, int], extent: Any) -> Any:
    """`obj`, or a new object, as a flat grid. A mesh that has the right resolution is kept."""
    rows, columns = counts

    def flat(u: Any, v: Any) -> tuple[Any, Any]:
        return np.stack([(u - 0.5) * extent[0], (v - 0.5) * extent[1], 0 * u], 1), np.stack([u, v], 1)

    def flatten(points: Any) -> None:
        v, u = np.mgrid[0 : 1 : rows * 1j, 0 : 1 : columns * 1j]
        points[:] = flat(u.ravel(), v.ravel())[0]

    if obj is None:
        return bpy.data.objects.new(name, meshes.grid(name, rows, columns, flat))
    if len(obj.data.vertices) == rows * columns and transfer.columns_of(obj.data) == columns:
        _move_vertices(obj.data, flatten)
    else:
        transfer.replace_mesh(obj, meshes.grid(name, rows, columns, flat))
    return obj


def _add_material(obj: bpy.types.Object) -> Any:
    """In the first slot if that is empty, and else after the artist's own."""
    material, slots = bpy.data.materials.new(obj.name), obj.data.materials
    if slots and not slots[0]:
        slots[0] = material
    else:
        slots.append(material)
    return material


def shape(obj: bpy.types.Object, heights: Any) -> None:
    """Move the vertices of a terrain with layers to `heights`, in 0..1, unless the user has remeshed it."""
    rows, columns = obj.texgan.vertices
    if len(obj.data.vertices) != rows * columns or obj.mode == "EDIT":
        return
    low, high = heights_of(obj)

    def lift(points: Any) -> None:
        points[:, 2] = low + (high - low) * resized(heights, rows, columns)[::-1].ravel()

    _move_vertices(obj.data, lift)


def resized(values: Any, rows: int, columns: int) -> Any:
    """Resample a map bilinearly, with its corners on the corners of the result."""
    for count in (rows, columns):
        if count != len(values):
            lines, shares = np.divmod(np.linspace(0, len(values) - 1, count, dtype=np.float32), 1)
            near, far = (values[np.minimum(lines.astype(int) + step, len(values) - 1)] for step in (0, 1))
            values = near + (far - near) * shares[:, None]
        values = values.T
    return values


def _move_vertices(mesh: bpy.types.Mesh, move: Callable[[Any], None]) -> None:
    """`move` changes the points [n, 3] in place. Shape keys keep their offsets."""
    # The attribute is several times quicker, where this Blender has it.
    store, key = (
        (mesh.attributes["position"].data, "vector")
        if "position" in mesh.attributes
        else (mesh.vertices, "co")
    )
    points = meshes.read(store, key, 3)
    move(points)
    store.foreach_set(key, points.ravel())
    mesh.vertices[0].co = points[0]  # unlike `foreach_set`, this drops the cached bounds
    if mesh.shape_keys:
        moved = points - meshes.read(mesh.shape_keys.reference_key.data, "co", 3)
        for block in mesh.shape_keys.key_blocks:
            block.data.foreach_set("co", (meshes.read(block.data, "co", 3) + moved).ravel())
    mesh.update()


def displacement_of(obj: bpy.types.Object) -> Any:
    """The Displace modifier that shapes a terrain without layers."""
    return obj.modifiers.get(_MODIFIER)


def _displace(obj: bpy.types.Object, image: bpy.types.Image | None, heights: tuple[float, float]) -> None:
    modifier = displacement_of(obj)
    if not image:
        if modifier:
            obj.modifiers.remove(modifier)
        return
    modifier = modifier or obj.modifiers.new(_MODIFIER, "DISPLACE")
    texture = modifier.texture = modifier.texture or bpy.data.textures.new(obj.name, "IMAGE")
    texture.image, texture.extension = image, "EXTEND"
    low, high = heights
    modifier.texture_coords, modifier.direction = "UV", "Z"
    modifier.uv_layer = obj.data.uv_layers[0].name
    modifier.strength, modifier.mid_level = high - low, -low / (high - low)


def material_of(obj: bpy.types.Object) -> Any:
    """The terrain's own material, among any others in its slots."""
    held = (slot.material for slot in obj.material_slots)
    return next(
        (m for m in held if m and m.node_tree and tagged(m.node_tree, "shader") and not m.texgan.version),
        None,
    )


def group_of(obj: bpy.types.Object) -> Any:
    """The node group of its layers, if it has one."""
    material = material_of(obj)
    node = material and tagged(material.node_tree, "layers")
    return node and node.node_tree


def has_layers(obj: bpy.types.Object) -> bool:
    return record.is_terrain(obj) and bool(group_of(obj))


def images_of(obj: bpy.types.Object) -> dict[str, Any]:
    material = material_of(obj)
    found = {name: material and tagged(material.node_tree, name) for name in shading.MAPS}
    return {name: node.image for name, node in found.items() if node and node.image}


def refresh(obj: bpy.types.Object) -> None:
    """Tell Blender that the pixels of the terrain's images have changed."""
    if (modifier := displacement_of(obj)) and modifier.texture:
        modifier.texture.update_tag()
    obj.update_tag(refresh={"DATA"})


def heights_of(obj: bpy.types.Object) -> tuple[float, float]:
    """The object's own Z at 0 and at 1 of the height map."""
    if modifier := displacement_of(obj):
        return -modifier.mid_level * modifier.strength, (1 - modifier.mid_level) * modifier.strength
    low, high = obj.texgan.heights
    return low / obj.texgan.unit, high / obj.texgan.unit


def span_of(obj: bpy.types.Object) -> tuple[float, float]:
    """The heights of its lowest and its highest point."""
    low, high = heights_of(obj)
    image = images_of(obj).get("height")
    values = images.pixels_of(image)[..., 0] if image else np.zeros(1)
    return low + (high - low) * float(values.min()), low + (high - low) * float(values.max())
