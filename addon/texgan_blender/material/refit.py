"""Refit: lay our materials afresh, after the mesh has changed or in another way."""

from collections import defaultdict
from typing import Any

import bpy
from bpy.props import EnumProperty

from ..data import modes
from ..engine import api
from ..interface.operating import Operator
from ..placement import fitting
from . import assign, materials, record, targets

CHOICES = [
    ("AUTO", "Automatic", "Architecture for what is built, and the blended projection for what is curved"),
    *((key, *record.PLACEMENTS[key]) for key in record.LIFE_SIZE),
]


def placement_property() -> Any:
    keep = ("KEEP", "As before", "The placement that you chose for the material, or else the automatic one")
    return EnumProperty(
        name="Placement",
        description="How the material is laid",
        items=[keep, *CHOICES],
        options={"SKIP_SAVE"},
    )


def refit(context: bpy.types.Context, spots: list[assign.Spot], asked: str) -> list[str]:
    """In object mode. The spots all have the same material."""
    old = spots[0].material
    info = materials.info_of(old)
    if old.library and asked == "KEEP":  # it cannot change, so the objects are fitted to it as it is
        asked = old.texgan.placement
    placed = [(spot, assign.placement_for(spot, asked, info)) for spot in spots]
    placed.sort(key=lambda pair: pair[1] == old.texgan.placement)  # copies first, while `old` is unchanged

    def material_for(together: list[assign.Spot], placement: str) -> Any:
        if placement == old.texgan.placement:
            return old
        material = old if not old.library and assign.covers(together, old) else materials.copy(old)
        materials.place(context, material, placement)
        return material

    return assign.give(placed, material_for, asked)


class Refit(Operator):
    bl_idname = "texgan.refit"
    bl_label = "Refit"
    bl_description = (
        "Lay the selected objects' materials at life size again, after the mesh or its scale has changed"
    )
    bl_options = {"UNDO"}

    placement: placement_property()

    @classmethod
    def description(cls, _: Any, properties: Any) -> str:
        return next((text for key, _, text in CHOICES if key == properties.placement), cls.bl_description)

    def run(self, context: bpy.types.Context) -> None:
        objects = targets.selected_surfaces(context)
        if not objects and context.object and not targets.refusal(context.object):
            objects = [context.object]
        spots = defaultdict(list)
        for obj in objects:
            for number, slot in enumerate(obj.material_slots):
                meant = self.placement == "KEEP" or slot.material == obj.active_material
                if meant and record.is_generated(slot.material):
                    spots[slot.material].append(assign.Spot(obj, number))
        if not spots:
            raise api.TexganError("No selected object has a TexGAN material. Generate one first.")
        said = []
        with modes.object_mode(context):
            for material, its_spots in spots.items():
                if material.texgan.placement != "BAKED":
                    said += refit(context, its_spots, self.placement)
                elif self.placement != "KEEP":
                    raise api.TexganError(
                        f"{material.name!r} is baked. Choose the material that it was baked from."
                    )
                else:
                    for spot in its_spots:
                        fitting.fit(spot.obj)
        self.report(
            {"INFO"}, materials.placements_in_words(obj.active_material for obj in objects) or "Refitted."
        )
        self.tell("bake", said)


CLASSES = (Refit,)
