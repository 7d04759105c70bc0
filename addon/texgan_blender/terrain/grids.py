"""Filling meshes of millions of faces quickly."""

from typing import Any

import bpy
import numpy as np


def write(mesh: bpy.types.Mesh, attribute: str, key: str, older: tuple[Any, str], values: Any) -> None:
    """Set an attribute, which is many times quicker than the `older` collection and key that 3.4 needs."""
    store, key = (mesh.attributes[attribute].data, key) if attribute in mesh.attributes else older
    store.foreach_set(
        key, np.ascontiguousarray(values, np.float32 if values.dtype.kind == "f" else np.int32).ravel()
    )


def fill(mesh: bpy.types.Mesh, points: Any, quads: Any, edges: tuple[Any, Any] | None = None) -> None:
    """Give an empty mesh `points` [n, 3] and smooth `quads` [m, 4].

    `edges` are the ends of each edge and the edge after each corner. Without them Blender finds its own.
    """
    mesh.vertices.add(len(points))
    write(mesh, "position", "vector", (mesh.vertices, "co"), points)
    mesh.loops.add(quads.size)
    write(mesh, ".corner_vert", "value", (mesh.loops, "vertex_index"), quads)
    if edges:
        mesh.edges.add(len(edges[0]))
        write(mesh, ".edge_verts", "value", (mesh.edges, "vertices"), edges[0])
        write(mesh, ".corner_edge", "value", (mesh.loops, "edge_index"), edges[1])
    mesh.polygons.add(len(quads))
    mesh.polygons.foreach_set("loop_start", np.arange(0, quads.size, 4, dtype=np.int32))
    if bpy.app.version < (4, 0):
        mesh.polygons.foreach_set("loop_total", np.full(len(quads), 4, np.int32))
        mesh.polygons.foreach_set("use_smooth", np.ones(len(quads), bool))
    else:
        mesh.shade_smooth()
    mesh.update(calc_edges=not edges)


def new_grid(name: str, points: Any, uvs: Any) -> Any:
    """A mesh with one empty slot, from `points` [rows, columns, 3] and `uvs` [rows, columns, 2]."""
    rows, columns, _ = points.shape
    vertex = np.arange(rows * columns, dtype=np.int32).reshape(rows, columns)
    quads = np.stack([vertex[:-1, :-1], vertex[:-1, 1:], vertex[1:, 1:], vertex[1:, :-1]], -1).reshape(-1, 4)
    pairs = (vertex[:, :-1], vertex[:, 1:]), (vertex[:-1], vertex[1:])
    ends = np.concatenate([np.stack(pair, -1).reshape(-1, 2) for pair in pairs])
    across = np.arange(rows * (columns - 1), dtype=np.int32).reshape(rows, -1)
    along = across.size + vertex[:-1]
    sides = np.stack([across[:-1], along[:, 1:], across[1:], along[:, :-1]], -1)
    mesh = bpy.data.meshes.new(name)
    fill(mesh, points.reshape(-1, 3), quads, (ends, sides))
    mesh.uv_layers.new(do_init=False)
    set_uvs(mesh, uvs.reshape(-1, 2).take(quads, 0))
    mesh.materials.append(None)
    return mesh


def set_uvs(mesh: bpy.types.Mesh, uvs: Any) -> None:
    """Set the first UV map, for each corner."""
    write(mesh, mesh.uv_layers[0].name, "vector", (mesh.uv_layers[0].data, "uv"), uvs)
