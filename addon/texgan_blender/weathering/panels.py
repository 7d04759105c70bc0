"""The Weathering panel. The preset, the button and the age come first; the layers are folded."""

from typing import Any

import bpy

from ..interface import widgets
from ..interface.sidebar import Section, panels
from ..material import materials
from ..material.record import active_material
from ..models import gallery
from . import lookup, record, stack


def _weathering(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    material = active_material(context)
    layout.prop(context.scene.texgan_weather, "preset", text="")
    row = layout.row()
    row.scale_y = 1.6
    row.operator("texgan.weather", icon="OUTLINER_DATA_VOLUME")
    if material and material.texgan_stack.layers:
        layers = material.texgan_stack
        layout.prop(layers, "age")
        row = layout.row(align=True)
        is_unmeasured = bool(layers.masks) and not lookup.has_masks(context.object)
        row.alert = is_unmeasured or any(stack.is_stale(material, layer) for layer in layers.layers)
        row.operator("texgan.renew_masks", icon="FILE_REFRESH")
        row.alert = False
        row.operator("texgan.save_weather_preset", text="", icon="FILE_TICK")
        row.operator("texgan.remove_stack_layer", text="", icon="TRASH").all = True
    widgets.task_state(layout, context, "weather")


class LayerList(bpy.types.UIList):
    bl_idname = "TEXGAN_UL_layers"

    def draw_item(  # type: ignore[override]
        self, _: Any, layout: Any, data: Any, layer: Any, _icon: Any, _owner: Any, _key: Any
    ) -> None:
        icon = "ERROR" if stack.is_stale(data.id_data, layer) else record.KINDS[layer.kind][2]
        layout.prop(layer, "name", text="", emboss=False, icon=icon)
        layout.prop(layer, "visible", text="", emboss=False, icon="HIDE_OFF" if layer.visible else "HIDE_ON")


class AddMenu(bpy.types.Menu):
    bl_idname = "TEXGAN_MT_add_layer"
    bl_label = "Add layer"
    bl_description = "Put a layer on top of the active material"

    def draw(self, context: bpy.types.Context) -> None:
        def entry(kind: str, text: str = "") -> Any:
            label, _, icon = record.KINDS[kind]
            operator = self.layout.operator("texgan.add_stack_layer", text=text or label, icon=icon)  # type: ignore[arg-type]
            operator.kind = kind
            return operator

        self.layout.operator_context = "INVOKE_DEFAULT"
        entry("MATERIAL", gallery.label_of(context.scene.texgan.layer_model))
        for kind in ("COLOUR", "STAIN", "WET"):
            entry(kind)
        info = materials.info_of(active_material(context))
        for trait in info.traits if info else ():
            for value, word in ((1, trait.high), (-1, trait.low)):
                operator = entry("TRAIT", f"Itself, towards {word}")
                operator.trait = trait.name
                operator.value = value


def _layer_stack(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    material = active_material(context)
    layers, layer = material.texgan_stack, record.active_layer(material)
    row = layout.row()
    row.template_list(LayerList.bl_idname, "", layers, "layers", layers, "active", rows=5, sort_reverse=True)
    column = row.column(align=True)
    column.menu(AddMenu.bl_idname, text="", icon="ADD")
    column.operator("texgan.remove_stack_layer", text="", icon="REMOVE")
    column.separator()
    column.operator("texgan.move_stack_layer", text="", icon="TRIA_UP").by = 1
    column.operator("texgan.move_stack_layer", text="", icon="TRIA_DOWN").by = -1
    layout.prop(context.scene.texgan, "offered_layer", text="To add")
    if not layer:
        return
    if stack.is_stale(material, layer):
        widgets.paragraph(layout, context, "The material has changed. Renew the masks to show it.", "ERROR")
    column = layout.column(align=True)
    column.prop(layer, "amount")
    column.row(align=True).prop(layer, "colour", text="")
    for name in ("opacity", "roughness", "hardness", "thickness", *["scale"] * (layer.kind == "MATERIAL")):
        column.prop(layer, name)
    layout.prop(layer, "ageing")


def _layer_masks(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    material = active_material(context)
    layer, settings = record.active_layer(material), context.scene.texgan_weather
    column = layout.column(align=True)
    for name in record.MASKS:
        column.prop(layer, name)
        if getattr(layer, name) and (reach := {"edges": "edge_width", "ground": "ground_height"}.get(name)):
            column.prop(layer, reach)
    column = layout.column(align=True)
    for name in ("patch_size", "raggedness", "stretch", "hollows", "seed"):
        column.prop(layer, name)
    column = layout.column(align=True)
    column.operator("texgan.paint_stack_layer", icon="BRUSH_DATA")
    if layer.paint:
        column.template_ID(layer, "paint", open="image.open")
        column.prop(layer, "paint_limits")
    else:
        column.prop(settings, "paint_density")
    column = layout.column(align=True)
    column.label(text="All layers")
    column.prop(material.texgan_stack, "size")
    column.prop(settings, "mask_density")


def _second(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    second, mesh = active_material(context).texgan_layer, context.object.data
    row = layout.row(align=True)
    row.operator("texgan.stack_second_material")
    row.operator("texgan.remove_layer", text="", icon="X")
    column = layout.column(align=True)
    column.prop(second, "amount", text=gallery.label_of(second.model))
    for name in ("patchiness", "patch_size", "scale"):
        column.prop(second, name)
    column.row(align=True).prop(second, "tint")
    layout.prop(second, "where")
    if second.where in ("VERTEX", "IMAGE") and context.object.type == "MESH":
        if second.where == "VERTEX":
            layout.prop_search(second, "attribute", mesh, "color_attributes", text="")
        else:
            layout.template_ID(second, "mask", open="image.open")
            layout.prop_search(second, "unwrap", mesh, "uv_layers", text="")
        layout.operator("texgan.paint_layer", icon="BRUSH_DATA")


def _has_second(context: bpy.types.Context) -> bool:
    return bool((material := active_material(context)) and material.texgan_layer.maps)


_PARTS = (
    Section(_layer_stack, "Layers", lambda context: bool(active_material(context))),
    Section(
        _layer_masks,
        "Where the layer lies",
        lambda context: bool(record.active_layer(active_material(context))),
    ),
    Section(_second, "Second material", _has_second),
)
_PANEL = Section(_weathering, "Weathering", lambda context: bool(active_material(context)), False, _PARTS)

CLASSES = (LayerList, AddMenu, *panels(_PANEL, 15))
