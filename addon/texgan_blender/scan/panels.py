"""The panel that makes a material of the artist's own picture."""

import bpy

from ..interface import widgets
from ..interface.sidebar import Section, panels
from ..learn.source import draw_source


def _scan(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    draw_source(layout, context.scene.texgan)
    layout.prop(context.scene.texgan_scan, "metres")
    widgets.main_button(layout, "texgan.scan", "IMAGE_DATA", would_update=False)
    layout.operator("texgan.remove_repeats", icon="MATERIAL")
    widgets.task_state(layout, context, "scan")


def _scan_options(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    options = context.scene.texgan_scan
    layout.prop(context.scene.texgan, "even_light")
    layout.prop(options, "straighten")
    layout.label(text="Mask")
    layout.template_ID(options, "mask", new="image.new", open="image.open")
    layout.prop(options, "layout")


CLASSES = panels(Section(_scan, "From your picture", parts=(Section(_scan_options, "Options"),)), 35)
