"""The objects that belong to a terrain, as its children: its water, its bridges and its scatter."""

from typing import Any

import bpy

_ROLE = "texgan_part"


def find(obj: bpy.types.Object, role: str) -> Any:
    return next((child for child in obj.children if child.get(_ROLE) == role and not child.library), None)


def all_in(scene: bpy.types.Scene, role: str) -> list[Any]:
    return [
        obj for obj in scene.objects if obj.get(_ROLE) == role and obj.parent and obj.parent.texgan.version
    ]


def owner_of(obj: Any) -> Any:
    """The terrain that `obj` is a part of, or else `obj` itself."""
    return obj.parent if obj and _ROLE in obj and obj.parent else obj


def emptied(obj: bpy.types.Object, role: str) -> Any:
    """The part, made if it is missing, with an empty mesh. Its materials and modifiers stay."""
    part = find(obj, role)
    if not part:
        part = bpy.data.objects.new(f"{obj.name} {role}", bpy.data.meshes.new(f"{obj.name} {role}"))
        part[_ROLE] = role
        part.parent = obj
        for collection in obj.users_collection:
            collection.objects.link(part)
    if part.mode == "EDIT":
        bpy.ops.object.mode_set(mode="OBJECT")
    if part.data.users > 1 or part.data.library:
        part.data = part.data.copy()
    part.data.clear_geometry()
    return part


def remove(obj: bpy.types.Object, role: str) -> None:
    if part := find(obj, role):
        mesh = part.data
        bpy.data.objects.remove(part)
        if not mesh.users:
            bpy.data.meshes.remove(mesh)
