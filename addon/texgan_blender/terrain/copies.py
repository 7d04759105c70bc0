"""A duplicated terrain shares its data with the original, and gets its own before it is changed."""

from typing import Any

import bpy

from ..data import images
from ..data.tree import tagged
from . import land, shading


def make_single_user(obj: bpy.types.Object) -> None:
    """Copy whatever an edit of `obj` would change, if another object shows it too."""
    if _is_shared(obj.data):
        obj.data = obj.data.copy()
    if (modifier := land.displacement_of(obj)) and modifier.texture and _is_shared(modifier.texture):
        modifier.texture = modifier.texture.copy()
    material = land.material_of(obj)
    if not material:
        return
    slots = [slot for slot in obj.material_slots if slot.material == material]
    if material.library or (material.users > 1 and _other_terrains_with(material, obj)):
        material = material.copy()
        for slot in slots:
            slot.material = material
    tree = material.node_tree
    if (node := tagged(tree, "layers")) and node.node_tree and _is_shared(node.node_tree):
        node.node_tree = node.node_tree.copy()
    theirs = {image for other in _other_terrains(obj) for image in land.images_of(other).values()}
    for name in shading.MAPS:
        image = getattr(tagged(tree, name), "image", None)
        if image and (image.library or image in theirs):
            _swap(image, copy_of(image), [*tree.nodes, modifier and modifier.texture])


def copy_of(image: bpy.types.Image) -> Any:
    """Copy an image with its unsaved pixels, which Blender's own copy may leave behind."""
    copy = image.copy()
    if image.is_dirty:
        copy.pixels.foreach_set(images.pixels_of(image)[::-1].ravel())
    return copy


def _is_shared(data: Any) -> bool:
    return bool(data.library or data.users - data.use_fake_user > 1)


def _other_terrains(obj: bpy.types.Object) -> list[Any]:
    return [other for other in bpy.data.objects if other != obj and other.texgan.version]


def _other_terrains_with(material: bpy.types.Material, obj: bpy.types.Object) -> bool:
    return any(slot.material == material for other in _other_terrains(obj) for slot in other.material_slots)


def _swap(old: bpy.types.Image, new: bpy.types.Image, readers: list[Any]) -> None:
    for reader in readers:
        if getattr(reader, "image", None) == old:
            reader.image = new
