"""Making our UV map the first one for the duration of an export.

OBJ has one UV channel, FBX importers take the first, and so does Godot from a glTF. Our map trades places
with the user's first, so a lightmap and every other map keep their channels. What is needed to undo the
swap is stored on the mesh, so that it can be undone after Ctrl+Z too.
"""

from typing import Any

import bpy
import numpy as np

from ..data.meshes import UV_MAP, corners_of, faces_with, read
from ..placement import fitting, uv_maps, uv_modifier
from ..placement.geometry_graph import GeometryGraph

_BEFORE = "texgan_swapped"  # a mesh's property: the names of its first, active and rendering maps
_NAMED = "texgan_named"  # an object's property: the modifiers that were given the active map's name
_ORDERING = "texgan_ordering"  # the property that marks the node groups of `_restore_order`
_UV_FIELDS = ("uv_layer", "mask_tex_uv_layer")  # of modifiers; empty means the active map


def swap_in() -> None:
    """In object mode."""
    meshes = [obj for obj in bpy.data.objects if obj.type == "MESH" and UV_MAP in obj.data.uv_layers]
    wearers = {obj.data: obj for obj in meshes if fitting.materials_of(obj) and _BEFORE not in obj.data}
    for obj in meshes:
        if obj.data in wearers and obj.data.uv_layers.active:
            _name_active_map(obj)
    for mesh, obj in wearers.items():
        layers = mesh.uv_layers
        rendering = next((layer for layer in layers if layer.active_render), layers[0])
        mesh[_BEFORE] = {
            "first": layers[0].name,
            "active": (layers.active or layers[0]).name,
            "rendering": rendering.name,
        }
        _refresh_other_faces(obj)
        _swap(mesh, layers[0].name, active=UV_MAP, rendering=UV_MAP)
    for obj in meshes:
        if obj.data in wearers and bpy.app.version >= (5, 0) and uv_modifier.is_needed(obj):
            _restore_order(obj)


def swap_back() -> None:
    """In object mode."""
    for mesh in swapped():
        before = mesh[_BEFORE].to_dict()
        del mesh[_BEFORE]
        if all(name in mesh.uv_layers for name in (UV_MAP, *before.values())):
            _swap(mesh, before["first"], before["active"], before["rendering"])
    for obj in (obj for obj in bpy.data.objects if obj.get(_NAMED)):
        for name, field in obj[_NAMED].items():
            if name in obj.modifiers:
                setattr(obj.modifiers[name], field, "")
        del obj[_NAMED]
    if groups := {group for group in bpy.data.node_groups if group.get(_ORDERING)}:
        for obj in bpy.data.objects:
            for modifier in [m for m in obj.modifiers if getattr(m, "node_group", None) in groups]:
                obj.modifiers.remove(modifier)
        bpy.data.batch_remove(groups)


def swapped() -> list[Any]:
    return [mesh for mesh in bpy.data.meshes if mesh.get(_BEFORE)]


def _name_active_map(obj: bpy.types.Object) -> None:
    """Modifiers that read the active map must go on reading the same one."""
    unnamed = {m.name: field for m in obj.modifiers for field in _UV_FIELDS if getattr(m, field, None) == ""}
    for name, field in unnamed.items():
        setattr(obj.modifiers[name], field, obj.data.uv_layers.active.name)
    if unnamed:
        obj[_NAMED] = unnamed


def _restore_order(obj: bpy.types.Object) -> None:
    """Blender 5's Boolean may put the cutter's maps first. Add a modifier that stores the others anew."""
    graph = GeometryGraph("TexGAN export")
    graph.group[_ORDERING] = True
    geometry = graph.input("Geometry", "Geometry")
    for name in obj.data.uv_layers.keys()[1:]:
        for source, target in ((name, _ORDERING), (_ORDERING, name)):
            uv = graph.node("GeometryNodeInputNamedAttribute", source, data_type="FLOAT_VECTOR")[0]
            inputs = geometry, None, target, uv
            geometry = graph.node(
                "GeometryNodeStoreNamedAttribute", *inputs, data_type="FLOAT2", domain="CORNER"
            )[0]
            geometry = graph.node("GeometryNodeRemoveAttribute", geometry, Name=source)[0]
    graph.output("Geometry", geometry, "Geometry")
    active = obj.modifiers.active
    obj.modifiers.new(graph.group.name, "NODES").node_group = graph.group
    obj.modifiers.active = active


def _refresh_other_faces(obj: bpy.types.Object) -> None:
    """Faces with other materials need the user's present UVs in the first channel."""
    mesh = obj.data
    others = ~np.any([faces_with(obj, material) for material in fitting.materials_of(obj)], 0)
    if others.any() and (theirs := uv_maps.users_map(mesh)):
        corners = corners_of(mesh, others)
        uv = uv_maps.coordinates(mesh, UV_MAP)
        uv[corners] = uv_maps.coordinates(mesh, theirs)[corners]
        uv_maps.write(mesh, uv)


def _swap(mesh: bpy.types.Mesh, other: str, active: str, rendering: str) -> None:
    """Blender cannot reorder UV maps, so `other` and ours exchange their names and coordinates."""
    layers = mesh.uv_layers
    if other != UV_MAP:
        one, two = layers.find(other), layers.find(UV_MAP)
        theirs, ours = read(layers[one].data, "uv", 2), read(layers[two].data, "uv", 2)
        layers[one].data.foreach_set("uv", ours.ravel())
        layers[two].data.foreach_set("uv", theirs.ravel())
        for number, name in ((two, f"{UV_MAP} swap"), (one, UV_MAP), (two, other)):
            layers[number].name = name
    layers.active = layers[active]
    layers[rendering].active_render = True
    mesh.update()
