"""The engine works in metres, and a scene in units of its own."""

import bpy


def metres_per_unit(scene: bpy.types.Scene | None = None) -> float:
    settings = (scene or bpy.context.scene).unit_settings
    return 1.0 if settings.system == "NONE" else settings.scale_length
