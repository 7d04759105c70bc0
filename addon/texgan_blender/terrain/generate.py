"""Generate terrain, and its guide."""

import secrets
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, StringProperty

from ..data import images
from ..engine import api
from ..interface.operating import Operator
from ..models import gallery
from ..tasks import background
from . import canvas, copies, guides, land, live, masks, parts, record, view

_GUIDE_SIDE = 256
_LOWLAND, _SEA = (0.2, 0.2, 0.2, 1), (0.05, 0.14, 0.3, 1)


class GenerateTerrain(Operator):
    bl_idname = "texgan.generate_terrain"
    bl_label = "Generate terrain"
    bl_description = "Make a terrain that follows the guide, or update the selected one and keep its edits"
    bl_options = {"UNDO"}

    as_new: BoolProperty(
        name="New terrain", description="Leave the selected terrain as it is", options={"SKIP_SAVE"}
    )

    def run(self, context: bpy.types.Context) -> None:
        obj: bpy.types.Object | None = parts.owner_of(context.object)
        chosen = context.scene.texgan_terrain
        job, entry = record.job_from(chosen), record.entry_of(chosen)
        if chosen.guide:
            picture = images.picture_of(chosen.guide)
            api.terrain.check_guide(
                picture[..., :3] * picture[..., -1:] if picture.shape[2] == 4 else picture,
                entry.name,
                entry.info,
            )
        if self.as_new or not record.is_terrain(obj) or not context.object.select_get():
            obj = None
        elif context.object.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        measures = record.measures_of(job, entry.info)  # may refuse, before anything is changed
        if obj:
            copies.make_single_user(obj)
            job = _with_edits(job, obj, entry.info)
        chosen.model_name = entry.name
        new = obj is None
        name = obj.name if obj else gallery.label_of(entry.name)
        maps = canvas.blank_images(name, job, entry.info)
        obj = land.build(obj, name, job, entry.info, maps, chosen.vertices)
        obj.texgan.guide = chosen.guide
        if new:
            _place(context, obj)
        context.view_layer.objects.active = obj
        obj.select_set(True)
        view.bring_into_view(context, obj, measures, new)
        background.failures.pop("terrain", None)
        live.follow(obj, afresh=True)
        live.update(obj)
        if guides.is_place(chosen.guide) and not (job.guide_heights or (job.metres and job.relief)):
            remedy = "This land ignores that scale. Set Real width and Relief, or choose a newer land."
            self.tell("terrain", [guides.describe(chosen.guide), remedy])


def _with_edits(job: api.TerrainJob, obj: bpy.types.Object, info: api.ModelInfo) -> api.TerrainJob:
    """`job` with the strokes and rules of the terrain that it replaces, if that has the same model."""
    if obj.texgan.model != job.model:
        for number in range(
            len(api.terrain.layers_of(info)) * (info.maps == ("height",)), len(api.terrain.LAYER_ROLES)
        ):
            masks.remove(obj, masks.layer_key(number))
        obj.texgan_layers.layer = api.terrain.LAYER_ROLES[0]
        return job
    old = record.job_of(obj)
    scatter = job.scatter if api.terrain.land_of(info).sketched else old.scatter
    return replace(
        job, strokes=old.strokes, layers=old.layers, scatter=scatter, scatter_rules=old.scatter_rules
    )


def _place(context: bpy.types.Context, obj: bpy.types.Object) -> None:
    context.scene.collection.objects.link(obj)
    if context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    for other in context.selected_objects:
        other.select_set(False)
    obj.select_set(True)
    context.view_layer.objects.active = obj


class RollTerrainSeed(Operator):
    bl_idname = "texgan.roll_terrain_seed"
    bl_label = "Roll the dice"
    bl_description = "Pick a random seed"
    bl_options = {"UNDO"}

    def run(self, context: bpy.types.Context) -> None:
        context.scene.texgan_terrain.seed = secrets.randbelow(1_000_000)


class PaintGuide(Operator):
    bl_idname = "texgan.paint_guide"
    bl_label = "Paint the guide"
    bl_description = "Paint the guide with Blender's own brushes. A terrain made from it follows as you paint"
    bl_options = {"UNDO"}

    new: BoolProperty(name="New guide", description="Start from a blank guide", options={"SKIP_SAVE"})

    def run(self, context: bpy.types.Context) -> None:
        chosen = context.scene.texgan_terrain
        if self.new or not chosen.guide:
            width, height = (
                max(1, round(_GUIDE_SIDE * side / max(chosen.width, chosen.height)))
                for side in (chosen.width, chosen.height)
            )
            chosen.guide = bpy.data.images.new("TexGAN guide", width, height)
            chosen.guide.generated_color = _SEA if "color" in record.entry_of(chosen).info.maps else _LOWLAND
        users = [obj for obj in bpy.data.objects if obj.texgan.guide == chosen.guide]
        if context.object in users and len(users) > 1:  # the other terrains keep their guide as it is
            chosen.guide = context.object.texgan.guide = copies.copy_of(chosen.guide)
        if context.area and not bpy.app.background:
            editor = _image_editor(context).spaces.active
            editor.image, editor.mode = chosen.guide, "PAINT"


class OpenGuide(Operator):
    bl_idname = "texgan.open_guide"
    bl_label = "Open guide"
    bl_description = "Use a picture or a height map as the guide"
    bl_options = {"UNDO"}

    filepath: StringProperty(subtype="FILE_PATH")
    filter_image: BoolProperty(default=True, options={"HIDDEN"})
    filter_glob: StringProperty(default="*.r16;*.r32;*.raw;*.hgt;*.asc;*.tif;*.tiff", options={"HIDDEN"})
    filter_folder: BoolProperty(default=True, options={"HIDDEN"})

    def invoke(self, context: bpy.types.Context, _: Any) -> set[Any]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def run(self, context: bpy.types.Context) -> None:
        chosen = context.scene.texgan_terrain
        chosen.guide = guides.open_guide(Path(bpy.path.abspath(self.filepath)))
        if guides.is_place(chosen.guide):
            if api.terrain.land_of(record.entry_of(chosen).info).sketched:
                chosen.height = round(chosen.width * guides.aspect_of(chosen.guide))
            self.tell("terrain", [guides.describe(chosen.guide)])


def _image_editor(context: bpy.types.Context) -> Any:
    before = list(context.screen.areas)
    if found := next((area for area in before if area.ui_type == "IMAGE_EDITOR"), None):
        return found
    bpy.ops.screen.area_split(direction="VERTICAL", factor=0.35)
    area = next((area for area in context.screen.areas if area not in before), context.area)
    area.ui_type = "IMAGE_EDITOR"
    return area


CLASSES = (GenerateTerrain, RollTerrainSeed, PaintGuide, OpenGuide)
