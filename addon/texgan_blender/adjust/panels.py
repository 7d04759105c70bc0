"""The panels for art direction, which appear under the material's once there is one."""

import bpy

from ..engine import api
from ..interface.sidebar import Section
from ..material import record
from ..models import gallery
from . import layer, sliders


def _adjust(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    material = record.active_material(context)
    column = layout.column(align=True)
    for name in api.SLIDERS:
        if name == "tint":
            column.row(align=True).prop(material.texgan_adjust, name)
        elif name not in sliders.LAYING or material.texgan.placement != "BAKED":
            column.prop(material.texgan_adjust, name)
    layout.operator("texgan.reset_adjustments", icon="LOOP_BACK")


def _layer(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    second, mesh = record.active_material(context).texgan_layer, context.object.data
    row = layout.row(align=True)
    row.prop(context.scene.texgan, "offered_layer", text="")
    row.operator("texgan.add_layer", text="Swap" if second.maps else "Lay it over")
    if not second.maps:
        return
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


SECTIONS = (
    Section(_adjust, "Adjust", lambda context: bool(record.active_material(context))),
    Section(_layer, "Second material", lambda context: layer.can_have_layer(record.active_material(context))),
)
