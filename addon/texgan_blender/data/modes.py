"""Borrowing Blender's mode and selection, and giving them back."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bpy


@contextmanager
def object_mode(context: bpy.types.Context) -> Iterator[None]:
    """In any other mode a mesh's arrays may be out of date, and what is written to them is lost."""
    active = context.view_layer.objects.active
    mode: Any = active.mode if active else "OBJECT"
    if mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    context.view_layer.update()  # for the matrices of objects that a script has just moved
    try:
        yield
    finally:
        if mode != "OBJECT":
            bpy.ops.object.mode_set(mode=mode)


@contextmanager
def editing(context: bpy.types.Context, mesh: bpy.types.Mesh) -> Iterator[None]:
    """From object mode: edit mode on a mesh that has no object, for operators that need it."""
    objects = context.view_layer.objects
    active = objects.active
    selected = list(objects.selected)
    holder = bpy.data.objects.new("TexGAN", mesh)
    context.scene.collection.objects.link(holder)
    for obj in selected:
        obj.select_set(False)
    objects.active = holder
    holder.select_set(True)
    try:
        bpy.ops.object.mode_set(mode="EDIT")
        yield
    finally:
        bpy.ops.object.mode_set(mode="OBJECT")
        bpy.data.objects.remove(holder)
        objects.active = active
        for obj in selected:
            obj.select_set(True)


def show_shading(context: bpy.types.Context) -> None:
    """Switch to Material Preview: solid shading knows neither our UV map nor what the nodes do."""
    for area in context.screen.areas if context.screen else ():
        if area.type == "VIEW_3D" and area.spaces.active.shading.type == "SOLID":
            area.spaces.active.shading.type = "MATERIAL"


def paint_in_editor(context: bpy.types.Context, image: bpy.types.Image) -> None:
    """Show the image with a brush, in an image editor that is open or else in a new window."""
    if bpy.app.background:
        return
    windows = context.window_manager.windows
    editor = next((a for window in windows for a in window.screen.areas if a.ui_type == "IMAGE_EDITOR"), None)
    if not editor:
        bpy.ops.wm.window_new()
        editor = windows[-1].screen.areas[0]
        editor.ui_type = "IMAGE_EDITOR"
    space = editor.spaces.active
    space.image = image
    space.ui_mode = "PAINT"
    space.show_region_tool_header = True  # which has the brush's colour
    space.overlay.show_overlays = False  # the object's unwrap says nothing about this image
