"""Our own UV map among the user's, and an unwrap for baking and painting."""

import math
from typing import Any

import bpy
import numpy as np

from .. import compat
from ..data import modes
from ..data.meshes import corners_of, read
from ..engine import api
from . import shapes
from .faces import Faces

NAME = "TexGAN"
_UNWRAP = "Unwrap"
_MOST = 8  # that Blender allows
_ISLAND_MARGIN = 0.02


def faces_of(mesh: bpy.types.Mesh, matrix: Any) -> Faces:
    world, vertices = np.array(matrix), read(mesh.loops, "vertex_index", dtype=np.int32)
    return Faces(
        (read(mesh.vertices, "co", 3) @ world[:3, :3].T + world[:3, 3])[vertices],
        vertices,
        read(mesh.loops, "edge_index", dtype=np.int32),
        read(mesh.polygons, "loop_total", dtype=np.int32),
        bool(np.linalg.det(world) < 0),
    )


def coordinates(mesh: bpy.types.Mesh, name: str) -> Any:
    return read(mesh.uv_layers[name].data, "uv", 2).astype(float)


def users_map(mesh: bpy.types.Mesh) -> str:
    """The name of the user's map that renders, or "" if there is none."""
    theirs = sorted((not m.active_render, n, m.name) for n, m in enumerate(mesh.uv_layers) if m.name != NAME)
    return str(theirs[0][2]) if theirs else ""


def has_room(mesh: bpy.types.Mesh) -> bool:
    return NAME in mesh.uv_layers or len(mesh.uv_layers) < _MOST


def write(mesh: bpy.types.Mesh, uv: Any) -> None:
    """Ours comes first and is active: FBX importers and game engines take the first, OBJ and solid
    shading the active one. The user's keep their names and contents, and theirs still renders.
    """
    layers = mesh.uv_layers
    if NAME not in layers:
        rendered = users_map(mesh)
        theirs = {m.name: (read(m.data, "uv", 2), read(m.data, "pin_uv", dtype=bool)) for m in layers}
        layers.new(name=NAME, do_init=False)
        for name, (values, pins) in theirs.items():  # Blender cannot reorder them
            layers.remove(layers[name])
            layers.new(name=name, do_init=False).data.foreach_set("uv", values.ravel())
            if pins.any():
                compat.make_room_for_pins(mesh, name)
                layers[name].data.foreach_set("pin_uv", pins)
        layers[rendered or NAME].active_render = True
    layers[NAME].data.foreach_set("uv", uv.astype(np.float32).ravel())
    layers.active = layers[NAME]
    mesh.update()


def remove(mesh: bpy.types.Mesh) -> None:
    if NAME in mesh.uv_layers:
        rendered = users_map(mesh)
        mesh.uv_layers.remove(mesh.uv_layers[NAME])
        if rendered:
            mesh.uv_layers.active = mesh.uv_layers[rendered]
            mesh.uv_layers[rendered].active_render = True


def unwrap_of(context: bpy.types.Context, obj: bpy.types.Object, chosen: Any) -> tuple[str, bool]:
    """The name of a map in which no two `chosen` faces overlap, and whether it had to be made."""
    mesh = obj.data
    faces, corners = faces_of(mesh, obj.matrix_world).only(chosen), corners_of(mesh, chosen)
    for name in (users_map(mesh), *mesh.uv_layers.keys()):
        if name not in ("", NAME) and shapes.is_unique(faces, coordinates(mesh, name)[corners]):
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
