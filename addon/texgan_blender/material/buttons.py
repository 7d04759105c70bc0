"""The small operators of the Material panel."""

import secrets
from typing import Any

import bpy

from ..data import modes
from ..engine import api
from ..interface.operating import Operator
from ..tasks import background
from . import jobs, materials, record, settings, traits


class Stop(Operator):
    bl_idname = "texgan.stop"
    bl_label = "Stop"
    bl_description = "Stop now. A model that is being learnt is kept as far as it has come"

    kind: bpy.props.StringProperty(default="bake", options={"HIDDEN"})

    def run(self, _: Any) -> None:
        if task := background.running.get(self.kind):
            task.stop()


class RollSeed(Operator):
    bl_idname = "texgan.roll_seed"
    bl_label = "Roll the dice"
    bl_description = "Pick a random seed"
    bl_options = {"UNDO"}

    def run(self, context: bpy.types.Context) -> None:
        context.scene.texgan.seed = secrets.randbelow(1_000_000)


class SetSize(Operator):
    bl_idname = "texgan.set_size"
    bl_label = "Set size"
    bl_description = "A square of this size. More pixels cover more ground; Sharpness puts more on the same"
    bl_options = {"UNDO"}

    side: bpy.props.IntProperty(name="Side", default=1024, min=api.MIN_SIDE, max=settings.MAX_SIDE)

    def run(self, context: bpy.types.Context) -> None:
        context.scene.texgan.width = context.scene.texgan.height = self.side


class Recall(Operator):
    bl_idname = "texgan.recall"
    bl_label = "Use its settings"
    bl_description = "Set the panel to the model, seed, size and traits that made this material"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return bool(record.active_material(context))

    def run(self, context: bpy.types.Context) -> None:
        material = context.object.active_material
        chosen = context.scene.texgan
        job = materials.job_of(material)
        jobs.show_job(chosen, job)
        traits.show(chosen, job, record.images_in(material.texgan.trait_maps))
        chosen.mask = material.texgan.mask or chosen.mask


class NewMask(Operator):
    bl_idname = "texgan.new_mask"
    bl_label = "New mask"
    bl_description = "Make a black mask, and open it for painting in red, green and blue"
    bl_options = {"UNDO"}

    def run(self, context: bpy.types.Context) -> None:
        context.scene.texgan.mask = bpy.data.images.new("TexGAN mask", 512, 512)
        modes.paint_in_editor(context, context.scene.texgan.mask)


CLASSES = (Stop, RollSeed, SetSize, Recall, NewMask)
