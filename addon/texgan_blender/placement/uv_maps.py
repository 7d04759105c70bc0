"""Our own UV map among the user's, and an unwrap for baking and painting."""

import math
from typing import Any

import bpy
import numpy as np

from ..data import modes
from ..data.meshes import UV_MAP, corners_of, read
from ..engine import api
from . import shapes
from .faces import Faces

NAME = UV_MAP
_SPARE = "texgan_spare"  # a mesh's property: the name of the copy of our map that was left for the user
_UNWRAP = "Unwrap"
_MOST = 8  # that Blender allows
_ISLAND_MARGIN = 0.02


def faces_of(mesh: bpy.types.Mesh, matrix: Any) -> Faces:
    world = np.array(matrix)
    vertices = read(mesh.loops, "vertex_index", dtype=np.int32)
    return Faces(
        (read(mesh.vertices, "co", 3) @ world[:3, :3].T + world[:3, 3])[vertices],
        vertices,
        read(mesh.loops, "edge_index", dtype=np.int32),
        read(mesh.polygons, "loop_total", dtype=np.int32),
        bool(np.linalg.det(world) < 0),
    )


def coordinates(mesh: bpy.types.Mesh, name: str) -> Any:
    return read(mesh.uv_layers[name].data, "uv", 2).astype(float)


def users_maps(mesh: bpy.types.Mesh) -> list[str]:
    """The names of the user's own maps, with the one that renders first."""
    spare = _spare_of(mesh)
    theirs = [layer for layer in mesh.uv_layers if not layer.name.startswith(NAME) and layer.name != spare]
    return [layer.name for layer in sorted(theirs, key=lambda layer: not layer.active_render)]


def users_map(mesh: bpy.types.Mesh) -> str:
    """The first of `users_maps`, or "" if there is none."""
    return next(iter(users_maps(mesh)), "")


def _spare_of(mesh: bpy.types.Mesh) -> str:
    """The name of the copy that `write` made, for as long as the user has not changed it; or else ""."""
    name = mesh.get(_SPARE, "")
    if name not in mesh.uv_layers or NAME not in mesh.uv_layers or mesh.is_editmode:
        return ""
    return name if np.array_equal(coordinates(mesh, name), coordinates(mesh, NAME)) else ""


def has_room(mesh: bpy.types.Mesh) -> bool:
    return NAME in mesh.uv_layers or len(mesh.uv_layers) < _MOST


def write(mesh: bpy.types.Mesh, uv: Any) -> None:
    """Set our map, which comes last and is never made active: the user's maps keep their channels and roles.

    A mesh without UVs first gets a copy of ours as its active map, where the user's next unwrap will land.
    """
    layers = mesh.uv_layers
    spare = _spare_of(mesh)
    if not layers:
        spare = mesh[_SPARE] = layers.new(name="UVMap", do_init=False).name
    if NAME not in layers:
        layers.new(name=NAME, do_init=False)
    for name in filter(None, (NAME, spare)):
        layers[name].data.foreach_set("uv", uv.astype(np.float32).ravel())
    mesh.update()


def remove(mesh: bpy.types.Mesh) -> None:
    """Undo `write`."""
    for name in (_spare_of(mesh), NAME):
        if name in mesh.uv_layers:
            mesh.uv_layers.remove(mesh.uv_layers[name])
    mesh.pop(_SPARE, None)


def unwrap_of(context: bpy.types.Context, obj: bpy.types.Object, chosen: Any) -> tuple[str, bool]:
    """The name of a map in which no two `chosen` faces overlap, and whether it had to be made."""
    mesh = obj.data
    faces = faces_of(mesh, obj.matrix_world).only(chosen)
    corners = corners_of(mesh, chosen)
    for name in users_maps(mesh):
        if shapes.is_unique(faces, coordinates(mesh, name)[corners]):
            return name, False
    if len(mesh.uv_layers) >= _MOST:
        raise api.TexganError(f"{obj.name!r} needs an unwrap, and has {_MOST} UV maps already. Remove one.")
    scaled = mesh.copy()  # so that all faces get as many pixels a metre
    try:
        scaled.transform(np.diag([*np.abs(obj.matrix_world.to_scale()), 1]).tolist())
        with modes.editing(context, scaled):
            bpy.ops.mesh.reveal()
            bpy.ops.mesh.select_all(action="SELECT")
            bpy.ops.uv.smart_project(
                angle_limit=math.radians(66), island_margin=_ISLAND_MARGIN, correct_aspect=False
            )
        made = mesh.uv_layers.new(name=_UNWRAP, do_init=False)
        made.data.foreach_set("uv", read(scaled.uv_layers.active.data, "uv", 2).ravel())
    finally:
        bpy.data.meshes.remove(scaled)
    return made.name, True
