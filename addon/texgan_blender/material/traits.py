"""Traits in the panel: a slider or a painted map for each way in which the chosen model varies."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import StringProperty

from ..data import modes
from ..engine import api
from ..interface.operating import Operator
from . import record, settings

_MAP_SIDE = 512  # the engine reads one pixel of a map for every few of the texture


def names_of(chosen: Any) -> list[str]:
    """The chosen model's traits, in the order of `scene.texgan.traits`."""
    return [trait.name for trait in settings.entry_of(chosen).info.traits]


def maps_of(chosen: Any) -> dict[str, Any]:
    """The images that take the place of sliders, by trait."""
    maps = record.images_in(chosen.trait_maps)
    return {name: maps[name] for name in names_of(chosen) if name in maps}


def values_of(chosen: Any) -> dict[str, float | str]:
    """As a job's record holds them. A map has a stand-in for its path, which `jobs.with_pictures` fills."""
    sliders = zip(names_of(chosen), chosen.traits, strict=False)
    values: dict[str, float | str] = {name: round(value, 3) for name, value in sliders if round(value, 3)}
    return values | {name: f"{name}.npy" for name in maps_of(chosen)}


def show(chosen: Any, job: api.BakeJob, maps: dict[str, Any]) -> None:
    """Set the panel to a job's traits."""
    for number, name in enumerate(names_of(chosen)):
        value = job.traits.get(name, 0)
        chosen.traits[number] = 0 if isinstance(value, Path) else value
    chosen.vary = job.vary
    settings.drop_trait_maps(chosen, set(chosen.trait_maps.keys()))
    record.store_images(chosen.trait_maps, maps)


class _OnTrait(Operator):
    bl_options = {"UNDO"}

    trait: StringProperty(name="Trait", description="The trait's name")

    def number(self, chosen: Any) -> int:
        names = names_of(chosen)
        if self.trait not in names:
            remedy = f"Choose from: {', '.join(names)}." if names else "It has none."
            raise api.TexganError(f"The model {chosen.model!r} has no trait {self.trait!r}. {remedy}")
        return names.index(self.trait)


class SetTrait(_OnTrait):
    bl_idname = "texgan.set_trait"
    bl_label = "Set trait"
    bl_description = "Set a trait's slider by its name. A map that was painted for it stays in the file"

    value: bpy.props.FloatProperty(name="Value", description="From -1 to 1", options={"SKIP_SAVE"})

    def run(self, context: bpy.types.Context) -> None:
        chosen = context.scene.texgan
        number = self.number(chosen)
        if not -1 <= self.value <= 1:
            raise api.TexganError(f"The trait {self.trait!r} cannot be {self.value:g}. Give -1 to 1.")
        chosen.traits[number] = self.value
        settings.drop_trait_maps(chosen, [self.trait])


class PaintTrait(_OnTrait):
    bl_idname = "texgan.paint_trait"
    bl_label = "Paint trait"
    bl_description = (
        "Paint this trait over the tile, in an image editor: white for more, black for less. "
        "Then press Generate texture"
    )

    def run(self, context: bpy.types.Context) -> None:
        chosen = context.scene.texgan
        grey = (chosen.traits[self.number(chosen)] + 1) / 2
        maps = record.images_in(chosen.trait_maps)
        if self.trait not in maps:
            scale = _MAP_SIDE / max(chosen.width, chosen.height)
            size = (max(1, round(side * scale)) for side in (chosen.width, chosen.height))
            image = maps[self.trait] = bpy.data.images.new(f"{self.trait} map", *size, is_data=True)
            image.generated_color = (grey, grey, grey, 1)
            record.store_images(chosen.trait_maps, maps)
        modes.paint_in_editor(context, maps[self.trait])


CLASSES = (SetTrait, PaintTrait)
