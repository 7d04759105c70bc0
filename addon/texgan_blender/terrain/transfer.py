"""Carrying the artist's data from a terrain's old mesh to a new grid of another resolution."""

from functools import cached_property
from typing import Any

import bpy
import numpy as np
from mathutils.bvhtree import BVHTree

from ..data import meshes

# For each type of attribute: the name of its value, its width and its NumPy type.
_LAYOUTS = {
    "FLOAT": ("value", 1, np.float32),
    "INT": ("value", 1, np.int32),
    "INT8": ("value", 1, np.int32),
    "BOOLEAN": ("value", 1, bool),
    "FLOAT2": ("vector", 2, np.float32),
    "INT32_2D": ("value", 2, np.int32),
    "FLOAT_VECTOR": ("vector", 3, np.float32),
    "FLOAT_COLOR": ("color", 4, np.float32),
    "BYTE_COLOR": ("color", 4, np.float32),
    "QUATERNION": ("value", 4, np.float32),
}
_SCULPTING = (".sculpt_mask", ".sculpt_face_set")  # the other hidden attributes are Blender's own
_WEIGHT_STEPS = 1024  # vertices of one weight join a group in one call


def columns_of(mesh: bpy.types.Mesh) -> int:
    """The vertices in each row, if the mesh is one of our grids."""
    return int(np.ptp(mesh.polygons[0].vertices[:])) - 1 if mesh.polygons else 0


def replace_mesh(obj: bpy.types.Object, new: bpy.types.Mesh) -> None:
    """Give `obj` the grid `new`, with its old slots, attributes, UV maps, vertex groups and shape keys."""
    old, lookup = obj.data, _Lookup(obj.data, new)
    new.materials.clear()
    for material in old.materials:
        new.materials.append(material)
    for key in old.keys():  # noqa: SIM118  # a mesh is no dict
        new[key] = old[key]
    groups = {group.name: group.lock_weight for group in obj.vertex_groups}
    weights, active = _weights_of(old, len(groups)), obj.vertex_groups.active_index
    if old.polygons:
        _copy_attributes(old, new, lookup)
    obj.data = new
    for (name, locked), values in zip(groups.items(), weights, strict=True):
        group = obj.vertex_groups.get(name) or obj.vertex_groups.new(name=name)
        if old.polygons:
            _assign(group, lookup.resampled("POINT", values[:, None])[:, 0])
        group.lock_weight = locked
    if groups:
        obj.vertex_groups.active_index = active
    if old.shape_keys and old.polygons:
        _copy_shape_keys(old, obj, lookup)
    if not old.users:
        name = old.name
        bpy.data.meshes.remove(old)
        new.name = name


class _Lookup:
    """Where the elements of the new grid lie on the old mesh, seen from above and scaled to one square."""

    def __init__(self, old: bpy.types.Mesh, new: bpy.types.Mesh) -> None:
        self._old, self._new = old, new

    def resampled(self, domain: str, values: Any) -> Any:
        """Interpolate floats, and take the nearest of other `values`, which are [old elements, width]."""
        if domain == "FACE":
            return values[meshes.read(self._triangles, "polygon_index", dtype=np.int32)[self._under_faces]]
        if domain == "EDGE":
            return self._on_edges(values)
        sources, weights = self._for_vertices if domain == "POINT" else self._for_corners
        if values.dtype.kind != "f":
            return values[sources[np.arange(len(sources)), weights.argmax(1)]]
        return sum(values[sources[:, corner]] * weights[:, corner, None] for corner in range(3))

    def _on_edges(self, values: Any) -> Any:
        """A new edge is marked, as a seam or a crease is, if both its ends are nearest to marked vertices."""
        at_vertices = np.zeros((len(self._old.vertices), values.shape[1]), values.dtype)
        marked = values.any(1)
        for end in meshes.read(self._old.edges, "vertices", 2, np.int32)[marked].T:
            at_vertices[end] = values[marked]
        sources, weights = self._for_vertices
        nearest = at_vertices[sources[np.arange(len(sources)), weights.argmax(1)]]
        return nearest[meshes.read(self._new.edges, "vertices", 2, np.int32)].min(1)

    @cached_property
    def _triangles(self) -> Any:
        self._old.calc_loop_triangles()
        return self._old.loop_triangles

    @cached_property
    def _triangle_vertices(self) -> Any:
        return meshes.read(self._triangles, "vertices", 3, np.int32)

    @cached_property
    def _old_places(self) -> Any:
        return _places_of(self._old)

    @cached_property
    def _corner_places(self) -> Any:
        return _places_of(self._new)[meshes.read(self._new.loops, "vertex_index", dtype=np.int32)]

    @cached_property
    def _under_faces(self) -> Any:
        return self._locate(self._corner_places.reshape(-1, 4, 2).mean(1))

    @cached_property
    def _for_vertices(self) -> tuple[Any, Any]:
        places = _places_of(self._new)
        triangles = self._locate(places)
        weights = self._barycentric(triangles, places).clip(1e-9)
        return self._triangle_vertices[triangles], weights / weights.sum(1, keepdims=True)

    @cached_property
    def _for_corners(self) -> tuple[Any, Any]:
        """All of a face's corners read one triangle, so that no face straddles a UV seam."""
        triangles = self._under_faces.repeat(4)
        corners = meshes.read(self._triangles, "loops", 3, np.int32)[triangles]
        return corners, self._barycentric(triangles, self._corner_places)

    def _locate(self, places: Any) -> Any:
        """The old triangle under each place."""
        columns = max(2, columns_of(self._old))
        rows, left_over = divmod(len(self._old.vertices), columns)
        if not left_over and len(self._triangles) == 2 * (rows - 1) * (columns - 1):
            column = np.searchsorted(self._old_places[1 : columns - 1, 0], places[:, 0])
            row = np.searchsorted(self._old_places[columns:-columns:columns, 1], places[:, 1])
            first = 2 * (row * (columns - 1) + column)
            inside = [self._barycentric(first + half, places).min(1) for half in (0, 1)]
            if np.maximum(*inside).min() > -1:
                return first + (inside[1] > inside[0])
        flat = np.pad(self._old_places, ((0, 0), (0, 1))).tolist()
        tree: Any = BVHTree.FromPolygons(flat, self._triangle_vertices.tolist())
        return np.array([tree.find_nearest((x, y, 0))[2] for x, y in places.tolist()])

    def _barycentric(self, triangles: Any, places: Any) -> Any:
        x, y = (self._old_places[self._triangle_vertices[triangles]] - places[:, None]).transpose(2, 0, 1)
        areas = np.roll(x, -1, 1) * np.roll(y, -2, 1) - np.roll(x, -2, 1) * np.roll(y, -1, 1)
        whole = areas.sum(1, keepdims=True)
        return np.divide(areas, whole, out=np.full_like(areas, 1 / 3), where=np.abs(whole) > 1e-14)


def _places_of(mesh: bpy.types.Mesh) -> Any:
    places = meshes.read(mesh.vertices, "co", 3)[:, :2].astype(float)
    return (places - places.min(0)) / np.ptp(places, axis=0).clip(1e-12)


def _copy_attributes(old: bpy.types.Mesh, new: bpy.types.Mesh, lookup: _Lookup) -> None:
    def copy(domain: str, source: Any, target: Any, key: str, width: int, kind: Any) -> None:
        values = meshes.read(source, key, width, kind).reshape(-1, width)
        if values.any():
            values = lookup.resampled(domain, values)
            target.foreach_set(key, np.ascontiguousarray(values, kind).ravel())

    for number, layer in enumerate(old.uv_layers):
        made = new.uv_layers.new(name=layer.name) if number else new.uv_layers[0]
        made.name, made.active_render = layer.name, layer.active_render
        if number:  # the first is the terrain's own
            copy("CORNER", layer.data, made.data, "uv", 2, np.float32)
    new.uv_layers.active_index = max(0, old.uv_layers.active_index)
    copy("FACE", old.polygons, new.polygons, "material_index", 1, np.int32)
    for attribute in old.attributes:
        name, hidden = attribute.name, attribute.name.startswith(".") and attribute.name not in _SCULPTING
        if not hidden and name not in new.attributes and attribute.data_type in _LAYOUTS:
            new.attributes.new(name, attribute.data_type, attribute.domain)
            copy(attribute.domain, attribute.data, new.attributes[name].data, *_LAYOUTS[attribute.data_type])
    if old.color_attributes:
        new.color_attributes.active_color_index = old.color_attributes.active_color_index
        new.color_attributes.render_color_index = old.color_attributes.render_color_index


def _weights_of(mesh: bpy.types.Mesh, groups: int) -> Any:
    weights = np.zeros((groups, len(mesh.vertices)), np.float32)
    for vertex in mesh.vertices if groups else ():
        for member in vertex.groups:
            if member.group < groups:
                weights[member.group, vertex.index] = member.weight
    return weights


def _assign(group: bpy.types.VertexGroup, weights: Any) -> None:
    steps = np.rint(weights * _WEIGHT_STEPS)
    for step in np.unique(steps[steps > 0]):
        group.add(np.flatnonzero(steps == step).tolist(), step / _WEIGHT_STEPS, "REPLACE")


def _copy_shape_keys(old: bpy.types.Mesh, obj: bpy.types.Object, lookup: _Lookup) -> None:
    basis = meshes.read(old.shape_keys.reference_key.data, "co", 3)
    for key in old.shape_keys.key_blocks:
        made = obj.shape_key_add(name=key.name, from_mix=False)
        points = meshes.read(made.data, "co", 3)
        points += lookup.resampled("POINT", meshes.read(key.data, "co", 3) - basis)
        made.data.foreach_set("co", points.ravel())
        for name in ("slider_min", "slider_max", "value", "mute", "vertex_group"):
            setattr(made, name, getattr(key, name))
