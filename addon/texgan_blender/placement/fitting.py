"""Fitting an object to the materials that it has.

Size and rotation are in the UVs, where one unit is one tile, and not in a Mapping node: solid shading
ignores that node, OBJ and many engines drop it, and it would leave the normal map's tangents unturned.
"""

import math
import zlib
from collections.abc import Iterator
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from ..data.meshes import corners_of, faces_with, read
from ..shading import projection
from . import courses, displacement, grain, shapes, uv_maps, uv_modifier
from .faces import Faces

_ROUNDING = {"MULTIRES", "REMESH", "SKIN", "SUBSURF"}  # modifiers after which a box is no box
_DEFORMING = {"ARMATURE", "CLOTH", "SOFT_BODY"}
_FITTED = "texgan_fit"  # an object's property: its `shape_of` when it was fitted
_LAID = "texgan_laid"  # an object's property: its `_layouts_of` when it was fitted
_STATE = "texgan_state"  # an object's property: its `_state_of` when `keep_up` last acted
_MENDED = "texgan_mended"  # an object's property: it was given the UV modifier, so a missing one was deleted
_NEAR = 64.0  # the blended projection is anchored within this of the origin, for float32's sake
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


def choose(obj: bpy.types.Object, chosen: Any, patterned: bool, grained: bool = False) -> str:
    """The placement that suits the `chosen` faces. Blending spoils a regular pattern more than seams do."""
    if obstacle(obj, "ARCHITECTURE"):
        return "BLENDED"
    mesh = obj.data
    modifiers = {m.type for m in obj.modifiers if getattr(m, "subdivision_type", "") != "SIMPLE"}
    unwrapped = bool(uv_maps.users_map(mesh))
    if unwrapped and (modifiers & _DEFORMING or mesh.shape_keys):
        return "OWN"  # it would swim through a projection
    if not chosen.any():
        return "ARCHITECTURE" if mesh.polygons else "BLENDED"
    faces = _final_faces(obj, chosen)
    if not modifiers & _ROUNDING and (
        shapes.is_built(faces) or (grained and shapes.is_built(grain.stood_up(faces)[0]))
    ):
        return "ARCHITECTURE"
    return "OWN" if unwrapped and patterned and read(mesh.edges, "use_seam", dtype=bool).any() else "BLENDED"


def _final_faces(obj: bpy.types.Object, chosen: Any) -> Faces:
    """The chosen faces; or what geometry nodes and the like make of them, if all are chosen."""
    if chosen.all() and displacement.is_remeshed(obj):
        evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
        if evaluated.polygons:
            return uv_maps.faces_of(evaluated, obj.matrix_world)
    return uv_maps.faces_of(obj.data, obj.matrix_world).only(chosen)


def is_skewed(obj: bpy.types.Object) -> bool:
    scales = np.abs(obj.matrix_world.to_scale())
    return bool(scales.max() > _SKEWED * scales.min())


def materials_of(obj: bpy.types.Object) -> list[Any]:
    """Its TexGAN materials that are laid through our UV map, each once. Linked ones count too."""
    found = dict.fromkeys(slot.material for slot in obj.material_slots)
    return [m for m in found if m and m.texgan.version and m.texgan.placement != "TILE"]


def needs_refit(obj: bpy.types.Object) -> bool:
    """Whether it has been scaled or tilted since it was fitted, or never was."""
    if not materials_of(obj):
        return False
    return obj.get(_FITTED) is None or not np.allclose(obj[_FITTED], shape_of(obj), rtol=0.02, atol=1e-3)


def shape_of(obj: bpy.types.Object) -> list[float]:
    """The part of an object's transform that its UVs depend on: all but its location and its heading."""
    linear = np.array(obj.matrix_world)[:3, :3]
    return [*(linear.T @ linear).ravel().tolist(), *linear[2].tolist(), float(np.sign(np.linalg.det(linear)))]


def fit(obj: bpy.types.Object) -> None:
    """In object mode: lay the object's UVs for its materials, and mark where it may be displaced."""
    materials = materials_of(obj)
    obj[_FITTED] = shape_of(obj)
    if any(material.texgan.placement == "BLENDED" for material in materials):
        location: Any = np.array(obj.matrix_world.translation)
        projection.anchor(obj, (projection.TILT, projection.ORIGIN), location - np.fmod(location, _NEAR))
    if materials:
        displacement.mark(obj, materials)
    if obj.type != "MESH":
        return
    unwraps = {m.texgan.unwrap if m.texgan.placement == "BAKED" else "" for m in materials}
    if len(unwraps) == 1 and list(unwraps) == uv_maps.users_maps(obj.data) and obj.data.users == 1:
        uv_maps.remove(obj.data)  # it would only repeat the one unwrap
    elif materials and obj.data.polygons and uv_maps.has_room(obj.data):
        _pin_coordinates(obj)
        uv_maps.write(obj.data, _laid(obj, materials))
    _set_up_modifier(obj)
    obj[_LAID] = _layouts_of(materials)
    obj[_STATE] = "" if displacement.is_remeshed(obj) else _state_of(obj, obj.data)


def keep_up(obj: bpy.types.Object, evaluated: bpy.types.Mesh) -> None:
    """In object mode, after a mesh object has changed: redo the parts of `fit` that have become outdated."""
    materials = materials_of(obj)
    if materials and not obj.data.library and _has_new_material(obj, materials):
        fit(obj)
    if obj.get(_STATE) is None or obj[_STATE] == _state_of(obj, evaluated):
        return
    _lay_new_faces(obj, materials)
    deleted = obj.get(_MENDED) and not any(map(uv_modifier.is_ours, obj.modifiers))
    if not (deleted and uv_modifier.is_needed(obj)):
        _set_up_modifier(obj)
    if materials:
        displacement.mark(obj, materials, evaluated)
    obj[_STATE] = _state_of(obj, evaluated)


def _lay_new_faces(obj: bpy.types.Object, materials: list[Any]) -> None:
    """Lay the faces that an extrusion or an applied modifier has left with UVs of no area. Others stay."""
    mesh = obj.data
    built = [faces_with(obj, m) for m in materials if m.texgan.placement == "ARCHITECTURE"]
    if not built or not mesh.polygons or mesh.library or uv_maps.NAME not in mesh.uv_layers:
        return
    uv = uv_maps.coordinates(mesh, uv_maps.NAME)
    faces = uv_maps.faces_of(mesh, obj.matrix_world)
    flat = (np.any(built, 0) & shapes.are_collapsed(faces, uv))[faces.face]
    if flat.any():
        uv[flat] = _laid(obj, materials)[flat]
        uv_maps.write(mesh, uv)


def _has_new_material(obj: bpy.types.Object, materials: list[Any]) -> bool:
    """Whether it was given one by hand, and can be fitted to it without changing another object."""
    if uv_maps.NAME not in obj.data.uv_layers:
        return obj.get(_FITTED) is None
    if obj.get(_LAID) is None or obj.data.users > 1:
        return False
    return not set(_layouts_of(materials).split()) <= set(obj[_LAID].split())


def _layouts_of(materials: list[Any]) -> str:
    """A word for each material, which differs if it needs other UVs. Names would change too often."""
    layouts = ((m.texgan.placement, m.texgan.grain, m.texgan.tile[:]) for m in materials)
    return " ".join(f"{zlib.crc32(repr(layout).encode()):x}" for layout in layouts)


def _state_of(obj: bpy.types.Object, evaluated: bpy.types.Mesh) -> str:
    """What the UV modifier and the marks for displacement depend on, as far as it is quick to tell."""
    fineness = len(evaluated.vertices).bit_length() if displacement.is_remeshed(obj) else 0
    stack = [
        m.type
        for m in obj.modifiers
        if uv_modifier.makes_faces(m) or uv_modifier.is_ours(m) or m.type == "EDGE_SPLIT"
    ]
    worn = [(m.name, round(m.texgan_adjust.scale, 2)) for m in materials_of(obj)]
    mesh = len(obj.data.loops), getattr(obj.data, "normals_domain", "")
    return f"{zlib.crc32(repr((fineness, stack, worn, mesh, displacement.levels(obj))).encode()):x}"


def _pin_coordinates(obj: bpy.types.Object) -> None:
    """A modifier that asks for UVs on a mesh without any uses local coordinates, and must go on doing so."""
    for modifier in obj.modifiers if not obj.data.uv_layers else ():
        if getattr(modifier, "texture_coords", "") == "UV":
            modifier.texture_coords = "LOCAL"


def _laid(obj: bpy.types.Object, materials: list[Any]) -> Any:
    """Our UV map's coordinates. Faces with other materials get a copy of the user's UVs, for exporters."""
    mesh = obj.data
    faces = uv_maps.faces_of(mesh, obj.matrix_world)
    theirs = uv_maps.users_map(mesh)
    own = uv_maps.coordinates(mesh, theirs) if theirs else shapes.boxed(faces)
    uv = own.copy()
    for material in materials:
        made = material.texgan
        chosen = faces_with(obj, material)
        corners = chosen[faces.face]
        if made.placement == "BAKED":
            if made.unwrap in mesh.uv_layers:
                uv[corners] = uv_maps.coordinates(mesh, made.unwrap)[corners]
        elif chosen.any():
            its_faces = faces.only(chosen)
            lengths = _in_world_units(material, its_faces, own[corners])
            uv[corners] = shapes.near_origin(its_faces, lengths @ np.reshape(made.laid, (2, 2)).T)
    return uv


def _follows_grain(made: Any) -> bool:
    return bool(made.grain and made.along_parts and made.placement == "ARCHITECTURE")


def _in_world_units(material: bpy.types.Material, faces: Faces, own: Any) -> Any:
    made = material.texgan
    if made.placement == "ARCHITECTURE":
        tile = np.array(made.tile) * material.texgan_adjust.scale
        return grain.lay(faces, tile, made.grain) if _follows_grain(made) else courses.lay(faces, tile[0])
    if made.placement == "OWN":
        return shapes.at_life_size(faces, own)
    return shapes.boxed(faces)  # for exports that are not baked


def _set_up_modifier(obj: bpy.types.Object) -> None:
    laid = [m for m in materials_of(obj) if m.texgan.placement in uv_modifier.PLACEMENTS]
    projections = [_projection(obj, material) for material in laid] if uv_modifier.is_needed(obj) else []
    uv_modifier.set_up(obj, projections)
    if projections:
        obj[_MENDED] = True
    else:
        obj.pop(_MENDED, None)


def _projection(obj: bpy.types.Object, material: bpy.types.Material) -> uv_modifier.Projection:
    """The frame in which the object's own faces were laid, so that courses go on into a reveal."""
    made = material.texgan
    world = np.array(obj.matrix_world)
    to_tiles = np.reshape(made.laid, (2, 2))
    heading = math.atan2(world[1, 0], world[0, 0])
    turn = np.array(Matrix.Rotation(-heading, 3, "Z"))  # floors follow the object's axes
    if _follows_grain(made) and obj.data.polygons and not obj.data.is_editmode:
        parts, frames, elongated = grain.part_frames(uv_maps.faces_of(obj.data, world))
        if elongated[largest := np.bincount(parts).argmax()]:
            turn = frames[largest]
            to_tiles = to_tiles @ grain.QUARTER_TURN if made.grain == "x" else to_tiles
    frame = turn @ world[:3, :3]
    frame[0] *= np.sign(np.linalg.det(frame))  # or a mirrored object's normals would point inward
    period = shapes.NEAR_TILES / np.linalg.norm(to_tiles[:, 1])
    return uv_modifier.Projection(material, frame, math.fmod(turn[2] @ world[:3, 3], period), to_tiles)


def users_of(data: Any) -> list[Any]:
    return [obj for obj in bpy.data.objects if obj.data == data and obj.users]


def wearers(material: bpy.types.Material) -> Iterator[Any]:
    """The objects that have the material in a slot."""
    return (obj for obj in bpy.data.objects if any(slot.material == material for slot in obj.material_slots))


def world_to_tile(material: bpy.types.Material) -> Any:
    """The 2 x 2 matrix from lengths on the surface to tiles."""
    sliders = material.texgan_adjust
    cos, sin = math.cos(sliders.rotation), math.sin(sliders.rotation)
    return np.array([[cos, sin], [-sin, cos]]) / (sliders.scale * np.array(material.texgan.tile)[:, None])


def follow(material: bpy.types.Material) -> None:
    """After a change of the tile's size or rotation: turn and scale the UVs that are laid for it."""
    made = material.texgan
    wanted = world_to_tile(material)
    change = wanted @ np.linalg.inv(np.reshape(made.laid, (2, 2)))
    made.laid = wanted.ravel()
    if made.placement in ("TILE", "BAKED") or np.allclose(change, np.eye(2), atol=1e-6):
        return
    objects = [obj for obj in wearers(material) if obj.type == "MESH"]
    for obj in objects:
        if not obj.library and any(map(uv_modifier.is_ours, obj.modifiers)):
            _set_up_modifier(obj)
    for mesh, obj in {obj.data: obj for obj in objects}.items():
        if mesh.library or uv_maps.NAME not in mesh.uv_layers:
            continue
        if mesh.is_editmode:
            _transform_while_editing(obj, material, Matrix(change.tolist()))
            continue
        uv = uv_maps.coordinates(mesh, uv_maps.NAME)
        corners = corners_of(mesh, faces_with(obj, material))
        uv[corners] = uv[corners] @ change.T
        uv_maps.write(mesh, uv)


def _transform_while_editing(obj: bpy.types.Object, material: bpy.types.Material, change: Any) -> None:
    import bmesh  # type: ignore[import-not-found, unused-ignore]

    edited = bmesh.from_edit_mesh(obj.data)
    layer = edited.loops.layers.uv.get(uv_maps.NAME)
    slots = obj.material_slots
    has = {number for number, slot in enumerate(slots) if slot.material == material}
    for corner in (corner for face in edited.faces if face.material_index in has for corner in face.loops):
        corner[layer].uv = change @ corner[layer].uv
    bmesh.update_edit_mesh(obj.data, loop_triangles=False, destructive=False)
