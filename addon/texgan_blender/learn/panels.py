"""The panel that makes new models."""

import bpy

from .. import compat
from ..interface import icons, widgets
from ..interface.sidebar import Section, panels
from ..tasks import background, preferences
from .source import draw_source


def _learn(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    chosen = context.scene.texgan
    if picture := background.previews.get("train"):
        layout.template_icon(icons.icon_of(picture), scale=8)
    if widgets.task_state(layout, context, "train"):
        return
    if not preferences.has_torch():
        widgets.paragraph(
            layout,
            context,
            "Optional: a generator invents new layouts. It needs torch, which is set up once.",
        )
        layout.operator(
            "preferences.addon_show", text="Open preferences", icon="PREFERENCES"
        ).module = compat.PACKAGE
        return
    draw_source(layout, chosen)
    column = layout.column(align=True)
    column.prop(chosen, "minutes")
    column.prop(chosen, "exemplar_size")
    layout.prop(chosen, "even_light")
    layout.operator("texgan.learn", icon="PLAY")


CLASSES = panels(Section(_learn, "Learn from image"), 40)
