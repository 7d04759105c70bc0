"""The panel of a terrain's scatter."""

import bpy

from ..interface import widgets
from ..interface.sidebar import Section, panels
from ..terrain import land
from ..terrain.panels import mask_row
from . import planting, rules


def scatter(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    obj, chosen = context.object, context.object.texgan_scatter
    layout.prop(chosen, "enabled")
    if not chosen.enabled:
        return
    if not planting.IS_SUPPORTED:
        widgets.paragraph(
            layout, context, "Showing them needs Blender 4.2. Export still writes them.", "INFO"
        )
    layout.grid_flow(columns=3, row_major=True, even_columns=True, align=True).prop(
        chosen, "kind", expand=True
    )
    row, kind = layout.row(align=True), rules.rule_of(chosen).kind
    if chosen.collection_of(kind):
        row.prop(chosen.meshes[kind], "collection", text="")
    else:
        row.operator("texgan.scatter_collection", text="Own meshes", icon="OUTLINER_COLLECTION")
    row.operator("texgan.scatter_gltf", text="", icon="FILEBROWSER")
    row.operator("texgan.reset_scatter", text="", icon="LOOP_BACK")
    column = layout.column(align=True)
    column.prop(chosen, "density")
    column.prop(chosen, "spacing_shown")
    column.prop(chosen, "moisture", slider=True)
    column.prop(chosen, "seed")
    for name in ("size", "slope", "height"):
        layout.row(align=True).prop(chosen, name)
    layout.prop(chosen, "layer")
    mask_row(layout, obj, chosen.mask_key())
    layout.separator()
    column = layout.column(align=True)
    column.prop(chosen, "budget")
    column.prop(chosen, "render_range")
    layout.prop(chosen, "fine_ground")


CLASSES = panels(
    Section(scatter, "Scatter", lambda context: land.has_layers(context.object)), 21, ("VIEW_3D",)
)
