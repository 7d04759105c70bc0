"""Painting a mask on the terrain with Blender's own brushes, or opening one from a file."""

from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.props import StringProperty

from ..data import images
from . import copies, land, live, masks, record
from .brush import OnTerrain

_SIDE = 512  # of a new mask
_KEY = StringProperty(
    description="Whose mask: layer_0 to layer_7, or scatter_ and a kind", options={"HIDDEN"}
)


class PaintMask(OnTerrain):
    bl_idname = "texgan.paint_terrain_mask"
    bl_label = "Paint mask"
    bl_description = "Paint on the terrain where this belongs: white adds it, and black takes it away"
    bl_options = {"UNDO"}

    key: _KEY

    def run(self, context: bpy.types.Context) -> None:
        obj = context.object
        live.follow(obj)
        entry = masks.entry_of(obj, self.key)
        if not entry.image:
            entry.image = _new_mask(obj, self.key)
        elif any(
            other != obj and entry.image in masks.pictures_of(other).values() for other in bpy.data.objects
        ):
            entry.image = copies.copy_of(entry.image)
        if not bpy.app.background:
            paint = context.scene.tool_settings.image_paint
            paint.mode = "IMAGE"
            paint.canvas = entry.image
            bpy.ops.object.mode_set(mode="TEXTURE_PAINT")


class OpenMask(OnTerrain):
    bl_idname = "texgan.open_terrain_mask"
    bl_label = "Open mask"
    bl_description = "Use a grey picture, which spans the whole terrain, as the mask"
    bl_options = {"UNDO"}

    key: _KEY
    filepath: StringProperty(subtype="FILE_PATH")
    filter_image: bpy.props.BoolProperty(default=True, options={"HIDDEN"})
    filter_folder: bpy.props.BoolProperty(default=True, options={"HIDDEN"})

    def invoke(self, context: bpy.types.Context, _: Any) -> set[Any]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def run(self, context: bpy.types.Context) -> None:
        image = images.open_picture(Path(bpy.path.abspath(self.filepath)))
        image.colorspace_settings.is_data = True
        images.pack_in(image)
        live.follow(context.object)
        masks.entry_of(context.object, self.key).image = image
        live.update(context.object)


def _new_mask(obj: bpy.types.Object, key: str) -> Any:
    """A neutral mask: a layer's present weights, or for scatter the grey that follows its rules."""
    size = record.job_of(obj).size
    columns, rows = (max(2, round(_SIDE * side / max(size))) for side in size)
    pixels = np.full((rows, columns, 4), (0.5, 0.5, 0.5, 1), np.float32)
    numbers = {masks.layer_key(number): number for number in range(len(record.layers_of(obj)))}
    if key in numbers:
        picture, channel = divmod(numbers[key], 4)
        weights = live.follow(obj).canvas.plane(("splat", "splat2")[picture], channel)
        pixels[..., :3] = land.resized(weights, rows, columns)[..., None]
    image = bpy.data.images.new(f"{obj.name} {key}", columns, rows, is_data=True)
    image.pixels.foreach_set(pixels[::-1].ravel())
    images.pack_in(image)
    return image


CLASSES = (PaintMask, OpenMask)
