"""The sidebar, in the 3D view and the shader editor. The common path is open; the rest is folded."""

from collections.abc import Callable
from typing import Any

import bpy

from .. import compat
from ..material import materials, settings
from ..models import gallery, manage
from ..tasks import background, preferences
from ..terrain import panels as terrain
from ..terrain import record
from . import widgets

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


def _export(layout: Any, context: Any) -> None:
    layout.prop(context.scene.texgan, "folder", text="")
    layout.prop(context.scene.texgan, "preset")
    layout.prop(context.scene.texgan, "format")
    if not widgets.task_state(layout, context, "export"):
        layout.operator("texgan.export", icon="EXPORT")
    if record.is_terrain(context.object):
        layout.operator("texgan.save_terrain", icon="FILE_TICK")


def _learn(layout: Any, context: Any) -> None:
    chosen = context.scene.texgan
    if picture := background.previews.get("train"):
        layout.template_icon(gallery.icon_of(picture), scale=8)
    if widgets.task_state(layout, context, "train"):
        return
    if not preferences.has_torch():
        widgets.paragraph(layout, context, "Learning needs torch, which is set up once.")
        layout.operator(
            "preferences.addon_show", text="Open preferences", icon="PREFERENCES"
        ).module = compat.PACKAGE
        return
    layout.row().prop(chosen, "source", expand=True)
    if chosen.source == "IMAGE":
        layout.template_ID(chosen, "source_image", open="image.open")
    else:
        layout.prop(chosen, "source_path", text="")
    column = layout.column(align=True)
    column.prop(chosen, "minutes")
    column.prop(chosen, "exemplar_size")
    layout.prop(chosen, "even_light")
    layout.operator("texgan.learn", icon="PLAY")


def _gallery(layout: Any, context: Any) -> None:
    if entry := manage.own_model(context):
        layout.label(text=gallery.label_of(entry.name))
    row = layout.row(align=True)
    row.operator("texgan.import_model", text="Import")
    row.operator("texgan.rename_model", text="Rename")
    row.operator("texgan.remove_model", text="Delete")


def _panels(space: str) -> list[type]:
    """A panel class belongs to one editor, so each editor gets its own set."""

    def panel(
        draw: Callable[[Any, Any], None],
        label: str,
        shown: Callable[[Any], bool] = lambda _: True,
        **more: Any,
    ) -> type:
        def poll(_: type, context: Any) -> bool:
            return getattr(context.space_data, "tree_type", "ShaderNodeTree") == "ShaderNodeTree" and shown(
                context
            )

        members: dict[str, Any] = {
            "bl_label": label,
            "bl_space_type": space,
            "bl_region_type": "UI",
            "bl_category": "TexGAN",
        }
        members |= {
            "poll": classmethod(poll),
            "draw": lambda self, context: draw(self.layout, context),
            **more,
        }
        return type(f"TEXGAN_PT_{space.lower()}_{draw.__name__.strip('_')}", (bpy.types.Panel,), members)

    folded: dict[str, Any] = {"bl_options": {"DEFAULT_CLOSED"}}
    main = panel(_main, "Material")
    land = panel(terrain.terrain, "Terrain", **folded)
    terrains = [
        land,
        panel(
            terrain.edit,
            "Edit",
            lambda context: record.is_terrain(context.object),
            bl_parent_id=land.__name__,
        ),
        panel(terrain.more, "More", bl_parent_id=land.__name__, **folded),
    ]
    return [
        main,
        panel(
            _looks,
            "Looks",
            lambda context: bool(settings.entry_of(context.scene.texgan).info.looks),
            bl_parent_id=main.__name__,
        ),
        panel(_maps, "Maps and variants", bl_parent_id=main.__name__, **folded),
        *(terrains if space == "VIEW_3D" else ()),
        panel(_export, "Export", **folded),
        panel(_learn, "Learn from image", **folded),
        panel(_gallery, "Your models", **folded),
    ]


CLASSES = (*_panels("VIEW_3D"), *_panels("NODE_EDITOR"))
