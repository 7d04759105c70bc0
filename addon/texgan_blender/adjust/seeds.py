"""Several seeds side by side, to choose from."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
from bpy.props import IntProperty

from .. import compat
from ..engine import api
from ..interface import icons, widgets
from ..interface.operating import Operator
from ..material import jobs, settings, traits
from ..tasks import background, preferences
from ..tasks.client import Task

_COUNT = 6
_MOST_PIXELS = 1024  # a side, at detail 1; of a larger tile only a corner is shown
_THUMBNAIL = 256

shown: dict[int, int] = {}  # icons by seed
model = [""]  # that they are of


def _make(job: api.BakeJob, seeds: list[int]) -> None:
    """Bake the first seed, and then the others in turn."""
    chosen = bpy.context.scene.texgan
    with background.starting("seeds") as task:
        seeded = replace(job, seed=seeds[0], out=task.folder)
        seeded = jobs.with_pictures(seeded, chosen.mask, traits.maps_of(chosen), task.folder / "input")
        task.start_bake(preferences.torch_python(), seeded)

    def take(event: dict[str, Any]) -> None:
        if event["event"] == "done":
            (path,) = (path for key, path in event["files"].items() if key.startswith("preview_"))
            shown[seeds[0]] = icons.icon_from(f"seed {len(shown)}", Path(path))

    def go_on(task: Task) -> None:
        if task.result and seeds[1:]:
            with suppress(api.TexganError):  # a picture was removed meanwhile
                _make(job, seeds[1:])

    background.watch("seeds", take, go_on)


class CompareSeeds(Operator):
    bl_idname = "texgan.compare_seeds"
    bl_label = "Compare seeds"
    bl_description = "Show the next few seeds side by side. Press it again for more"

    @classmethod
    def poll(cls, _: Any) -> bool:
        return "seeds" not in background.running

    def run(self, context: bpy.types.Context) -> None:
        chosen = context.scene.texgan
        job = jobs.job_from(chosen, Path())
        width, height = (max(api.MIN_SIDE, side // job.detail) for side in job.size)
        corner = (min(width, _MOST_PIXELS), min(height, _MOST_PIXELS))
        job = replace(job, size=(width, height), detail=1, maps=job.maps[:1], variants=1, atlas=False)
        job = replace(job, window=corner if corner != job.size else None, preview=_THUMBNAIL, device="cpu")
        first = max(shown) + 1 if of(chosen) else chosen.seed
        shown.clear()
        model[0] = job.model
        _make(job, [(first + n) % 2**31 for n in range(_COUNT)])


def of(chosen: Any) -> dict[int, int]:
    """Those of the model that is chosen."""
    return shown if model[0] == settings.entry_of(chosen).name and icons.has_icon("seed 0") else {}


class PickSeed(Operator):
    bl_idname = "texgan.pick_seed"
    bl_label = "Use this seed"
    bl_description = "Generate the texture with this seed"

    seed: IntProperty(name="Seed", min=0)

    @classmethod
    def poll(cls, _: Any) -> bool:
        return "bake" not in background.running

    def run(self, context: bpy.types.Context) -> None:
        context.scene.texgan.seed = self.seed
        compat.operators().generate("EXEC_DEFAULT" if bpy.app.background else "INVOKE_DEFAULT", True)


class HideSeeds(Operator):
    bl_idname = "texgan.hide_seeds"
    bl_label = "Hide seeds"
    bl_description = "Put the seeds away"

    def run(self, _: Any) -> None:
        background.close("seeds")
        background.failures.pop("seeds", None)
        shown.clear()


def draw(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    chosen = context.scene.texgan
    if not of(chosen) and "seeds" not in background.running and "seeds" not in background.failures:
        return
    box = layout.box()
    row = box.row()
    row.label(text="Making seeds" if "seeds" in background.running else "Pick a seed")
    row.operator("texgan.hide_seeds", text="", icon="X", emboss=False)
    widgets.task_state(box, context, "seeds", working=False)
    grid = box.grid_flow(columns=2, row_major=True, even_columns=True)
    for seed, icon in of(chosen).items():
        cell = grid.column(align=True)
        cell.template_icon(icon, scale=4.5)
        cell.operator("texgan.pick_seed", text=str(seed), depress=seed == chosen.seed).seed = seed


CLASSES = (CompareSeeds, PickSeed, HideSeeds)
