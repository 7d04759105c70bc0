"""TexGAN for Blender: seamless PBR materials and terrains. The engine runs in a process of its own."""

import bpy

from .export import export
from .interface import panels
from .learn import learn
from .material import generate, settings
from .models import gallery, manage
from .tasks import background, preferences
from .terrain import brush, live, record
from .terrain import generate as generate_terrain

# For Blender before 4.2, which has no extensions and so reads no manifest.
bl_info = {
    "name": "TexGAN",
    "description": "Seamless PBR materials and terrains, learnt from photos",
    "version": (0, 1, 0),
    "blender": (3, 4, 0),
    "location": "Sidebar of the 3D view and the shader editor",
    "category": "Material",
}

_CLASSES = [
    cls
    for module in (
        settings,
        record,
        preferences,
        generate,
        generate_terrain,
        brush,
        export,
        learn,
        manage,
        panels,
    )
    for cls in module.CLASSES
]


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    for module in (settings, record, live):
        module.attach()


def unregister() -> None:
    live.detach()
    background.close_all()
    gallery.release()
    record.detach()
    settings.detach()
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
