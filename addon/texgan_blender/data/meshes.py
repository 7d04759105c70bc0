"""Between meshes and arrays."""

from collections.abc import Callable
from typing import Any

import bpy
import numpy as np

UV_MAP = "TexGAN"  # the name of the UV map that our materials read


def grid(name: str, rows: int, columns: int, place: Callable[[Any, Any], tuple[Any, Any]]) -> Any:
    """A smooth grid of vertices. `place` turns their u and v, in 0..1, into points [n, 3] and UVs [n, 2]."""
    v, u = (part.ravel() for part in np.mgrid[0 : 1 : rows * 1j, 0 : 1 : columns * 1j])
    points, uv = place(u, v)
    corner = np.arange(rows * columns, dtype=np.int32).reshape(rows, columns)[:-1, :-1].reshape(-1, 1)
    faces = corner + np.array([0, 1, columns + 1, columns], np.int32)
    mesh = bpy.data.meshes.new(name)
    mesh.vertices.add(len(points))
    mesh.vertices.foreach_set("co", points.astype(np.float32).ravel())
    mesh.loops.add(faces.size)
    mesh.loops.foreach_set("vertex_index", faces.ravel())
    mesh.polygons.add(len(faces))
    mesh.polygons.foreach_set("loop_start", np.arange(0, faces.size, 4, dtype=np.int32))
    if bpy.app.version < (3, 6):
        mesh.polygons.foreach_set("loop_total", np.full(len(faces), 4, np.int32))
    mesh.polygons.foreach_set("use_smooth", np.ones(len(faces), bool))
    mesh.update(calc_edges=True)
    mesh.uv_layers.new().data.foreach_set("uv", uv[faces].astype(np.float32).ravel())
    mesh.materials.append(None)
    return mesh


def read(items: Any, attribute: str, width: int = 1, dtype: Any = np.float32) -> Any:
    """An attribute of all of a mesh's vertices, corners or faces: [count], or [count, width]."""
    values = np.empty(len(items) * width, dtype)
    items.foreach_get(attribute, values)
    return values.reshape(-1, width) if width > 1 else values


def faces_with(obj: bpy.types.Object, material: bpy.types.Material) -> Any:
    """For each face, whether it shows `material`."""
    has = np.array([slot.material == material for slot in obj.material_slots] or [material is None])
    return has[read(obj.data.polygons, "material_index", dtype=np.int32).clip(0, len(has) - 1)]


def corners_of(mesh: bpy.types.Mesh, faces: Any) -> Any:
    """A value for each face, repeated for each of its corners."""
    return faces.repeat(read(mesh.polygons, "loop_total", dtype=np.int32))
