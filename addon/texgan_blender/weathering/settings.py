"""The scene's settings for weathering."""

from typing import Any

import bpy
from bpy.props import EnumProperty, FloatProperty, PointerProperty, StringProperty

from . import masks, presets

AUTOMATIC = "AUTO"
_items: list[tuple[str, str, str, int]] = []  # Blender does not copy a dynamic enum's strings


def _preset_items(_settings: Any = None, _context: Any = None) -> Any:
    found = [
        (AUTOMATIC, "Automatic", "The preset that suits each material", 0),
        *(
            (one.key, one.name, one.description or "One of your own presets", presets.number_of(one.key))
            for one in presets.all_presets()
        ),
    ]
    if found != _items:
        _items[:] = found
    return _items


def _get_preset(settings: Any) -> int:
    return next((number for key, _, _, number in _preset_items() if key == settings.preset_name), 0)


def _set_preset(settings: Any, chosen: int) -> None:
    settings.preset_name = next(key for key, _, _, number in _preset_items() if number == chosen)


class WeatherSettings(bpy.types.PropertyGroup):
    preset_name: StringProperty(default=AUTOMATIC, options={"HIDDEN"})
    preset: EnumProperty(
        name="Preset",
        description="The layers that Weather sets up",
        items=_preset_items,
        get=_get_preset,
        set=_set_preset,
    )
    mask_density: FloatProperty(
        name="Mask density",
        description="Texels a metre in the masks from the mesh. Twice as many take four times as long",
        default=masks.DENSITY,
        min=4,
        max=192,
        precision=0,
        step=400,
    )
    paint_density: FloatProperty(
        name="Paint density",
        description="Pixels a metre in a new painted mask",
        default=100,
        min=1,
        max=10_000,
        precision=0,
        step=1000,
    )


def attach() -> None:
    bpy.types.Scene.texgan_weather = PointerProperty(type=WeatherSettings)


def detach() -> None:
    del bpy.types.Scene.texgan_weather


CLASSES = (WeatherSettings,)
