"""An object's geometry after its modifiers, in the world and in metres, and its sharp edges."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import bpy
import numpy as np

from ..data.meshes import read
from ..data.units import metres_per_unit
from ..placement.faces import Faces

_SHARP, _BENT = np.cos(np.radians(40)), np.cos(np.radians(4))
_ROUNDED = 0.03, (0.015, 0.1)  # a bevel counts as an edge up to this share of the object, within these metres
_PIECE = 0.25  # metres: edges are cut up, since another object may cover a part of one
_MOST_PIECES = 200  # of one edge


@dataclass(frozen=True)
class Edges:
    ends: Any  # [edges, 2, 3]
    normals: Any  # [edges, 2, 3]: of the two faces that meet there


@dataclass(frozen=True)
class Surface:
    faces: Faces
    triangles: Any  # [triangles, 3]: corners
    vertices: Any  # [vertices, 3], in the object's own space
    matrix: Any  # from that space to the world in metres

    @cached_property
    def extent(self) -> Any:
        return np.ptp(self.vertices, axis=0) * np.linalg.norm(self.matrix[:3, :3], axis=0)

    @cached_property
    def size(self) -> float:
        return max(float(np.linalg.norm(self.extent)), 1e-4)

    @cached_property
    def convex_edges(self) -> Edges:
        """Creases, and the edges of bevels and other tight curves."""
        faces = self.faces
        one, other = faces.twins
        pairs = np.stack([faces.face[one], faces.face[other]], 1)
        normals, sides = faces.normals[pairs], faces.sides[one]
        turn = (np.cross(normals[:, 0], normals[:, 1]) * sides).sum(1)
        lengths = np.linalg.norm(sides, axis=1)
        widths = faces.areas[pairs].min(1) / lengths.clip(1e-9)
        share, limits = _ROUNDED
        radius = np.clip(share * np.median(self.extent), *limits)
        is_tight = (faces.bends < _BENT) & (widths < radius * np.arccos(faces.bends.clip(-1, 1)))
        kept = ((faces.bends < _SHARP) | is_tight) & ((turn > 0) != faces.mirrored)

        counts = np.ceil(lengths[kept] / _PIECE).clip(1, _MOST_PIECES).astype(int)
        owners = np.flatnonzero(kept).repeat(counts)
        place = np.arange(len(owners)) - (counts.cumsum() - counts).repeat(counts)
        along = (place[:, None] + (0, 1)) / counts.repeat(counts)[:, None]
        ends = faces.points[one[owners], None] + along[..., None] * sides[owners, None]
        return Edges(ends, normals[owners])


def in_metres(matrix: Any, scene: bpy.types.Scene) -> Any:
    return np.diag([*[metres_per_unit(scene)] * 3, 1]) @ np.array(matrix, float)


def triangles_of(mesh: bpy.types.Mesh, of: str = "loops") -> Any:
    mesh.calc_loop_triangles()
    return read(mesh.loop_triangles, of, 3, np.int32)


def from_mesh(mesh: bpy.types.Mesh, matrix: Any) -> Surface:
    """`matrix` takes the mesh to the world, in metres."""
    vertices, numbers = read(mesh.vertices, "co", 3), read(mesh.loops, "vertex_index", dtype=np.int32)
    faces = Faces(
        (vertices @ matrix[:3, :3].T + matrix[:3, 3])[numbers],
        numbers,
        read(mesh.loops, "edge_index", dtype=np.int32),
        read(mesh.polygons, "loop_total", dtype=np.int32),
        bool(np.linalg.det(matrix) < 0),
    )
    return Surface(faces, triangles_of(mesh), vertices, matrix)


@contextmanager
def mesh_of(evaluated: bpy.types.Object) -> Iterator[Any]:
    """A temporary mesh of an evaluated mesh, curve or text; None if it has no faces."""
    mesh = evaluated.to_mesh()
    try:
        yield mesh if mesh and mesh.polygons else None
    finally:
        evaluated.to_mesh_clear()


def from_object(obj: bpy.types.Object, depsgraph: bpy.types.Depsgraph) -> Surface | None:
    """None if it has no area."""
    with mesh_of(obj.evaluated_get(depsgraph)) as mesh:
        surface = mesh and from_mesh(mesh, in_metres(obj.matrix_world, depsgraph.scene))
    return surface if surface and 0 < surface.faces.areas.sum() < np.inf else None
