"""The panel for the user's own models."""

import bpy

from ..interface.sidebar import Section, panels
from ..models import gallery
from . import manage


def _gallery(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    if entry := manage.own_model(context):
        layout.label(text=gallery.label_of(entry.name))
    row = layout.row(align=True)
    row.operator("texgan.import_model", text="Import")
    row.operator("texgan.rename_model", text="Rename")
    row.operator("texgan.remove_model", text="Delete")


CLASSES = panels(Section(_gallery, "Your models"), 50)
