"""What the terrain's panels show."""

import bpy

from ..engine import api
from ..interface import widgets
from ..models import gallery
from . import live, masks, record
from .brush import PATH_TOOLS, Brush
from .canvas import SHOWN_SIDE


def terrain(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    chosen, obj = context.scene.texgan_terrain, context.object
    info = record.entry_of(chosen).info
    widgets.model_picker(layout, chosen)
    layout.label(
        text="Guide: paint it in colour" if "color" in info.maps else "Guide: black is low, white is high"
    )
    row = layout.row(align=True)
    row.prop(chosen, "guide", text="")
    row.operator("texgan.open_guide", text="", icon="FILEBROWSER")
    row.operator("texgan.paint_guide", text="", icon="BRUSH_DATA")
    row.operator("texgan.guide_from_mesh", text="", icon="MESH_GRID")
    layout.prop(chosen, "follow")

    column = layout.column(align=True)
    column.prop(chosen, "width")
    column.prop(chosen, "height")
    column.prop(chosen, "metres_shown")
    if "height" in info.maps:
        column.prop(chosen, "relief_shown")
    try:
        measures = record.measures_of(record.job_from(chosen), info)
        (width, length), (bottom, top) = measures.metres, measures.span
        if width >= 100:
            high = f", {top - bottom:.0f} m high" if "height" in info.maps else ""
            column.label(text=f"{round(width / 1000, 1):g} x {round(length / 1000, 1):g} km{high}")
    except api.TexganError as error:
        widgets.paragraph(column, context, str(error), "ERROR")
    if max(chosen.width, chosen.height) > SHOWN_SIDE:
        widgets.paragraph(column, context, "It is shown shrunk. Export writes it at full size.")
    if api.terrain.land_of(info).sketched:
        column = layout.column(align=True)
        column.prop(chosen, "erosion")
        column.prop(chosen, "rivers")
        layout.prop(chosen, "scatter")
    widgets.seed_row(layout, chosen, "texgan.roll_terrain_seed")

    if not widgets.task_state(layout, context, "terrain", live.is_busy()):
        widgets.main_button(layout, "texgan.generate_terrain", "RNDCURVE", record.is_terrain(obj))
        if live.current and obj and live.current.name == obj.name and not live.current.finished:
            widgets.paragraph(layout, context, "This terrain is unfinished. Generate it again.", "INFO")


def edit(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    chosen = context.scene.texgan_terrain
    row = layout.row(align=True)
    row.operator(
        "texgan.brush", text="Esc ends the brush" if Brush.active else "Start brush", icon="BRUSH_DATA"
    )
    row.operator("texgan.clear_edits", text="", icon="TRASH")
    row.operator("texgan.stand", text="", icon="HIDE_OFF")
    for tools in (
        ("raise", "lower", "flatten", "smooth", *PATH_TOOLS),
        ("cluster", "clone", "shuffle", "noise", "interpolate", "paint"),
    ):
        grid = layout.grid_flow(columns=3, row_major=True, even_columns=True, align=True)
        for tool in tools:
            grid.prop_enum(chosen, "tool", tool)
    if chosen.tool == "cluster" and gallery.cluster_items(context.object.texgan.model):
        layout.template_icon_view(chosen, "cluster", show_labels=True, scale=4, scale_popup=4)
    elif chosen.tool in ("noise", "flatten", "smooth", "paint"):
        layout.prop(chosen, "amount")
    elif chosen.tool in ("raise", "lower"):
        layout.prop(chosen, "rise_shown")
    elif chosen.tool in ("clone", "shuffle"):
        layout.label(text="Ctrl-click sets the source")
    layout.prop(chosen, "path_width_shown" if chosen.tool in PATH_TOOLS else "reach_shown")
    if chosen.tool == "road":
        if api.terrain.land_of(record.info_of(context.object)).sketched:
            layout.prop(chosen, "grade")
        layout.operator("texgan.road_from_curve", icon="CURVE_BEZCURVE")
    elif chosen.tool == "paint":
        layout.prop(context.object.texgan_layers, "layer")


def layers(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    obj, chosen = context.object, context.object.texgan_layers
    layout.grid_flow(columns=2, row_major=True, even_columns=True, align=True).prop(
        chosen, "layer", expand=True
    )
    layout.prop(chosen, "title")
    row = layout.row(align=True)
    row.prop(chosen, "offered", text="")
    row.prop(chosen, "color", text="")
    row.operator("texgan.reset_layer", text="", icon="LOOP_BACK")
    column = layout.column(align=True)
    for name in ("variation", "strata", "metres_shown"):
        column.prop(chosen, name)
    key = masks.layer_key(chosen.number)
    mask_row(layout, obj, key)
    if chosen.number and key not in masks.pictures_of(obj):
        for name in ("slope", "height", "elevation"):
            layout.row(align=True).prop(chosen, name)
        column = layout.column(align=True)
        for name in ("hollows", "flow", "scree"):
            column.prop(chosen, name, slider=True)


def mask_row(layout: bpy.types.UILayout, obj: bpy.types.Object, key: str) -> None:
    row = layout.row(align=True)
    has_mask = key in masks.pictures_of(obj)
    if has_mask:
        row.prop(obj.texgan.masks[key], "image", text="")
    row.operator(
        "texgan.paint_terrain_mask", text="" if has_mask else "Paint a mask", icon="BRUSH_DATA"
    ).key = key
    row.operator("texgan.open_terrain_mask", text="", icon="FILEBROWSER").key = key


def more(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    chosen = context.scene.texgan_terrain
    info = record.entry_of(chosen).info
    widgets.wrap_row(layout, chosen)
    layout.prop(chosen, "rounds")
    if "height" not in info.maps:
        return
    sketched = api.terrain.land_of(info).sketched
    if not sketched:
        layout.prop(chosen, "drain")
    for name in ("sea", "snow_line", "tree_line") if sketched else ("sea",):
        row = layout.row(align=True)
        row.prop(chosen, f"use_{name}")
        row = row.row()
        row.active = getattr(chosen, f"use_{name}")
        row.prop(chosen, f"{name}_shown", text="")
    layout.prop(chosen, "vertices")
    layout.prop(chosen, "triangles")
