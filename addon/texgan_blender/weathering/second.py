"""The second material, which scripts and older files use: one layer that fills the hollows of the first.

It keeps its own nodes, so that those files keep their look, and it can be moved into the stack.
"""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..data import modes
from ..data.tree import discard
from ..data.units import metres_per_unit
from ..engine import api
from ..interface.operating import Operator
from ..material import assign, materials, record, refit, settings
from ..models import gallery
from ..placement import uv_maps
from ..tasks import preferences
from ..tasks.baking import Baking
from ..tasks.client import Task
from . import changes, painting, stack, tiles
from .record import editing

_ATTRIBUTE = "TexGAN layer"
_MASK_SIDE = 1024
_HARDNESS = 0.38  # of a layer whose edge fades as the second material's does


def _set_maps(material: bpy.types.Material, maps: dict[str, Any]) -> None:
    layer = material.texgan_layer
    old = record.images_in(layer.maps).values()
    record.store_images(layer.maps, maps)
    stack.rebuild(material)
    for image in old:
        discard(image)


def _copy_into_stack(material: bpy.types.Material) -> None:
    """Add a layer like the second material, at its place in the stack. The patches fall differently."""
    second, layers = material.texgan_layer, material.texgan_stack
    maps = record.images_in(second.maps)
    job = api.BakeJob(second.model, Path(), name=f"{material.name} {len(layers.layers)}")
    if entry := gallery.entries().get(second.model):
        job = replace(job, size=tuple(next(iter(maps.values())).size), detail=entry.info.detail)
    images = tiles.from_images(job, maps).install()
    on_top = second.where == "TOP"
    values = {
        "name": gallery.label_of(second.model),
        "kind": "MATERIAL",
        "model": second.model,
        "colour_image": images["color"],
        "normal_image": images["normal"],
        "tile": second.tile,
        "scale": second.scale,
        "colour": np.multiply(images["color"][tiles.MEANS], second.tint),
        "roughness": images["normal"][tiles.MEANS][0],
        "hardness": _HARDNESS,
        "amount": 0 if on_top else second.amount,
        "facing": second.amount if on_top else 0,
        "ageing": "FIXED",
        "patch_size": second.patch_size * metres_per_unit() / layers.size,
        "hollows": 1 / math.hypot(1, second.patchiness),
        "paint": second.mask if second.where == "IMAGE" else None,
        "paint_uv_map": second.unwrap,
        "attribute": second.attribute if second.where == "VERTEX" else "",
        "paint_limits": True,
    }
    with editing():
        changes.add_layer(material, values, None)
    layers.layers.move(layers.active, min(layers.below_second, layers.active))
    layers.active = min(layers.below_second, layers.active)
    layers.below_second = layers.active + 1


def _make_way(material: bpy.types.Material, model: str) -> str:
    """Keep the present second material under one of another model. Returns what the user is told."""
    second = material.texgan_layer
    if not second.maps:
        return ""
    label = gallery.label_of(second.model)
    if second.model == model:
        return f"{label} was generated again."
    try:
        stack.check_room(material, list(material.texgan_stack.layers), 1, 2)
    except api.TexganError:
        return f"{label} was replaced, since the material has no room for another layer."
    _copy_into_stack(material)
    return f"{label} stays beneath it, as a layer of the stack."


class AddLayer(Baking):
    bl_idname = "texgan.add_layer"
    bl_label = "Lay it over"
    bl_description = "Lay the chosen model over the active material, in the hollows of its height map"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Select an object with a TexGAN material that is not baked")
        material = record.active_material(context)
        return bool(material) and material.texgan.placement != "BAKED" and Baking.poll(context)

    def start(self, context: bpy.types.Context, task: Task, preview: bool) -> None:
        chosen, obj = context.scene.texgan, context.object
        if obj.active_material.texgan.placement == "TILE":
            with modes.object_mode(context):
                refit.refit(context, [assign.Spot(obj, obj.active_material_index)], "AUTO")
        entry = gallery.entry_for(chosen.layer_model_name, terrain=False)
        self._material = obj.active_material.name
        self._info = entry.info
        side = settings.usual_side(entry.info)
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
        said = _make_way(material, self._job.model)
        material.texgan_layer.model = self._job.model
        material.texgan_layer.tile = materials.life_size(context, self._job, self._info)
        _set_maps(material, materials.load_maps(files, pack=True))
        modes.show_shading(context)
        return [said]


class _OnLayer(Operator):
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("The active material has no second material")
        material = record.active_material(context)
        return bool(material and material.texgan_layer.maps)


class RemoveLayer(_OnLayer):
    bl_idname = "texgan.remove_layer"
    bl_label = "Remove layer"
    bl_description = "Take the second material off"

    def run(self, context: bpy.types.Context) -> None:
        _set_maps(record.active_material(context), {})


class StackSecondMaterial(_OnLayer):
    bl_idname = "texgan.stack_second_material"
    bl_label = "Make it a layer"
    bl_description = "Move it into the stack, where it has masks and needs fewer images. Its patches move"

    def run(self, context: bpy.types.Context) -> None:
        material = record.active_material(context)
        stack.check_room(material, list(material.texgan_stack.layers), 1, 0)
        _copy_into_stack(material)
        _set_maps(material, {})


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
    layer.attribute = name
    mesh.color_attributes.active_color = mesh.color_attributes[name]


def _choose_mask(context: bpy.types.Context, obj: bpy.types.Object, layer: Any) -> None:
    mesh = obj.data
    if layer.unwrap not in mesh.uv_layers:
        layer.unwrap, _ = uv_maps.unwrap_of(context, obj, np.ones(len(mesh.polygons), bool))
    if not layer.mask:
        layer.mask = bpy.data.images.new(f"{obj.name} layer mask", _MASK_SIDE, _MASK_SIDE, is_data=True)
    layer.where = "IMAGE"
    painting.start_brush(context, layer.mask, layer.unwrap)


CLASSES = (AddLayer, RemoveLayer, StackSecondMaterial, PaintLayer)
