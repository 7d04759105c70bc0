"""The panels that make a material of the artist's own picture, and give maps to one that has none."""

import bpy

from ..interface import widgets
from ..interface.sidebar import Section, panels
from ..learn.source import draw_source
from .corners import has_corners
from .relief import active_material
from .relief_nodes import node_of
from .relief_settings import draw_relief


def _scan(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    draw_source(layout, context.scene.texgan)
    row = layout.row(align=True)
    picked = has_corners(context.scene)
    row.operator(
        "texgan.pick_corners", text="Move corners" if picked else "Pick corners", icon="VIEW_PERSPECTIVE"
    )
    if picked:
        row.operator("texgan.clear_corners", text="", icon="X")
    layout.prop(context.scene.texgan_scan, "surface")
    layout.prop(context.scene.texgan_scan, "metres")
    widgets.main_button(layout, "texgan.scan", "IMAGE_DATA", would_update=False)
    layout.operator("texgan.remove_repeats", icon="MATERIAL")
    widgets.task_state(layout, context, "scan")


def _scan_options(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    options = context.scene.texgan_scan
    layout.prop(context.scene.texgan, "even_light")
    layout.prop(options, "straighten")
    layout.prop(options, "keep_cracks")
    draw_relief(layout, options)
    layout.label(text="Mask")
    layout.template_ID(options, "mask", new="image.new", open="image.open")
    layout.prop(options, "layout")


def _estimate(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    material = active_material(context)
    widgets.main_button(layout, "texgan.estimate_maps", "NORMALS_FACE", would_update=False)
    if material and node_of(material, "normal"):
        layout.prop(material.texgan_relief, "surface")
        draw_relief(layout, material.texgan_relief)
        layout.prop(material.texgan_relief, "displace")
        layout.prop(material.texgan_relief, "even_colour")
        layout.operator("texgan.save_estimated_maps", icon="FILE_FOLDER")
    else:
        widgets.paragraph(layout, context, "For a material of your own that has only a colour image.")
    widgets.task_state(layout, context, "scan")


CLASSES = panels(Section(_scan, "From your picture", parts=(Section(_scan_options, "Options"),)), 35)
CLASSES += panels(Section(_estimate, "Maps from colour"), 36)
