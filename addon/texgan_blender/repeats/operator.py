"""The Remove repeats operator."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import IntProperty

from ..data import images
from ..engine import api
from ..interface.operating import Operator
from ..material import materials, record, targets
from ..tasks import background, preferences
from ..tasks.client import Event
from .sets import Picture, Survey
from .swapping import Swap, swapped

_AIM, _LARGEST = 4096, 16384  # the side of the new images that is aimed at, and the limit


class RemoveRepeats(Operator):
    bl_idname = "texgan.remove_repeats"
    bl_label = "Remove repeats"
    bl_description = (
        "Give the selection a copy of the active material whose images are larger, and so repeat less. "
        "Its nodes and its scale stay, and the old one stays in the file"
    )

    factor: IntProperty(
        name="Times as wide",
        description="How many of the old tiles each new image spans. 0 chooses from 2 to 4, by their size",
        min=0,
        max=16,
        options={"SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("The active material must be one of your own, and no scan may be running")
        material = context.object.active_material if context.object else None
        return bool(material) and not record.is_ours(material) and "scan" not in background.running

    def run(self, context: bpy.types.Context) -> None:
        material = context.object.active_material
        if refusal := targets.refusal(context.object):
            raise api.TexganError(refusal)
        survey = Survey(material)
        swaps: list[Swap] = []
        sets = []
        with background.starting("scan") as task:
            for pictures in survey.sets:
                factor = self._factor(pictures[0])
                listed = []
                for picture in pictures:
                    source = images.save_pixels(picture.pixels, task.folder / f"{len(swaps)}.npy")
                    bits = _bits(picture)
                    result = f"{len(swaps)} larger.{'npy' if bits == 32 else 'png'}"
                    toned = survey.is_toned(picture)
                    listed.append({"source": source.name, "result": result, "bits": bits, "toned": toned})
                    swaps.append(
                        Swap([one.path for one in picture.textures], picture.image.name, result, factor)
                    )
                sets.append({"images": listed, "factor": factor})
            request = {"task": "repeats", "sets": sets, "seed": context.scene.texgan.seed}
            task.start(preferences.torch_python(), request)
        objects = [obj.name for obj in dict.fromkeys([context.object, *targets.selected_surfaces(context)])]
        name = material.name_full
        folder = task.folder
        notes = [f"These stay as they are: {'; '.join(survey.kept)}."] * bool(survey.kept)

        def follow(event: Event) -> None:
            if event["event"] != "done":
                return
            try:
                background.news["scan"] = " ".join(
                    filter(None, [*_put_on(objects, name, swaps, folder), *notes])
                )
                if not bpy.app.background:
                    with bpy.context.temp_override(window=bpy.context.window_manager.windows[0]):
                        bpy.ops.ed.undo_push(message=RemoveRepeats.bl_label)
            except api.TexganError as error:
                background.failures["scan"] = str(error)
                if bpy.app.background:
                    raise

        background.watch("scan", follow, lambda _: None)
        if bpy.app.background:  # where it has waited
            self.tell("scan", [background.news.get("scan", "")])

    def _factor(self, leader: Picture) -> int:
        side = max(api.baking.working_shape(leader.pixels.shape))
        if self.factor == 1 or self.factor * side > _LARGEST:
            raise api.TexganError(
                f"The factor {self.factor} is out of range for {leader.image.name!r}. "
                f"Give 2 to {min(16, _LARGEST // side)}, or 0."
            )
        return int(self.factor or min(4, max(2, _AIM // side)))


def _bits(picture: Picture) -> int:
    """Of each sample in the new image: as many as hold the old one's."""
    if not picture.image.is_float:
        return 8
    is_plain = picture.image.colorspace_settings.is_data and picture.pixels.shape[2] < 4
    return 16 if is_plain and picture.pixels.min() >= 0 and picture.pixels.max() <= 1 else 32


def _put_on(objects: list[str], name: str, swaps: list[Swap], folder: Path) -> list[str]:
    """In each slot of those objects that has the material of that name. Returns what the user is told."""
    old = next((material for material in bpy.data.materials if material.name_full == name), None)
    wearers: list[Any] = [obj for obj in map(bpy.context.scene.objects.get, objects) if obj]
    slots = [(obj, slot) for obj in wearers for slot in obj.material_slots if old and slot.material == old]
    if not old or not slots:
        raise api.TexganError(f"{name!r} has left the selection meanwhile. Press Remove repeats again.")
    new = swapped(old, swaps, folder)
    shared = {obj.data for obj in bpy.data.objects if obj not in wearers}
    for obj, slot in slots:
        if obj.data in shared:
            slot.link = "OBJECT"  # so that its linked duplicates stay as they are
        slot.material = new
    return [f"{new.name!r} has images that are {swaps[0].factor} times as wide.", materials.keep(old)]


CLASSES = (RemoveRepeats,)
