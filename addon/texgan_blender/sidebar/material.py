"""The material's panels. The common path is open; the rest is folded."""

from typing import Any

import bpy

from ..adjust import panels as adjust
from ..adjust import seeds
from ..interface import widgets
from ..interface.sidebar import Section, panels
from ..material import record, refit, settings, traits
from ..models import gallery
from ..placement import fitting
from ..tasks import background

_SIDES = (1024, 2048, 4096)
_LOOK_LABELS = {
    "single": ("Look",),
    "morph": ("From", "To"),
    "corners": ("Top left", "Top right", "Bottom left", "Bottom right"),
    "quilt": ("First", "Second", "Third", "Fourth"),
    "mask": ("Black", "Red, white", "Green", "Blue"),
}


def _main(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    chosen = context.scene.texgan
    row = layout.row(align=True)
    row.prop(chosen, "category", text="")
    row.prop(chosen, "search", text="", icon="VIEWZOOM")
    if not gallery.matching(chosen.category, chosen.search):
        layout.label(text="No material matches", icon="INFO")
    widgets.model_picker(layout, chosen)
    _size(layout.column(align=True), chosen)
    widgets.seed_row(layout, chosen, "texgan.roll_seed").operator(
        "texgan.compare_seeds", text="", icon="IMGDISPLAY"
    )

    material = record.active_material(context)
    if "bake" not in background.running:
        widgets.main_button(layout, "texgan.generate", "TEXTURE", bool(material))
    widgets.task_state(layout, context, "bake")
    seeds.draw(layout, context)
    if material:
        _placed(layout.column(align=True), context, material)


def _size(column: bpy.types.UILayout, chosen: Any) -> None:
    info = settings.entry_of(chosen).info
    row = column.row(align=True)
    for side in _SIDES:
        pressed = chosen.width == chosen.height == side
        row.operator("texgan.set_size", text=f"{side // 1024}K", depress=pressed).side = side
    row = column.row(align=True)
    row.prop(chosen, "width", text="")
    row.prop(chosen, "height", text="")
    row = column.row(align=True)
    row.enabled = info.detail > 1
    if len(info.details) > 2:  # as buttons they would not fit the sidebar
        row.prop(chosen, "sharpness", text="")
    else:
        row.prop(chosen, "sharpness", expand=True)
    pixel = info.metres / (info.exemplar_size * settings.detail_of(chosen))
    width, height = chosen.width * pixel, chosen.height * pixel
    column.label(text=f"Covers about {width:.3g} x {height:.3g} m" if pixel else "Its real size is unknown")


def _placed(column: bpy.types.UILayout, context: bpy.types.Context, material: bpy.types.Material) -> None:
    made = material.texgan
    row = column.row()
    row.label(text=f"{gallery.label_of(made.model)}, seed {made.seed}", icon="MATERIAL")
    row.operator("texgan.recall", text="", icon="EYEDROPPER")
    if made.placement == "BAKED":
        column.label(text=f"Baked on {made.unwrap}", icon="UV")
        return
    row = column.row(align=True)
    row.menu("TEXGAN_MT_placement", text=record.PLACEMENTS[made.placement][0])
    button = row.row(align=True)
    button.alert = fitting.needs_refit(context.object)
    button.ui_units_x = 2.4
    button.operator("texgan.refit")
    if made.grain and made.placement == "ARCHITECTURE":
        column.prop(made, "along_parts")


class PlacementMenu(bpy.types.Menu):
    bl_idname = "TEXGAN_MT_placement"
    bl_label = "Placement"
    bl_description = "How the material is laid on the selected objects"

    def draw(self, _: Any) -> None:
        for key, label, _text in refit.CHOICES:
            self.layout.operator("texgan.refit", text=label).placement = key


def _traits(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    chosen = context.scene.texgan
    maps = traits.maps_of(chosen)
    column = layout.column(align=True)
    for number, name in enumerate(traits.names_of(chosen)):
        label = name.replace("_", " ").capitalize()
        row = column.row(align=True)
        if name in maps:
            row.prop(chosen.trait_maps[name], "image", text=label)
        else:
            row.prop(chosen, "traits", index=number, text=label, slider=True)
        row.operator("texgan.paint_trait", text="", icon="BRUSH_DATA", depress=name in maps).trait = name
    layout.prop(chosen, "vary")


def _looks(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    chosen = context.scene.texgan
    layout.use_property_split, layout.use_property_decorate = True, False
    layout.prop(chosen, "arrangement")
    if chosen.arrangement == "mask":
        layout.template_ID(chosen, "mask", new="texgan.new_mask", open="image.open")
    elif chosen.arrangement == "quilt":
        layout.prop(chosen, "cells")
    column = layout.column(align=True)
    for slot, label in zip(settings.LOOK_SLOTS, _LOOK_LABELS[chosen.arrangement], strict=False):
        column.prop(chosen, slot, text=label)
    if settings.entry_of(chosen).info.harmonics:
        layout.prop(chosen, "pattern")


def _maps(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    info = settings.entry_of(context.scene.texgan).info
    column = layout.column(align=True)
    for name in info.maps:
        label = record.MAPS[name][0] + (" (estimated)" if name in info.estimated else "")
        column.prop_enum(context.scene.texgan, "maps", name, text=label)
    widgets.wrap_row(layout, context.scene.texgan)
    layout.prop(context.scene.texgan, "variants")


_PARTS = (
    Section(_traits, "Traits", lambda context: bool(traits.names_of(context.scene.texgan)), False),
    Section(_looks, "Looks", lambda context: bool(settings.entry_of(context.scene.texgan).info.looks), False),
    *adjust.SECTIONS,
    Section(_maps, "Maps and variants"),
)

CLASSES = (PlacementMenu, *panels(Section(_main, "Material", folded=False, parts=_PARTS), 10))
