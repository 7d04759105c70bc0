"""The artist's controls over estimated relief, for a scan and for a material that was given maps."""

from collections.abc import Callable
from typing import Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty

from ..engine import api

_NAMES = ("surface", "invert", "coarse", "fine")


def relief_properties(update: Callable[[Any, Any], None] | None = None) -> dict[str, Any]:
    """Annotations for a property group."""
    shared: dict[str, Any] = {"options": set()} | ({"update": update} if update else {})
    strength: dict[str, Any] = {
        **shared,
        "default": 1,
        "min": 0,
        "max": api.learn.MOST_STRENGTH,
        "soft_max": 3,
    }
    kinds = [(name, name.capitalize(), kind.description) for name, kind in api.learn.SURFACES.items()]
    return {
        "surface": EnumProperty(
            name="Surface", description="Sets depth, roughness and metalness", items=kinds, **shared
        ),
        "invert": BoolProperty(
            name="Invert", description="Make hollows of the bumps, and bumps of the hollows", **shared
        ),
        "coarse": FloatProperty(
            name="Coarse", description="The strength of stones, joints and folds", **strength
        ),
        "fine": FloatProperty(name="Fine", description="The strength of their grain", **strength),
    }


def relief_options(controls: Any) -> dict[str, Any]:
    """As the engine's jobs take them."""
    return {name: getattr(controls, name) for name in _NAMES}


def draw_relief(layout: Any, controls: Any) -> None:
    column = layout.column(align=True)
    column.prop(controls, "coarse", slider=True)
    column.prop(controls, "fine", slider=True)
    layout.prop(controls, "invert")
