"""The options of a scan. The picture and its lighting are chosen once, for learning too."""

from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntVectorProperty,
    PointerProperty,
    StringProperty,
)

from ..engine import api
from ..models import gallery
from .relief_settings import relief_properties

_OWN_LAYOUT = (gallery.AUTOMATIC, "The picture's own", "Its courses or its pattern, if it has any", 0, 0)


def _layouts(_: Any, __: Any) -> list[gallery.Item]:
    generators = (
        item for item in gallery.model_items() if api.learn.can_guide(gallery.entries()[item[0]].info)
    )
    return [_OWN_LAYOUT, *generators]


class ScanSettings(bpy.types.PropertyGroup):
    metres: FloatProperty(
        name="Metres",
        description="The picture's longer side in the world, so that it is laid at life size. 0 if unknown",
        min=0,
        max=100_000,
        soft_max=20,
    )
    straighten: BoolProperty(
        name="Straighten",
        description="See a photo from the front, if it has courses, planks or tiles to go by",
        default=True,
    )
    mask: PointerProperty(
        name="Mask",
        description="An image that is black over what is to be left out or cropped away",
        type=bpy.types.Image,
    )
    layout: EnumProperty(
        name="Layout",
        description="A generator of this material, which then decides where things lie",
        items=_layouts,
    )
    keep_cracks: BoolProperty(
        name="Keep long cracks",
        description="Do not leave out a lone, long crack, which pieces cut into dashes",
    )
    corners: FloatVectorProperty(
        description="The u and v of a rectangle's four corners in the picture", size=8, min=0, max=1
    )
    corners_size: IntVectorProperty(description="That picture's width and height", size=2)
    corners_of: StringProperty(description='That picture: its path as it was chosen, or "image NAME"')


ScanSettings.__annotations__.update(relief_properties())


def attach() -> None:
    bpy.types.Scene.texgan_scan = PointerProperty(type=ScanSettings)


def detach() -> None:
    del bpy.types.Scene.texgan_scan


CLASSES = (ScanSettings,)
