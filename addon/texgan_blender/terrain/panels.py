"""What the terrain's panels show."""

from typing import Any

from ..interface import widgets
from ..models import gallery
from . import land, live, record
from .brush import Brush
from .canvas import SHOWN_SIDE


def terrain(layout: Any, context: Any) -> None:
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
    layout.prop(chosen, "follow")

    column = layout.column(align=True)
    column.prop(chosen, "width")
    column.prop(chosen, "height")
    width, length = land.metres_of(record.job_from(chosen), info)
    if width >= 1000:
        column.label(text=f"Covers {width / 1000:.0f} x {length / 1000:.0f} km")
    if max(chosen.width, chosen.height) > SHOWN_SIDE:
        widgets.paragraph(column, context, "It is shown shrunk. Export writes it at full size.")
    widgets.seed_row(layout, chosen, "texgan.roll_terrain_seed")

    if not widgets.task_state(layout, context, "terrain", live.is_busy()):
        widgets.main_button(layout, "texgan.generate_terrain", "RNDCURVE", record.is_terrain(obj))
        if live.current and obj and live.current.name == obj.name and not live.current.finished:
            widgets.paragraph(layout, context, "This terrain is unfinished. Generate it again.", "INFO")


def edit(layout: Any, context: Any) -> None:
    chosen = context.scene.texgan_terrain
    layout.grid_flow(columns=2, row_major=True, align=True).prop(chosen, "tool", expand=True)
    if chosen.tool == "cluster" and gallery.cluster_items(context.object.texgan.model):
        layout.template_icon_view(chosen, "cluster", show_labels=True, scale=4, scale_popup=4)
    elif chosen.tool == "noise":
        layout.prop(chosen, "amount")
    elif chosen.tool in ("clone", "shuffle"):
        layout.label(text="Ctrl-click sets the source")
    layout.prop(chosen, "radius")
    row = layout.row(align=True)
    row.operator(
        "texgan.brush", text="Esc ends the brush" if Brush.active else "Start brush", icon="BRUSH_DATA"
    )
    row.operator("texgan.clear_edits", text="", icon="TRASH")


def more(layout: Any, context: Any) -> None:
    chosen = context.scene.texgan_terrain
    widgets.wrap_row(layout, chosen)
    layout.prop(chosen, "rounds")
    layout.prop(chosen, "metres")
