"""Meshes from arrays."""

from collections.abc import Callable
from typing import Any

import bpy
import numpy as np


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
