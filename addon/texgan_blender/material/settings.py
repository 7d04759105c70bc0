"""The Material panel's settings, which a .blend stores as `scene.texgan`."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import bpy
from bpy.app.handlers import persistent
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)

from ..data import images
from ..engine import api
from ..models import gallery
from .file_settings import ExportSettings, SourceSettings
from .record import MAPS, Map

MAX_SIDE = 65536
_FIRST_MODEL = "bricks"
_FIRST_LAYER = "mossy_ground_2"
LOOK_SLOTS = ("look_1", "look_2", "look_3", "look_4")
LOOKS_IN = {"single": 1, "morph": 2, "corners": 4, "quilt": 4, "mask": 4}


def _get_model(settings: Any) -> int:
    return gallery.number_of(entry_of(settings).name)


def usual_side(info: api.ModelInfo) -> int:
    """The default size. At 1K, a model's highest detail would cover so little ground that it repeats."""
    if info.scan:  # twice the picture's side, so that it has fewer repeats than the picture
        return next((side for side in (1024, 2048) if side >= 2 * info.exemplar_size), 4096)
    return 2048 if info.detail > 1 or info.exemplar_size > 1024 else 1024


def _set_model(settings: Any, number: int) -> None:
    if gallery.name_of(number) != entry_of(settings).name:
        settings.traits = (0,) * api.MAX_TRAITS
        drop_trait_maps(settings, settings.trait_maps.keys())
    settings.model_name = gallery.name_of(number)
    settings.detail = 0
    if not settings.sized:
        settings.width = settings.height = usual_side(entry_of(settings).info)
        settings.sized = False
    for slot in (*LOOK_SLOTS, "pattern"):
        setattr(settings, slot, gallery.AUTOMATIC)


def drop_trait_maps(settings: Any, names: Iterable[str]) -> None:
    """Take those traits' maps out of the panel. What was painted stays in the file."""
    for name in list(names):
        if (number := settings.trait_maps.find(name)) >= 0:
            image = settings.trait_maps[number].image
            settings.trait_maps.remove(number)
            if image and (image.is_dirty or image.packed_file):
                images.pack_in(image)
                image.use_fake_user = True


def _show_a_match(settings: Any, _: Any) -> None:
    """After a change of the category or the search text, choose a model that fits them."""
    found = gallery.matching(settings.category, settings.search)
    if found and settings.model not in found:
        settings.model = found[0]


def detail_of(settings: Any) -> int:
    info = entry_of(settings).info
    return int(settings.detail) if settings.detail in info.details else info.detail


def _set_sharpness(settings: Any, detail: int) -> None:
    """The size follows, so that the tile shows the same ground."""
    ratio = detail / detail_of(settings)
    settings.detail = detail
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
    offered: gallery.picker(filtered=True)
    category: EnumProperty(
        name="Category",
        description="The kind of material that the gallery shows",
        items=gallery.CATEGORY_ITEMS,
        update=_show_a_match,
    )
    search: StringProperty(
        name="Search",
        description="Show the materials with these words in their name, category or traits",
        options={"TEXTEDIT_UPDATE"},
        update=_show_a_match,
    )
    width: _material_side("Width")
    height: _material_side("Height")
    sized: BoolProperty(description="The user has set the size, so it no longer follows the model")
    detail: IntProperty(description="The factor on the model's base resolution; 0 is its highest", min=0)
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

    traits: FloatVectorProperty(
        name="Trait",
        description="Less or more of this trait, from -1 to 1. Generate texture applies it",
        size=api.MAX_TRAITS,
        min=-1,
        max=1,
        step=5,
        options=set(),
    )
    trait_maps: CollectionProperty(type=Map, description="Images that take the place of traits' sliders")
    vary: FloatProperty(
        name="Vary",
        description="How much all traits drift over the tile, in large patches",
        min=0,
        max=1,
        subtype="FACTOR",
        options=set(),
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
    """Version 1 had no sharpness. Its files go on generating at detail 1, until another model is chosen."""
    old = any(material.texgan.version == 1 for material in bpy.data.materials)
    for chosen in (scene.texgan for scene in bpy.data.scenes if old and not scene.library):
        if not chosen.is_property_set("detail"):
            sides = [
                getattr(chosen, key) if chosen.is_property_set(key) else 1024 for key in ("width", "height")
            ]
            chosen.detail = 1
            chosen.width, chosen.height = sides
            chosen.sized = sides != [1024, 1024]


def attach() -> None:
    bpy.types.Scene.texgan = PointerProperty(type=SceneSettings)
    bpy.app.handlers.load_post.append(_after_loading)


def detach() -> None:
    bpy.app.handlers.load_post.remove(_after_loading)
    del bpy.types.Scene.texgan


CLASSES = (SceneSettings,)
