"""The engine works in metres, and a scene in units of its own."""

from typing import Any

import bpy
from bpy.props import FloatProperty


def metres_per_unit(scene: bpy.types.Scene | None = None) -> float:
    settings = (scene or bpy.context.scene).unit_settings
    return 1.0 if settings.system == "NONE" else settings.scale_length


def shown_length(of: str, name: str, description: str, **more: Any) -> Any:
    """The property that a panel shows for the property `of`, which is stored in metres."""
    return FloatProperty(
        name=name,
        description=description,
        unit="LENGTH",
        get=lambda self: getattr(self, of) / metres_per_unit(),
        set=lambda self, value: setattr(self, of, value * metres_per_unit()),
        **({"min": 0, "step": 1000} | more),
    )
