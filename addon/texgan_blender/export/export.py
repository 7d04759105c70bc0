"""Writing the active material or terrain to a folder, at full size and for an engine."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy

from ..bake import exporting
from ..data import images
from ..engine import api
from ..interface.operating import Operator
from ..material import materials, nodes, originals
from ..material.settings import folder_of
from ..shading import stages
from ..tasks import background, preferences
from ..terrain import files, record


def _active_job(context: bpy.types.Context) -> api.Job:
    """The active object's job. Its pictures are written into the folder, so that its record is whole."""
    obj = context.object
    folder = folder_of(context)
    job: api.Job
    if record.is_terrain(obj):
        job = files.job_for_export(obj, folder)
    else:
        name = api.safe_name(obj.active_material.name)
        job = replace(
            materials.runnable_job(obj.active_material, folder / name), out=folder, name=name, atlas=False
        )
    return replace(job, preset=context.scene.texgan.preset, format=context.scene.texgan.format, preview=None)


class Export(Operator):
    bl_idname = "texgan.export"
    bl_label = "Export maps"
    bl_description = "Bake the active material or terrain into the folder, at full size"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Select an object that TexGAN has made a material or a terrain for")
        obj = context.object
        ours = record.is_terrain(obj) or bool(obj and materials.is_ours(obj.active_material))
        return ours and "export" not in background.running

    def run(self, context: bpy.types.Context) -> None:
        material = None if record.is_terrain(context.object) else context.object.active_material
        if material and (material.texgan.placement == "BAKED" or _is_painted(material)):
            self.tell("export", [_export_images(context, material)])
            return
        job = replace(_active_job(context), device=preferences.device())
        layered = "They are without the layers, which need Bake to UVs." * bool(
            material and stages.has_layers(material.node_tree)
        )
        with background.starting("export") as task:
            task.start_bake(preferences.torch_python(), job)
        background.watch("export", lambda _: None, lambda task: _finished(task, job.out, layered))


def _is_painted(material: bpy.types.Material) -> bool:
    """Baking its job again would leave the paint out."""
    originals.restore(material)
    return any(map(images.is_painted, nodes.images_of(material).values()))


def _finished(task: Any, folder: Path, more: str) -> None:
    if task.result:
        background.news["export"] = f"The maps are in {folder}. {task.note} {more}".strip()


def _export_images(context: bpy.types.Context, material: bpy.types.Material) -> str:
    """Write maps that no job of the engine's gives, baked or painted ones, as they are."""
    chosen = context.scene.texgan
    folder = folder_of(context)
    originals.restore(material)
    exporting.write_images(material, folder, chosen.preset, chosen.format)
    baked = material.texgan.placement == "BAKED"
    more = "File > Export writes the mesh that they fit." if baked else "They are as shown, with your paint."
    return f"The maps are in {folder}. {more}"


class SaveTerrain(Operator):
    bl_idname = "texgan.save_terrain"
    bl_label = "Save terrain file"
    bl_description = (
        "Write the terrain's guide and edits into the folder, for the command line or build.py to bake"
    )

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return record.is_terrain(context.object)

    def run(self, context: bpy.types.Context) -> None:
        job = _active_job(context)
        api.write_job(job.out / f"{job.name}.json", job)
        background.news["export"] = f"Saved {job.out / job.name}.json"


CLASSES = (Export, SaveTerrain)
