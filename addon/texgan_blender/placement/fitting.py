"""Fitting an object to the materials that it has.

Size and rotation are in the UVs, where one unit is one tile, and not in a Mapping node: solid shading
ignores that node, OBJ and many engines drop it, and it would leave the normal map's tangents unturned.
"""

import math
from collections.abc import Iterator
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from ..data.meshes import corners_of, faces_with, read
from ..shading import projection
from . import courses, shapes, uv_maps

_ROUNDING = {"MULTIRES", "REMESH", "SKIN", "SUBSURF"}  # modifiers after which a box is no box
_DEFORMING = {"ARMATURE", "CLOTH", "SOFT_BODY"}
_FITTED = "texgan_fit"  # an object's property: its `shape_of` when it was fitted
_SKEWED = 1.1  # the ratio of an object's scales from which its normal maps need correcting


def obstacle(obj: bpy.types.Object, placement: str) -> str:
    """Why `obj` cannot have that placement, or ""."""
    if placement in ("BLENDED", "TILE"):
        return ""
    if obj.type != "MESH":
        return f"{obj.name!r} is not a mesh. Convert it, or choose the blended projection."
    if not uv_maps.has_room(obj.data):
        return f"{obj.name!r} has no room for another UV map. Remove one, or choose the blended projection."
    if placement == "OWN" and not uv_maps.users_map(obj.data):
        return f"{obj.name!r} has no UVs of its own. Unwrap it, or choose another placement."
    return ""


def choose(obj: bpy.types.Object, chosen: Any, patterned: bool) -> str:
    """The placement that suits the `chosen` faces. A pattern suffers more from blending than from seams."""
    if obstacle(obj, "ARCHITECTURE"):
        return "BLENDED"
    mesh = obj.data
    modifiers = {m.type for m in obj.modifiers if getattr(m, "subdivision_type", "") != "SIMPLE"}
    unwrapped = bool(uv_maps.users_map(mesh))
    if unwrapped and (modifiers & _DEFORMING or mesh.shape_keys):
        return "OWN"  # it would swim through a projection
    if not chosen.any():
        return "ARCHITECTURE" if mesh.polygons else "BLENDED"
    if not modifiers & _ROUNDING and shapes.is_built(uv_maps.faces_of(mesh, obj.matrix_world).only(chosen)):
        return "ARCHITECTURE"
    return "OWN" if unwrapped and patterned and read(mesh.edges, "use_seam", dtype=bool).any() else "BLENDED"


def is_skewed(obj: bpy.types.Object) -> bool:
    scales = np.abs(obj.matrix_world.to_scale())
    return bool(scales.max() > _SKEWED * scales.min())


def materials_of(obj: bpy.types.Object) -> list[Any]:
    """Those of ours that are laid through our UV map, each once."""
    found = dict.fromkeys(slot.material for slot in obj.material_slots)
    return [m for m in found if m and m.texgan.version and m.texgan.placement != "TILE"]


def needs_refit(obj: bpy.types.Object) -> bool:
    """Whether it has been scaled or tilted since, or was given the material by hand."""
    if not materials_of(obj):
        return False
    return obj.get(_FITTED) is None or not np.allclose(obj[_FITTED], shape_of(obj), rtol=0.02, atol=1e-3)


def shape_of(obj: bpy.types.Object) -> list[float]:
    """What of its transform the UVs depend on: all but its place and its heading."""
    linear = np.array(obj.matrix_world)[:3, :3]
    return [*(linear.T @ linear).ravel().tolist(), *linear[2].tolist(), float(np.sign(np.linalg.det(linear)))]


def fit(obj: bpy.types.Object) -> None:
    """In object mode. Faces with other materials get a copy of the user's UVs, for exporters."""
    obj[_FITTED] = shape_of(obj)
    if any(material.texgan.placement == "BLENDED" for material in materials_of(obj)):
        _anchor(obj)
    mesh = obj.data
    if obj.type != "MESH" or not mesh.polygons or not uv_maps.has_room(mesh) or not materials_of(obj):
        return
    faces, theirs = uv_maps.faces_of(mesh, obj.matrix_world), uv_maps.users_map(mesh)
    own = uv_maps.coordinates(mesh, theirs) if theirs else shapes.boxed(faces)
    uv = own.copy()
    for material in materials_of(obj):
        made, chosen = material.texgan, faces_with(obj, material)
        corners = chosen[faces.face]
        if not chosen.any():
            continue
        if made.placement == "BAKED":
            if made.unwrap in mesh.uv_layers:
                uv[corners] = uv_maps.coordinates(mesh, made.unwrap)[corners]
            continue
        if made.placement == "ARCHITECTURE":
            laid = courses.lay(faces.only(chosen), made.tile[0] * material.texgan_adjust.scale)
        elif made.placement == "OWN":
            laid = shapes.at_life_size(faces.only(chosen), own[corners])
        else:  # for solid shading, and for exports that are not baked
            laid = shapes.boxed(faces.only(chosen))
        uv[corners] = laid @ np.reshape(made.laid, (2, 2)).T
    uv_maps.write(mesh, uv)


def _anchor(obj: bpy.types.Object) -> None:
    """Where the projection stands upright. From here on it moves with the object."""
    turn = obj.matrix_world.to_3x3().normalized()
    if turn.is_negative:
        turn = Matrix.Diagonal((-1, 1, 1)) @ turn
    obj[projection.TILT], obj[projection.ORIGIN] = list(turn.to_euler()), list(obj.matrix_world.translation)
    obj.update_tag()


def users_of(data: Any) -> list[Any]:
    return [obj for obj in bpy.data.objects if obj.data == data and obj.users]


def wearers(material: bpy.types.Material) -> Iterator[Any]:
    return (obj for obj in bpy.data.objects if any(slot.material == material for slot in obj.material_slots))


def world_to_tile(material: bpy.types.Material) -> Any:
    """The 2 x 2 matrix from lengths on the surface to tiles."""
    sliders = material.texgan_adjust
    cos, sin = math.cos(sliders.rotation), math.sin(sliders.rotation)
    return np.array([[cos, sin], [-sin, cos]]) / (sliders.scale * np.array(material.texgan.tile)[:, None])


def follow(material: bpy.types.Material) -> None:
    """After a change of the tile's size or rotation: turn and scale the UVs that are laid for it."""
    made, wanted = material.texgan, world_to_tile(material)
    change = wanted @ np.linalg.inv(np.reshape(made.laid, (2, 2)))
    made.laid = wanted.ravel()
    if made.placement in ("TILE", "BAKED") or np.allclose(change, np.eye(2), atol=1e-6):
        return
    for mesh, obj in {obj.data: obj for obj in wearers(material) if obj.type == "MESH"}.items():
        if mesh.library or uv_maps.NAME not in mesh.uv_layers:
            continue
        if mesh.is_editmode:
            _transform_while_editing(obj, material, Matrix(change.tolist()))
            continue
        uv, corners = uv_maps.coordinates(mesh, uv_maps.NAME), corners_of(mesh, faces_with(obj, material))
        uv[corners] = uv[corners] @ change.T
        mesh.uv_layers[uv_maps.NAME].data.foreach_set("uv", uv.astype(np.float32).ravel())
        mesh.update()


def _transform_while_editing(obj: bpy.types.Object, material: bpy.types.Material, change: Any) -> None:
    import bmesh  # type: ignore[import-not-found, unused-ignore]

    edited = bmesh.from_edit_mesh(obj.data)
    layer, slots = edited.loops.layers.uv.get(uv_maps.NAME), obj.material_slots
    has = {number for number, slot in enumerate(slots) if slot.material == material}
    for corner in (corner for face in edited.faces if face.material_index in has for corner in face.loops):
        corner[layer].uv = change @ corner[layer].uv
    bmesh.update_edit_mesh(obj.data, loop_triangles=False, destructive=False)
