"""The Generate texture operator."""

from contextlib import nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.props import BoolProperty

from ..data import modes
from ..engine import api
from ..models import gallery
from ..tasks import preferences
from ..tasks.baking import Baking
from ..tasks.client import Task
from . import assign, jobs, materials, record, refit, settings, targets, traits
from .preview import Preview


class Generate(Baking):
    bl_idname = "texgan.generate"
    bl_label = "Generate texture"
    bl_description = "Give the selected objects or faces a seamless material at life size, or update theirs"
    bl_options = {"UNDO"}

    as_new: BoolProperty(
        name="New material", description="Leave the present material as it is", options={"SKIP_SAVE"}
    )
    placement: refit.placement_property()

    @classmethod
    def description(cls, _: Any, properties: Any) -> str:
        return (
            "Generate into a new material, and leave the present one as it is"
            if properties.as_new
            else cls.bl_description
        )

    def start(self, context: bpy.types.Context, task: Task, preview: bool) -> None:
        chosen = context.scene.texgan
        self._info = settings.entry_of(chosen).info
        self._targets = targets.Targets(context)
        self._preview: Preview | None = None
        mask = jobs.mask_of(chosen)
        trait_maps = traits.maps_of(chosen)
        self._mask = mask.name if mask else ""  # by name, since undo outdates references
        self._trait_maps = {name: image.name for name, image in trait_maps.items()}
        job = jobs.with_pictures(jobs.job_from(chosen, task.folder), mask, trait_maps, task.folder / "input")
        job = materials.shown(job)
        if job.preview:
            name = f"{job.model}_{job.size[0]}x{job.size[1]}_s{job.seed}"
            job = replace(job, out=settings.folder_of(context), name=name)
        self._job = job
        task.start_bake(preferences.torch_python(), replace(job, device=preferences.device()), preview)

    def show_preview(self, context: bpy.types.Context, picture: Path) -> None:
        if context.mode == "OBJECT":
            with suppress(api.TexganError):  # `apply` will say what is wrong
                spots = list(self._targets.spots())
                self._preview = Preview(spots, picture, materials.life_size(context, self._job, self._info))
        modes.show_shading(context)

    def hide_preview(self, context: bpy.types.Context) -> None:
        preview = self._preview
        self._preview = None
        if preview:
            with modes.object_mode(context) if context.mode != "OBJECT" else nullcontext():
                preview.remove()

    def apply(self, context: bpy.types.Context, files: dict[str, str]) -> list[str]:
        received = self._targets.hand_over(context, self._job, self._info, files)
        said = [*received, *self._targets.refused]
        if self._job.preview:
            said.append(f"The material shows a preview. The full maps are in {self._job.out}.")
        selected = self._targets.remain()
        if received and not selected:
            return said
        kept = {image.name for image in bpy.data.images if image.use_fake_user}
        active = record.active_material(context)
        if selected:
            said += self._give(context, files)
        elif active and not self.as_new and active.texgan.placement != "BAKED":
            # With nothing selected, the shader editor still shows the active object's material.
            self._fill(context, active, materials.load_maps(files, pack=True), context.object)
            said.insert(0, f"Nothing is selected, so {active.name!r} was updated wherever it is.")
        else:
            said = [
                "No surface was selected, so a plane was added.",
                *said,
                *self._give_plane(context, files),
            ]
        modes.show_shading(context)
        painted = [image.name for image in bpy.data.images if image.use_fake_user and image.name not in kept]
        return [*(f"The map that you painted on stays in the file as {name!r}." for name in painted), *said]

    def _give(self, context: bpy.types.Context, files: dict[str, str], plane: Any = None) -> list[str]:
        """Put the bake on the selection, or on `plane`. Returns what the user is told."""
        given = []
        with modes.object_mode(context):
            placed = self._placed([assign.Spot(plane, 0)] if plane else list(self._targets.spots()))
            maps = materials.load_maps(files, pack=True)

            def material_for(together: list[assign.Spot], placement: str) -> Any:
                given.append(self._material_for(together, placement))
                self._fill(context, given[-1], maps, together[0].obj)
                return given[-1]

            said = assign.give(placed, material_for, self.placement)
        self.report({"INFO"}, materials.placements_in_words(given) or "Updated.")  # the panel has its menu
        return said

    def _give_plane(self, context: bpy.types.Context, files: dict[str, str]) -> list[str]:
        size = materials.life_size(context, self._job, self._info)
        plane = targets.add_plane(context, gallery.label_of(self._job.model), size)
        said = self._give(context, files, plane)
        if context.mode == "OBJECT":
            plane.select_set(True)
            context.view_layer.objects.active = plane
        return said

    def _placed(self, spots: list[assign.Spot]) -> list[tuple[assign.Spot, str]]:
        """Each spot with its placement. An updated material on plain UVs stays there until it is refitted."""
        updated = {spot.material for spot in spots} if not self.as_new and self.placement == "KEEP" else ()
        plain = {
            old
            for old in filter(record.is_ours, updated)
            if old.texgan.placement == "TILE" and assign.covers(spots, old)
        }
        return [
            (
                spot,
                "TILE" if spot.material in plain else assign.placement_for(spot, self.placement, self._info),
            )
            for spot in spots
        ]

    def _material_for(self, spots: list[assign.Spot], placement: str) -> Any:
        """The spots' present material, unless changing it would change other objects or faces too."""
        had = (spot.material for spot in spots if record.is_ours(spot.material) and not self.as_new)
        old = next((material for material in had if material.texgan.placement != "BAKED"), None)
        if old and assign.covers(spots, old):
            material = old
        elif old and old.texgan.model == self._job.model:
            material = materials.copy(old)  # with its sliders, its layer and the user's nodes
        else:
            material = materials.new_material(gallery.label_of(self._job.model))
            material.texgan.placement = placement
        if material.texgan.placement != placement:
            materials.place(bpy.context, material, placement)
        return material

    def _fill(
        self,
        context: bpy.types.Context,
        material: bpy.types.Material,
        maps: dict[str, Any],
        obj: bpy.types.Object,
    ) -> None:
        job = self._job
        made = material.texgan
        before, after = gallery.label_of(made.model), gallery.label_of(job.model)
        if material.name.partition(".")[0] == before != after:
            material.name = after
        extent = materials.life_size(context, job, self._info)[0]
        if made.placement == "TILE":  # where a tile spans the object, in its own units
            extent = float(np.ptp(np.array(obj.bound_box), axis=0).max()) or extent
        materials.fill(material, job, self._info, maps, extent)
        trait_maps = {trait: bpy.data.images.get(name) for trait, name in self._trait_maps.items()}
        materials.keep_pictures(material, bpy.data.images.get(self._mask), trait_maps)


CLASSES = (Generate,)
