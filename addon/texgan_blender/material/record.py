"""What a generated material stores as `material.texgan`: how it was made, and how it is laid."""

import json
from typing import Any, TypeGuard, TypeVar

import bpy
import numpy as np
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

from ..data import modes
from ..engine import api
from ..models import gallery
from ..placement import fitting

AnyJob = TypeVar("AnyJob", api.BakeJob, api.TerrainJob)

VERSION = 3
MAPS = {
    "color": ("Color", "Base colour"),
    "height": ("Height", "Displacement, at 16 bit"),
    "normal": ("Normal", "Normal map, in the OpenGL convention"),
    "roughness": ("Roughness", "Roughness"),
    "ao": ("Occlusion", "Ambient occlusion"),
    "metalness": ("Metalness", "Metalness"),
    "opacity": ("Opacity", "Opacity"),
}
# A .blend stores an enum's number, so new ones go last.
PLACEMENTS = {
    "TILE": ("Plain UVs", "One tile on the object's UV square, whatever its size"),
    "ARCHITECTURE": ("Architecture", "Level courses that run round corners, in a UV map of TexGAN's own"),
    "BLENDED": ("Blended projection", "From three sides, blended by height: no seams on curved shapes"),
    "OWN": ("Own UVs", "The object's own unwrap, scaled to life size"),
    "BAKED": ("Baked", "One unique set of maps on the object's unwrap"),
}
LIFE_SIZE = ("ARCHITECTURE", "BLENDED", "OWN")


def _refit_all(made: Any, context: bpy.types.Context) -> None:
    if objects := [obj for obj in fitting.wearers(made.id_data) if not obj.library]:
        with modes.object_mode(context):
            for obj in objects:
                fitting.fit(obj)


class Map(bpy.types.PropertyGroup):
    """An image in a collection, whose `name` says which map it is."""

    image: PointerProperty(type=bpy.types.Image)


class MaterialRecord(bpy.types.PropertyGroup):
    version: IntProperty(description="Of this record; 0 on a material that TexGAN did not make")
    model: StringProperty(name="Model")
    seed: IntProperty(name="Seed")
    job: StringProperty(description="The whole job but its adjustments, as JSON")
    mask: PointerProperty(type=bpy.types.Image)
    trait_maps: CollectionProperty(type=Map, description="The images of the job's traits that have one")

    placement: EnumProperty(items=[(key, *words) for key, words in PLACEMENTS.items()])
    overruled: BoolProperty(description="The user chose the placement")
    tile: FloatVectorProperty(size=2, default=(1, 1), min=1e-9, description="Its life size, in scene units")
    relief: FloatProperty(description="The height map's range at that size")
    variants: IntProperty(default=1, min=1, max=api.MAX_VARIANTS, description="In the images")
    laid: FloatVectorProperty(size=4, default=(1, 0, 0, 1), description="`world_to_tile`, as the UVs have it")
    skewed: BoolProperty(description="It is on an object with uneven scale")
    grain: StringProperty(description="The texture's axis, x or y, along which its fibres or planks run")
    along_parts: BoolProperty(
        name="Grain along parts",
        description="Run the grain along the length of each loose part. Without it, the texture is upright",
        update=_refit_all,
        options=set(),
    )
    unwrap: StringProperty(description="The UV map that it was baked on")
    originals: CollectionProperty(type=Map, description="While the images hold the adjustments")


def is_generated(material: bpy.types.Material | None) -> TypeGuard[bpy.types.Material]:
    """Whether TexGAN made it, in this file or in one that it is linked from."""
    return bool(material and material.texgan.version)


def is_ours(material: bpy.types.Material | None) -> TypeGuard[bpy.types.Material]:
    """Whether TexGAN made it, and may change it."""
    return is_generated(material) and not material.library


def active_material(context: bpy.types.Context) -> Any:
    """The active object's active material if `is_ours`, or else None."""
    material = context.object.active_material if context.object else None
    return material if is_ours(material) else None


def stored_job(kind: type[AnyJob], owner: str, record: Any, version: int) -> AnyJob:
    """A record's job. The .blend may be a stranger's, so the model must be in the gallery, not a path."""
    api.check_version(record.version, version, repr(owner))
    try:
        job = api.from_record(kind, json.loads(record.job))
    except (ValueError, RecursionError) as error:
        raise api.TexganError(f"The record in {owner!r} is damaged. Generate it again.") from error
    if job.model not in gallery.entries():
        raise api.TexganError(f"The model {job.model!r} is not in the gallery. Import it first.")
    return job


def adjustments_of(material: bpy.types.Material) -> api.Adjustments:
    """The sliders' values. They are rounded, since Blender's floats read like 1.2000000476."""
    values = {}
    for name, slider in api.SLIDERS.items():
        value = np.array(getattr(material.texgan_adjust, name), float)
        value = (np.degrees(value) if name == "rotation" else value).round(5).clip(*slider.limits)
        values[name] = value.tolist()
    return api.from_record(api.Adjustments, values)


def images_in(collection: Any) -> dict[str, Any]:
    return {item.name: item.image for item in collection if item.image}


def store_images(collection: Any, images: dict[str, Any]) -> None:
    collection.clear()
    for name, image in images.items():
        item = collection.add()
        item.name = name
        item.image = image


def attach() -> None:
    bpy.types.Material.texgan = PointerProperty(type=MaterialRecord)


def detach() -> None:
    del bpy.types.Material.texgan


CLASSES = (Map, MaterialRecord)
