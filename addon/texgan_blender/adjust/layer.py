"""Laying a second material over the first: moss on stone, or sand between cobbles."""

from typing import Any

import bpy
import numpy as np

from ..data import modes
from ..data.tree import discard
from ..engine import api
from ..interface.operating import Operator
from ..material import assign, materials, record, settings
from ..models import gallery
from ..placement import refit, uv_maps
from ..tasks import preferences
from ..tasks.baking import Baking
from ..tasks.client import Task

_ATTRIBUTE, _MASK_SIDE = "TexGAN layer", 1024


def can_have_layer(material: bpy.types.Material) -> bool:
    return bool(material) and material.texgan.placement != "BAKED"


def _set_maps(material: bpy.types.Material, maps: dict[str, Any]) -> None:
    layer = material.texgan_layer
    old = record.images_in(layer.maps).values()
    record.store_images(layer.maps, maps)
    materials.rewire(material)
    for image in old:
        discard(image)


class AddLayer(Baking):
    bl_idname = "texgan.add_layer"
    bl_label = "Lay it over"
    bl_description = "Lay the chosen model over the active material, in the hollows of its height map"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Select an object with a TexGAN material that is not baked")
        return can_have_layer(record.active_material(context)) and Baking.poll(context)

    def start(self, context: bpy.types.Context, task: Task, preview: bool) -> None:
        chosen, obj = context.scene.texgan, context.object
        if obj.active_material.texgan.placement == "TILE":
            with modes.object_mode(context):
                refit.refit(context, [assign.Spot(obj, obj.active_material_index)], "AUTO")
        entry = gallery.entry_for(chosen.layer_model_name, terrain=False)
        self._material, self._info, side = (
            obj.active_material.name,
            entry.info,
            settings.usual_side(entry.info),
        )
        maps = tuple(name for name in entry.info.maps if name != "opacity")
        self._job = api.BakeJob(
            entry.name,
            task.folder,
            (side, side),
            chosen.seed,
            maps,
            detail=entry.info.detail,
            device=preferences.device(),
        )
        task.start_bake(preferences.torch_python(), self._job)

    def apply(self, context: bpy.types.Context, files: dict[str, str]) -> list[str]:
        material = bpy.data.materials.get((self._material, None))
        if not record.is_ours(material):
            raise api.TexganError(f"The material {self._material!r} is gone. Choose another, and try again.")
        layer = material.texgan_layer
        layer.model, layer.tile = self._job.model, materials.life_size(context, self._job, self._info)
        _set_maps(material, materials.load_maps(files, pack=True))
        modes.show_shading(context)
        return []


class _OnLayer(Operator):
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("The active material has no layer")
        material = record.active_material(context)
        return bool(material and material.texgan_layer.maps)


class RemoveLayer(_OnLayer):
    bl_idname = "texgan.remove_layer"
    bl_label = "Remove layer"
    bl_description = "Take the second material off"

    def run(self, context: bpy.types.Context) -> None:
        _set_maps(record.active_material(context), {})


class PaintLayer(_OnLayer):
    bl_idname = "texgan.paint_layer"
    bl_label = "Paint where"
    bl_description = (
        "Paint white where the layer may lie. A black mask or colour attribute is made if need be"
    )

    def run(self, context: bpy.types.Context) -> None:
        obj, material = context.object, record.active_material(context)
        if obj.type != "MESH" or not obj.data.polygons:
            raise api.TexganError(f"{obj.name!r} has no faces to paint on. Convert it to a mesh.")
        layer = material.texgan_layer
        with modes.object_mode(context):
            if layer.where == "VERTEX":
                _choose_attribute(obj.data, layer)
            else:
                _choose_mask(context, obj, layer)
        if not bpy.app.background:
            bpy.ops.object.mode_set(mode="VERTEX_PAINT" if layer.where == "VERTEX" else "TEXTURE_PAINT")
            modes.show_shading(context)


def _choose_attribute(mesh: bpy.types.Mesh, layer: Any) -> None:
    name = layer.attribute or _ATTRIBUTE
    if name not in mesh.color_attributes:
        made = mesh.color_attributes.new(name, "FLOAT_COLOR", "POINT")
        made.data.foreach_set("color", np.tile(np.array([0, 0, 0, 1], np.float32), len(made.data)))
        name = made.name
    layer.attribute, mesh.color_attributes.active_color = name, mesh.color_attributes[name]


def _choose_mask(context: bpy.types.Context, obj: bpy.types.Object, layer: Any) -> None:
    mesh = obj.data
    if layer.unwrap not in mesh.uv_layers:
        layer.unwrap, _ = uv_maps.unwrap_of(context, obj, np.ones(len(mesh.polygons), bool))
    if not layer.mask:
        layer.mask = bpy.data.images.new(f"{obj.name} layer mask", _MASK_SIDE, _MASK_SIDE, is_data=True)
    layer.where = "IMAGE"
    painting = context.scene.tool_settings.image_paint
    painting.mode, painting.canvas = "IMAGE", layer.mask
    mesh.uv_layers.active = mesh.uv_layers[layer.unwrap]  # which the brush paints through


CLASSES = (AddLayer, RemoveLayer, PaintLayer)
