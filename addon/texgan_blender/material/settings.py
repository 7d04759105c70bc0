"""The Material panel's settings, which a .blend stores as `scene.texgan`."""

from pathlib import Path
from typing import Any

import bpy
from bpy.app.handlers import persistent
from bpy.props import BoolProperty, EnumProperty, IntProperty, PointerProperty, StringProperty

from ..engine import api
from ..models import gallery
from .file_settings import ExportSettings, SourceSettings
from .record import MAPS as MAPS
from .record import AnyJob as AnyJob
from .record import stored_job as stored_job

MAX_SIDE = 65536
_FIRST_MODEL, _FIRST_LAYER = "bricks", "mossy_ground_2"
LOOK_SLOTS = ("look_1", "look_2", "look_3", "look_4")
LOOKS_IN = {"single": 1, "morph": 2, "corners": 4, "quilt": 4, "mask": 4}


def _get_model(settings: Any) -> int:
    return gallery.number_of(entry_of(settings).name)


def usual_side(info: api.ModelInfo) -> int:
    """With 1K, a model's best detail would leave so little ground that it repeats."""
    if info.scan:  # twice the picture's side, so that it has fewer repeats than the picture
        return next((side for side in (1024, 2048) if side >= 2 * info.exemplar_size), 4096)
    return 2048 if info.detail > 1 or info.exemplar_size > 1024 else 1024


def _set_model(settings: Any, number: int) -> None:
    settings.model_name, settings.detail = gallery.name_of(number), 0
    if not settings.sized:
        settings.width = settings.height = usual_side(entry_of(settings).info)
        settings.sized = False
    for slot in (*LOOK_SLOTS, "pattern"):
        setattr(settings, slot, gallery.AUTOMATIC)


def detail_of(settings: Any) -> int:
    info = entry_of(settings).info
    return int(settings.detail) if settings.detail in info.details else info.detail


def _set_sharpness(settings: Any, detail: int) -> None:
    """The size follows, so that the tile shows the same ground."""
    ratio, settings.detail = detail / detail_of(settings), detail
    sized = settings.sized
    settings.width, settings.height = round(settings.width * ratio), round(settings.height * ratio)
    settings.sized = sized


def _set_layer_model(settings: Any, number: int) -> None:
    settings.layer_model_name = gallery.name_of(number)


def _look(name: str, description: str) -> Any:
    return EnumProperty(
        name=name,
        description=description,
        items=lambda self, _: gallery.look_items(entry_of(self).name),  # type: ignore[arg-type, return-value]
    )


def side_property(name: str, description: str, default: int = 1024, **more: Any) -> Any:
    return IntProperty(
        name=name,
        description=description,
        default=default,
        min=api.MIN_SIDE,
        max=MAX_SIDE,
        subtype="PIXEL",
        **more,
    )


def _material_side(name: str) -> Any:
    first = api.read_info(api.library.find_model(_FIRST_MODEL))
    text = "A larger map covers more ground, with the same detail"
    return side_property(name, text, usual_side(first), update=lambda self, _: setattr(self, "sized", True))


class SceneSettings(ExportSettings, SourceSettings, bpy.types.PropertyGroup):
    model_name: StringProperty(default=_FIRST_MODEL, options={"HIDDEN"})
    model: EnumProperty(
        name="Model",
        description="The material to generate",
        items=lambda _, __: gallery.model_items(),
        get=_get_model,
        set=_set_model,
    )
    offered: gallery.picker()
    width: _material_side("Width")
    height: _material_side("Height")
    sized: BoolProperty(description="The user has set the size, so it no longer follows the model")
    detail: IntProperty(description="Times the model's plainest pixels a metre; 0 is its best", min=0)
    sharpness: EnumProperty(
        name="Sharpness",
        description="Pixels on each metre. The size follows, so the layout stays",
        items=lambda self, _: gallery.sharpness_items(entry_of(self).name),
        get=detail_of,
        set=_set_sharpness,
    )
    seed: IntProperty(name="Seed", description="Another seed gives another layout", min=0)
    wrap_x: BoolProperty(name="X", description="The left and right edges meet without a seam", default=True)
    wrap_y: BoolProperty(name="Y", description="The top and bottom edges meet without a seam", default=True)
    maps: EnumProperty(
        name="Maps",
        description="The maps to make",
        items=[(key, *words) for key, words in MAPS.items()],
        default=set(MAPS),
        options={"ENUM_FLAG"},
    )

    variants: IntProperty(
        name="Variants",
        description="Tiles that differ inside and fit together, so that a large floor does not repeat",
        default=1,
        min=1,
        max=api.MAX_VARIANTS,
    )

    arrangement: EnumProperty(
        name="Layout",
        description="How the model's looks share the texture",
        items=[
            ("single", "One look", "The same look everywhere"),
            ("quilt", "Quilt", "Square patches that take the looks in turn"),
            ("morph", "Morph", "From one look to another, left to right"),
            ("corners", "Four corners", "Between four looks"),
            ("mask", "Painted mask", "A picture says which look grows where"),
        ],
    )
    look_1: _look("Look", "The first look; black in a mask")
    look_2: _look("Second", "The second look; red in a mask, or white in a grey one")
    look_3: _look("Third", "The third look; green in a mask")
    look_4: _look("Fourth", "The fourth look; blue in a mask")
    pattern: _look("Pattern", "Lay the looks on this one's pattern, in place of their own")
    cells: IntProperty(
        name="Patches", description="Patches along each side", default=4, min=1, max=api.MAX_CELLS
    )
    mask: PointerProperty(
        name="Mask", description="Paint it black, red, green and blue", type=bpy.types.Image
    )

    layer_model_name: StringProperty(default=_FIRST_LAYER, options={"HIDDEN"})
    layer_model: EnumProperty(
        name="Model",
        description="The material to lay over the active one",
        items=lambda _, __: gallery.model_items(),
        get=lambda self: gallery.number_of(gallery.entry_for(self.layer_model_name, terrain=False).name),
        set=_set_layer_model,
    )
    offered_layer: gallery.picker(of="layer_model")


def entry_of(settings: Any) -> gallery.Entry:
    return gallery.entry_for(settings.model_name, terrain=False)


def folder_of(context: bpy.types.Context) -> Path:
    """A file that was never saved has no place of its own, so the user's folder stands in."""
    typed = context.scene.texgan.folder or "//"
    if typed.startswith("//") and not bpy.data.is_saved:
        return api.library.user_folder() / "exports"
    return Path(bpy.path.abspath(typed)).expanduser()


def wrap_of(settings: Any) -> str:
    return "x" * settings.wrap_x + "y" * settings.wrap_y or "none"


@persistent  # type: ignore[untyped-decorator]
def _after_loading(*_: Any) -> None:
    """A file from before the sharpness goes on generating what it did, until another model is chosen."""
    old = any(material.texgan.version == 1 for material in bpy.data.materials)
    for chosen in (scene.texgan for scene in bpy.data.scenes if old and not scene.library):
        if not chosen.is_property_set("detail"):
            sides = [
                getattr(chosen, key) if chosen.is_property_set(key) else 1024 for key in ("width", "height")
            ]
            chosen.detail, (chosen.width, chosen.height) = 1, sides
            chosen.sized = sides != [1024, 1024]


def attach() -> None:
    bpy.types.Scene.texgan = PointerProperty(type=SceneSettings)
    bpy.app.handlers.load_post.append(_after_loading)


def detach() -> None:
    bpy.app.handlers.load_post.remove(_after_loading)
    del bpy.types.Scene.texgan


CLASSES = (SceneSettings,)
