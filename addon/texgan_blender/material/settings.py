"""What a .blend stores: the panel's settings on the scene, and on each material how it was made."""

import json
from pathlib import Path
from typing import Any, TypeVar

import bpy
from bpy.app.handlers import persistent
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, PointerProperty, StringProperty

from .. import compat
from ..engine import api
from ..models import gallery

AnyJob = TypeVar("AnyJob", api.BakeJob, api.TerrainJob)

MAX_SIDE = 65536
_FIRST_MODEL, _FIRST_LAYER = "bricks", "mossy_ground_2"
LOOK_SLOTS = ("look_1", "look_2", "look_3", "look_4")
LOOKS_IN = {"single": 1, "morph": 2, "corners": 4, "quilt": 4, "mask": 4}
MAPS = {
    "color": ("Color", "Base colour"),
    "height": ("Height", "Displacement, at 16 bit"),
    "normal": ("Normal", "Normal map, in the OpenGL convention"),
    "roughness": ("Roughness", "Roughness"),
    "ao": ("Occlusion", "Ambient occlusion"),
    "metalness": ("Metalness", "Metalness"),
    "opacity": ("Opacity", "Opacity"),
}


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


class SceneSettings(bpy.types.PropertyGroup):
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

    folder: StringProperty(
        name="Folder",
        description="Where exports go, and maps that are too large to pack into the .blend",
        default="//texgan/",
        subtype="DIR_PATH",
        options=compat.relative_paths(),
    )
    preset: EnumProperty(
        name="For",
        description="The engine whose names, channels and sizes the files get",
        items=[
            ("none", "Any program", "One file for each map"),
            ("gltf", "glTF", "A scene with the material on a square, or with the terrain"),
            ("unreal", "Unreal", "DirectX normals, an ORM map, and landscape sizes"),
            ("unity-urp", "Unity URP", "A metallic and smoothness map, and RAW terrains"),
            ("unity-hdrp", "Unity HDRP", "A mask map, and RAW terrains"),
            ("godot", "Godot", "A .tres material, and maps for Terrain3D"),
        ],
    )
    format: EnumProperty(
        name="Format",
        description="The files' format",
        items=[
            ("png", "PNG", "Heights at 16 bit"),
            ("exr", "OpenEXR", "Heights as floats"),
            ("tiff", "TIFF", "Tiled BigTIFF, for the largest maps"),
            ("r16", "R16", "Heights as raw 16-bit numbers, and the rest as PNG"),
        ],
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

    source: EnumProperty(
        name="Source",
        description="Where the picture comes from",
        items=[
            ("FILE", "File or folder", "A photo, a folder of photos, or a PBR set's folder or zip"),
            ("IMAGE", "Open image", "An image in this file"),
        ],
    )
    source_path: StringProperty(
        name="Path",
        description="A photo, a folder of photos, or a PBR set",
        subtype="FILE_PATH",
        options=compat.relative_paths(),
    )
    source_image: PointerProperty(
        name="Image", description="The image to scan, or to learn from", type=bpy.types.Image
    )
    minutes: FloatProperty(
        name="Minutes",
        description="How long to learn. You can stop early",
        default=5,
        min=0.1,
        max=1440,
        precision=1,
        step=100,
    )
    exemplar_size: IntProperty(
        name="Detail",
        description="The longer side that the photo is shrunk to. More needs more minutes",
        default=512,
        min=64,
        max=8192,
        subtype="PIXEL",
    )
    even_light: BoolProperty(
        name="Even out lighting",
        description="Remove gradients and vignetting from a photo first",
        default=True,
    )


def entry_of(settings: Any) -> gallery.Entry:
    return gallery.entry_for(settings.model_name, terrain=False)


def wrap_of(settings: Any) -> str:
    return "x" * settings.wrap_x + "y" * settings.wrap_y or "none"


def stored_job(kind: type[AnyJob], owner: str, record: Any, version: int) -> AnyJob:
    """A .blend may be a stranger's, so its job can name no file: its model must be in the gallery."""
    api.check_version(record.version, version, repr(owner))
    try:
        job = api.from_record(kind, json.loads(record.job))
    except (ValueError, RecursionError) as error:
        raise api.TexganError(f"The record in {owner!r} is damaged. Generate it again.") from error
    if job.model not in gallery.entries():
        raise api.TexganError(f"The model {job.model!r} is not in the gallery. Import it first.")
    return job


def mask_of(settings: Any) -> Any:
    """The image that places the looks, if they need one."""
    if not (entry_of(settings).info.looks and settings.arrangement == "mask"):
        return None
    if not settings.mask:
        raise api.TexganError("No mask is chosen. Pick an image under Looks, or make a new one there.")
    return settings.mask


def job_from(settings: Any, out: Path, mask: Path | None) -> api.BakeJob:
    entry = entry_of(settings)
    maps = [name for name in entry.info.maps if name in settings.maps]
    if not maps:
        raise api.TexganError("No map is chosen. Switch one on under Maps.")
    record = {
        "model": entry.name,
        "out": str(out),
        "size": [settings.width, settings.height],
        "seed": settings.seed,
        "maps": maps,
        "detail": detail_of(settings),
        "wrap": wrap_of(settings),
        "variants": settings.variants,
        "atlas": settings.variants > 1,
    }
    if entry.info.looks:
        looks = [
            getattr(settings, slot) or gallery.AUTOMATIC
            for slot in LOOK_SLOTS[: LOOKS_IN[settings.arrangement]]
        ]
        record["blend"] = {
            "looks": _in_place(looks, [look.name for look in entry.info.looks]),
            "layout": settings.arrangement,
            "cells": settings.cells,
            "mask": mask and str(mask),
            "pattern": settings.pattern if settings.pattern not in ("", gallery.AUTOMATIC) else None,
        }
    return api.from_record(api.BakeJob, record)


def _in_place(looks: list[str], known: list[str]) -> list[str]:
    """The engine fills the end of the list; a gap before a chosen look must not move that look up."""
    while looks and looks[-1] == gallery.AUTOMATIC:
        looks = looks[:-1]
    spare = [name for name in known if name not in looks] or known
    return [
        spare[slot % len(spare)] if look == gallery.AUTOMATIC else look for slot, look in enumerate(looks)
    ]


def show_job(settings: Any, job: api.BakeJob) -> None:
    """The reverse of `job_from`."""
    settings.model, settings.variants, settings.detail = job.model, job.variants, job.detail
    (settings.width, settings.height), settings.seed = job.size, min(job.seed, 2**31 - 1)
    settings.wrap_x, settings.wrap_y = "x" in job.wrap, "y" in job.wrap
    left_out = set(gallery.entries()[job.model].info.maps) - set(job.maps) if job.maps else set()
    settings.maps = set(MAPS) - left_out
    settings.arrangement, settings.cells = job.blend.layout, job.blend.cells
    offered = {item[0] for item in gallery.look_items(job.model)}
    for slot, look in (*zip(LOOK_SLOTS, job.blend.looks, strict=False), ("pattern", job.blend.pattern)):
        if look in offered:
            setattr(settings, slot, look)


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
