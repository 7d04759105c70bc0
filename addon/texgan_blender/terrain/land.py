"""The terrain's object: a grid in the shape of its height map, at real scale."""

from collections.abc import Callable, Container, Mapping
from typing import Any

import bpy
import numpy as np

from ..data import images, meshes
from ..data.tree import tagged
from ..data.units import metres_per_unit
from ..engine import api
from . import grids, masks, parts, record, shading, transfer, water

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
    sketched = api.terrain.land_of(info).sketched
    size = job.window or job.size
    layered = shading.has_layer_maps(maps)
    unit = metres_per_unit()
    longer = min(vertices, max(size)) if layered else GRID
    rows, columns = (
        max(2, round(longer * side / max(size))) if "height" in maps else 2 for side in size[::-1]
    )
    obj = _with_grid(
        obj, name, _places(rows, sketched), _places(columns, sketched), np.array(size) * measures.pixel / unit
    )
    low, high = measures.heights
    _displace(obj, None if layered else maps.get("height"), (low / unit, high / unit))
    span = ((measures.span[0] - low) / (high - low or 1), (measures.span[1] - low) / (high - low or 1))
    layers = api.terrain.layers_of(info, job.layers)
    shading.wire(material_of(obj) or _add_material(obj), maps, span, job.model, layers, unit, sketched)
    masks.take_from(job, obj)
    record.store(obj, job)
    if job.scale != (1, 1, 1):
        obj.scale = job.scale
    obj.texgan.unit = unit
    obj.texgan.heights = measures.heights
    obj.texgan.vertices = (rows, columns) if layered else (0, 0)
    if layered:
        shape(obj, images.pixels_of(maps[surface_map(info, maps)])[..., 0])
    return obj


def surface_map(info: api.ModelInfo, maps: Container[str]) -> str:
    """The map that shapes the mesh. The earlier lands have no mesh of water, so theirs includes it."""
    return "water_level" if "water_level" in maps and not api.terrain.land_of(info).sketched else "height"


def _places(count: int, centred: bool) -> Any:
    """Where a row's vertices lie, from 0 to 1. `centred` ones lie in the middles of as many pixels."""
    if not centred:
        return np.linspace(0, 1, count)
    return np.r_[0, (np.arange(1, count - 1) + 0.5) / count, 1]


def _with_grid(obj: bpy.types.Object | None, name: str, northward: Any, eastward: Any, extent: Any) -> Any:
    """`obj`, or a new object, as a flat grid. A mesh that has the right resolution is kept."""
    rows, columns = len(northward), len(eastward)
    uvs = np.stack(np.meshgrid(eastward, northward), -1).astype(np.float32)
    level = np.pad((uvs - 0.5) * extent.astype(np.float32), ((0, 0), (0, 0), (0, 1)))

    if obj is None:
        return bpy.data.objects.new(name, grids.new_grid(name, level, uvs))
    if len(obj.data.vertices) == rows * columns and transfer.columns_of(obj.data) == columns:
        _move_vertices(obj.data, lambda points: np.copyto(points, level.reshape(-1, 3)))
        if obj.data.uv_layers:
            corners = meshes.read(obj.data.loops, "vertex_index", dtype=np.int32)
            grids.set_uvs(obj.data, uvs.reshape(-1, 2).take(corners, 0))
    else:
        transfer.replace_mesh(obj, grids.new_grid(name, level, uvs))
    return obj


def _add_material(obj: bpy.types.Object) -> Any:
    """Put the material in the first slot if that is empty, and else after the artist's own."""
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
    _move_vertices(obj.data, lambda points: np.copyto(points[:, 2], _at_vertices(obj, heights).ravel()))


def _at_vertices(obj: bpy.types.Object, heights: Any) -> Any:
    """A map of heights in 0..1 as the object's Z at its vertices: [rows, columns], with the south first."""
    low, high = heights_of(obj)
    centred = api.terrain.land_of(record.info_of(obj)).sketched
    rows, columns = obj.texgan.vertices
    return low + (high - low) * resized(heights, rows, columns, centred)[::-1]


def fill_water(obj: bpy.types.Object, heights: Any, levels: Any) -> None:
    """Build the water's mesh from the maps of the bed and of the surface, for a land that has one."""
    job, land = record.job_of(obj), api.terrain.land_of(record.info_of(obj))
    if not (land.sketched and has_layers(obj)):
        parts.remove(obj, water.ROLE)
        return
    unit, (width, length), (rows, columns) = obj.texgan.unit, extent_of(obj), obj.texgan.vertices
    axes = (_places(columns, True) - 0.5) * width * unit, (_places(rows, True) - 0.5) * length * unit
    bed, level = (_at_vertices(obj, values) * unit for values in (heights, levels))
    water.build(obj, axes, bed, level, sea_of(job, record.info_of(obj)), endless=job.wrap == "none")


def sea_of(job: api.TerrainJob, info: api.ModelInfo) -> float | None:
    return api.terrain.land_of(info).sea if job.sea is None else job.sea


def extent_of(obj: bpy.types.Object) -> Any:
    """The terrain's width and length, in its own units."""
    job = record.job_of(obj)
    return (
        np.array(job.window or job.size)
        * record.measures_of(job, record.info_of(obj)).pixel
        / obj.texgan.unit
    )


def height_near(obj: bpy.types.Object, place: Any) -> float:
    """The Z of the vertex that is nearest from above to a place in the terrain's space."""
    rows, columns = obj.texgan.vertices
    if not 0 < rows * columns == len(obj.data.vertices):
        return 0.0
    column, row = (
        (np.array(place[:2]) / np.ptp(obj.bound_box, axis=0)[:2] + 0.5).clip(0, 1) * (columns - 1, rows - 1)
    ).astype(int)
    return obj.data.vertices[row * columns + column].co.z


def resized(values: Any, rows: int, columns: int, centred: bool = True) -> Any:
    """Resample a map bilinearly: between the middles of pixels, or else from corner to corner."""
    for count in (rows, columns):
        if count != len(values):
            inset = (len(values) / count - 1) / 2 * centred
            places = np.linspace(inset, len(values) - 1 - inset, count, dtype=np.float32)
            lines, shares = np.divmod(places.clip(0, len(values) - 1), 1)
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
