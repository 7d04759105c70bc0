"""Generate texture, and the small operators around it."""

import secrets
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty

from ..data import images
from ..engine import api
from ..export import export
from ..interface.operating import Operator
from ..models import gallery
from ..tasks import background, preferences
from ..tasks.client import Task
from . import materials, settings
from .targets import Targets

_PLANE_METRES = 2.0  # for a model whose real size is unknown


class Generate(Operator):
    bl_idname = "texgan.generate"
    bl_label = "Generate texture"
    bl_description = "Give the selected objects a seamless material, or update the one that they have"
    bl_options = {"UNDO"}

    as_new: BoolProperty(
        name="New material", description="Leave the present material as it is", options={"SKIP_SAVE"}
    )

    @classmethod
    def description(cls, _: Any, properties: Any) -> str:
        return (
            "Generate into a new material, and leave the present one as it is"
            if properties.as_new
            else cls.bl_description
        )

    @classmethod
    def poll(cls, _: Any) -> bool:
        return "bake" not in background.running

    def run(self, context: Any) -> None:
        """From a script: wait for the result."""
        task = self._start(context, preview=False)
        try:
            for event in task.follow():
                if event["event"] == "note":
                    self.report({"WARNING"}, event["text"])
            self._apply(context, task)
        finally:
            background.close("bake")

    def invoke(self, context: Any, _: Any) -> set[Any]:
        try:
            self._task = self._start(context, preview=True)
        except api.TexganError as error:
            return self.fail(error)
        self._timer = context.window_manager.event_timer_add(0.05, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Any, event: Any) -> set[Any]:
        task = self._task
        if task.stopping or (event.type == "ESC" and event.value == "PRESS"):
            self.cancel(context)
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"PASS_THROUGH"}
        for news in task.poll():
            background.redraw()
            if news["event"] == "preview":
                self._targets.show_preview(Path(news["path"]), self._job.size[0] / self._job.size[1])
                _show_textures(context)
            elif news["event"] == "note":
                self.report({"WARNING"}, news["text"])
        if not task.ended:
            return {"PASS_THROUGH"}
        try:
            if task.error:
                background.failures["bake"] = task.error
                return self.fail(task.error)
            self._targets.remove_preview()
            self._apply(context, task)
            return {"FINISHED"}
        finally:
            self.cancel(context)

    def cancel(self, context: Any) -> None:
        """Blender also calls this when it loads another file, or quits."""
        context.window_manager.event_timer_remove(self._timer)
        self._targets.remove_preview()
        background.close("bake")

    def _start(self, context: Any, preview: bool) -> Task:
        chosen = context.scene.texgan
        self._info, self._targets, self._mask = (
            settings.entry_of(chosen).info,
            Targets(context, not self.as_new),
            "",
        )
        with background.starting("bake") as task:
            mask = None
            if self._info.looks and chosen.arrangement == "mask":
                if not chosen.mask:
                    raise api.TexganError(
                        "No mask is chosen. Pick an image under Looks, or make a new one there."
                    )
                mask, self._mask = (
                    images.save_for_engine(chosen.mask, task.folder / "mask.npy"),
                    chosen.mask.name,
                )
            job = materials.shown(settings.job_from(chosen, task.folder, mask))
            if job.preview:
                name = f"{job.model}_{job.size[0]}x{job.size[1]}_s{job.seed}"
                job = replace(job, out=export.folder_of(context), name=name)
            self._job = job
            task.start_bake(preferences.torch_python(), replace(job, device=preferences.device()), preview)
        return task

    def _apply(self, context: Any, task: Task) -> None:
        assert task.result is not None
        job, info, targets = self._job, self._info, self._targets
        if targets.hand_over(context, job, info, task.result["files"]):
            return
        material = targets.material() or materials.new_material(gallery.label_of(job.model))
        if materials.is_ours(material) and material.name.partition(".")[0] == gallery.label_of(
            material.texgan.model
        ):
            material.name = (
                gallery.label_of(job.model) if material.texgan.model != job.model else material.name
            )
        metres_per_pixel = (info.metres or _PLANE_METRES) / info.exemplar_size
        size = (job.size[0] * metres_per_pixel, job.size[1] * metres_per_pixel)
        materials.fill(material, job, info, task.result["files"], targets.extent(size[0]), pack=True)
        material.texgan.mask = bpy.data.images.get(self._mask)
        if material.texgan.mask and material.texgan.mask.is_dirty and not material.texgan.mask.filepath:
            material.texgan.mask.pack()  # or the paint would be lost when the file is closed
        targets.assign(context, material, size)
        if job.preview:
            background.news["bake"] = f"The material shows a preview. The full maps are in {job.out}."
        preferences.remember_backend(task.result["backend"])


def _show_textures(context: Any) -> None:
    """Solid shading would hide the result behind a plain grey."""
    for area in context.screen.areas:
        if area.type == "VIEW_3D" and area.spaces.active.shading.color_type == "MATERIAL":
            area.spaces.active.shading.color_type = "TEXTURE"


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

    def run(self, context: Any) -> None:
        context.scene.texgan.seed = secrets.randbelow(1_000_000)


class Recall(Operator):
    bl_idname = "texgan.recall"
    bl_label = "Use its settings"
    bl_description = "Set the panel to the model, seed and size that made this material"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        return bool(context.object) and materials.is_ours(context.object.active_material)

    def run(self, context: Any) -> None:
        material = context.object.active_material
        settings.show_job(context.scene.texgan, materials.job_of(material))
        context.scene.texgan.mask = material.texgan.mask or context.scene.texgan.mask


class NewMask(Operator):
    bl_idname = "texgan.new_mask"
    bl_label = "New mask"
    bl_description = "Make a black mask. Paint it red, green and blue in the image editor"
    bl_options = {"UNDO"}

    def run(self, context: Any) -> None:
        context.scene.texgan.mask = bpy.data.images.new("TexGAN mask", 512, 512)


CLASSES = (Generate, Stop, RollSeed, Recall, NewMask)
