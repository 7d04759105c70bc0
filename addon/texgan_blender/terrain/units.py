"""Lengths that are stored in metres, and shown in the scene's units."""

from typing import Any

from bpy.props import FloatProperty

from ..data.units import metres_per_unit


def shown_length(of: str, name: str, description: str, **more: Any) -> Any:
    """The property that a panel shows for the property `of`, which is stored in metres."""
    options: dict[str, Any] = {"min": 0, "step": 1000} | more
    return FloatProperty(
        name=name,
        description=description,
        unit="LENGTH",
        get=lambda self: getattr(self, of) / metres_per_unit(),
        set=lambda self, value: setattr(self, of, value * metres_per_unit()),
        **options,
    )
