"""The panel that takes results out of Blender."""

import bpy

from ..data.tree import tagged
from ..interface import widgets
from ..interface.sidebar import Section, panels
from ..material import record as materials
from ..tasks import background
from ..terrain import record
from . import handover


def _export(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    layout.prop(context.scene.texgan, "folder", text="")
    layout.prop(context.scene.texgan, "preset")
    layout.prop(context.scene.texgan, "format")
    if "export" not in background.running:
        layout.operator("texgan.export", icon="EXPORT")
    if material := materials.active_material(context):
        if found := handover.obstacles(material):
            text = f"File > Export cannot carry {' or '.join(found)}. Bake it first."
            widgets.paragraph(layout, context, text, "ERROR")
        elif tagged(material.node_tree, "shade"):
            widgets.paragraph(layout, context, "Refit this older material, or FBX loses its colour.", "ERROR")
        row = layout.row(align=True)
        row.operator("texgan.bake_to_uvs", icon="UV").unique = False
        row.operator("texgan.prepare_export", text="", icon="UGLYPACKAGE")
        layout.operator("texgan.bake_to_uvs", text="Unique bake", icon="UV_DATA").unique = True
    widgets.task_state(layout, context, "export")
    if record.is_terrain(context.object):
        layout.operator("texgan.save_terrain", icon="FILE_TICK")


CLASSES = panels(Section(_export, "Export"), 30)
