"""Pieces of interface that the panels and the preferences share."""

import textwrap
from typing import Any

import bpy

from .. import compat
from . import icons, status


def paragraph(layout: bpy.types.UILayout, context: bpy.types.Context, text: str, icon: Any = "NONE") -> None:
    """Blender's labels do not wrap."""
    letters = int(context.region.width / (7 * context.preferences.system.ui_scale)) - 8
    column = layout.column(align=True)
    column.scale_y = 0.8
    for number, line in enumerate(textwrap.wrap(text, max(16, letters))):
        column.label(text=line, icon=icon if number == 0 or icon == "NONE" else "BLANK1")


def task_state(
    layout: bpy.types.UILayout, context: bpy.types.Context, kind: status.Kind, working: bool = True
) -> bool:
    """Draw a task's progress and stop button, or its last error. True while it runs and is `working`."""
    task = status.running.get(kind) if working else None
    if task:
        row = layout.row(align=True)
        compat.draw_progress(row, task.done, "Working" if kind == "setup" else task.status())
        row.operator("texgan.stop", text="", icon="CANCEL").kind = kind
        paragraph(layout, context, task.note)
    elif kind in status.failures:
        box = layout.box()
        box.alert = True
        paragraph(box, context, status.failures[kind], "ERROR")
    elif kind in status.news:
        paragraph(layout, context, status.news[kind], "INFO")
    return task is not None


def model_picker(layout: bpy.types.UILayout, chosen: Any) -> None:
    column = layout.column(align=True)
    name = "offered" if hasattr(chosen, "offered") else "model"
    column.template_icon_view(chosen, name, show_labels=True, scale=7, scale_popup=5)
    column.prop(chosen, name, text="")


def seed_row(layout: bpy.types.UILayout, chosen: Any, dice: str) -> Any:
    row = layout.row(align=True)
    row.prop(chosen, "seed")
    row.operator(dice, text="", icon_value=icons.dice_icon())
    return row


def wrap_row(layout: bpy.types.UILayout, chosen: Any) -> None:
    row = layout.row(align=True)
    row.label(text="Seamless")
    row.prop(chosen, "wrap_x", toggle=True)
    row.prop(chosen, "wrap_y", toggle=True)


def main_button(layout: bpy.types.UILayout, operator: str, icon: Any, would_update: bool) -> None:
    row = layout.row(align=True)
    row.scale_y = 1.6
    row.operator(operator, icon=icon)
    if would_update:
        row.operator(operator, text="", icon="DUPLICATE").as_new = True
