"""The panel that takes results out of Blender."""

from typing import Any

from ..interface import widgets
from ..interface.sidebar import Section, panels
from ..terrain import record


def _export(layout: Any, context: Any) -> None:
    layout.prop(context.scene.texgan, "folder", text="")
    layout.prop(context.scene.texgan, "preset")
    layout.prop(context.scene.texgan, "format")
    if not widgets.task_state(layout, context, "export"):
        layout.operator("texgan.export", icon="EXPORT")
    if record.is_terrain(context.object):
        layout.operator("texgan.save_terrain", icon="FILE_TICK")


CLASSES = panels(Section(_export, "Export"), 30)
