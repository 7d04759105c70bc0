"""Cutting a mesh into flat islands with Blender's Smart UV Project, and its faces to fit UDIM tiles."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bpy
import numpy as np
from mathutils import Vector

from ..data import modes
from ..data.meshes import read
from ..placement.faces import Faces
from .layout import Layout

_ANGLES = (66, 45, 20)  # degrees within which faces share a projection; the next is tried after overlaps


def projected(context: bpy.types.Context, faces: Faces) -> Any:
    """[corners, 2]: islands with one texel density and no overlaps, or None if there are no such islands."""
    with _mesh_of(faces) as mesh:
        mesh.calc_loop_triangles()
        triangles = read(mesh.loop_triangles, "loops", 3, np.int32)
        for angle in _ANGLES:
            with modes.editing(context, mesh):
                bpy.ops.mesh.select_all(action="SELECT")
                bpy.ops.uv.smart_project(
                    angle_limit=math.radians(angle), island_margin=0.002, correct_aspect=False
                )
            uv = read(mesh.uv_layers[0].data, "uv", 2).astype(float)
            if Layout(faces.points[triangles], uv[triangles]).is_unique():
                return uv
    return None


def cut_large_faces(mesh: bpy.types.Mesh, chosen: Any, scale: Any, longest: float) -> None:
    """Cut those of the `chosen` faces that are longer, with the mesh at that scale, into equal strips."""
    import bmesh  # type: ignore[import-not-found, unused-ignore]

    edited = bmesh.new()
    edited.from_mesh(mesh)
    waiting = [face for face, wanted in zip(edited.faces, chosen.tolist(), strict=True) if wanted]
    while waiting:
        face = waiting.pop()
        points = np.array([vertex.co for vertex in face.verts]) * scale
        edges = np.roll(points, -1, 0) - points
        along = max(edges, key=np.linalg.norm)
        across = np.cross(along, np.array(face.normal) / scale)
        axes = [axis / (np.linalg.norm(axis) or 1) for axis in (along, across)]
        axis = max(axes, key=lambda axis: float(np.ptp(points @ axis)))
        lengths = points @ axis
        if (strips := math.ceil(np.ptp(lengths) / longest)) > 1:
            point = axis * (lengths.min() + np.ptp(lengths) / strips) / scale
            parts: Any = [face, *face.edges, *face.verts]
            cut = bmesh.ops.bisect_plane(
                edited, geom=parts, plane_co=Vector(point), plane_no=Vector(axis * scale)
            )
            made = [part for part in cut["geom"] if isinstance(part, bmesh.types.BMFace)]
            waiting += made * (len(made) > 1)
    edited.to_mesh(mesh)
    edited.free()


@contextmanager
def _mesh_of(faces: Faces) -> Iterator[Any]:
    _, first, vertices = np.unique(faces.vertices, return_index=True, return_inverse=True)
    mesh = bpy.data.meshes.new("TexGAN unwrap")
    try:
        points = faces.points[first] - faces.points.mean(0)
        polygons = [part.tolist() for part in np.split(vertices, faces.starts[1:])]
        mesh.from_pydata((points / abs(points).max()).tolist(), [], polygons)
        mesh.uv_layers.new(do_init=False)
        yield mesh
    finally:
        bpy.data.meshes.remove(mesh)
