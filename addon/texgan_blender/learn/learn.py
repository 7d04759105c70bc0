"""Learn from image: train in the background, and add the model to the gallery."""

from pathlib import Path
from typing import Any

import bpy

from ..engine import api
from ..interface import icons
from ..interface.operating import Operator
from ..models import gallery
from ..tasks import background, preferences
from ..tasks.client import Event
from .source import name_of, source_of


class Learn(Operator):
    bl_idname = "texgan.learn"
    bl_label = "Learn from image"
    bl_description = "Train a new model on the picture while you go on working, and add it to the gallery"

    @classmethod
    def poll(cls, _: Any) -> bool:
        return "train" not in background.running

    def run(self, context: bpy.types.Context) -> None:
        chosen = context.scene.texgan
        python = preferences.torch_python()
        if python is None:
            raise api.TexganError(f"Learning needs torch. {preferences.how_to_get_torch()}")
        with background.starting("train") as task:
            source = source_of(chosen, task.folder)
            model = api.library.free_path(gallery.user_models(), name_of(source))
            job = api.TrainJob(
                (source,),
                model,
                chosen.minutes,
                chosen.exemplar_size,
                keep_lighting=not chosen.even_light,
                device=preferences.device(),
            )
            task.start(python, {"task": "train", "job": api.to_record(job)})
        background.watch("train", _show_preview, lambda _: _add_to_gallery(model))


def _show_preview(event: Event) -> None:
    if event["event"] == "preview":
        background.previews["train"] = Path(event["path"])
        icons.reload_icon(Path(event["path"]))


def _add_to_gallery(model: Path) -> None:
    gallery.release()
    if model.stem in gallery.entries():
        bpy.context.scene.texgan.model = model.stem


CLASSES = (Learn,)
