"""The material's panels. The common path is open; the rest is folded."""

from typing import Any

from ..interface import widgets
from ..interface.sidebar import Section, panels
from ..models import gallery
from . import materials, settings

_LOOK_LABELS = {
    "single": ("Look",),
    "morph": ("From", "To"),
    "corners": ("Top left", "Top right", "Bottom left", "Bottom right"),
    "quilt": ("First", "Second", "Third", "Fourth"),
    "mask": ("Black", "Red, white", "Green", "Blue"),
}


def _main(layout: Any, context: Any) -> None:
    chosen = context.scene.texgan
    info = settings.entry_of(chosen).info
    widgets.model_picker(layout, chosen)

    column = layout.column(align=True)
    column.prop(chosen, "width")
    column.prop(chosen, "height")
    if info.metres:
        width, height = (side * info.metres / info.exemplar_size for side in (chosen.width, chosen.height))
        column.label(text=f"Covers about {width:.2g} x {height:.2g} m")
    widgets.seed_row(layout, chosen, "texgan.roll_seed")
    widgets.wrap_row(layout, chosen)

    material = context.object and context.object.active_material
    if not widgets.task_state(layout, context, "bake"):
        widgets.main_button(layout, "texgan.generate", "TEXTURE", materials.is_ours(material))
    if materials.is_ours(material):
        row = layout.row()
        row.label(
            text=f"{gallery.label_of(material.texgan.model)}, seed {material.texgan.seed}", icon="MATERIAL"
        )
        row.operator("texgan.recall", text="", icon="EYEDROPPER")


def _looks(layout: Any, context: Any) -> None:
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


def _maps(layout: Any, context: Any) -> None:
    info = settings.entry_of(context.scene.texgan).info
    column = layout.column(align=True)
    for name in info.maps:
        label = settings.MAPS[name][0] + (" (estimated)" if name in info.estimated else "")
        column.prop_enum(context.scene.texgan, "maps", name, text=label)
    layout.prop(context.scene.texgan, "variants")


_PARTS = (
    Section(_looks, "Looks", lambda context: bool(settings.entry_of(context.scene.texgan).info.looks), False),
    Section(_maps, "Maps and variants"),
)

CLASSES = panels(Section(_main, "Material", folded=False, parts=_PARTS), 10)
