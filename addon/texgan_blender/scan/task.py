"""Making a scan in the background, and putting it on the selection."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy

from ..engine import api
from ..interface.operating import notice
from ..material import hooks
from ..models import gallery
from ..tasks import background, preferences
from ..tasks.client import Event, Task
from .decoding import decode


def scan(job_in: Callable[[Path], api.learn.ScanJob]) -> None:
    """`job_in` gets a folder for any files that the job needs."""
    with background.starting("scan") as task:
        job = job_in(task.folder)
        task.start(preferences.torch_python(), {"task": "scan", "job": api.to_record(job)})
    selection = _selection()
    notes = []

    def follow(event: Event) -> None:
        if event["event"] == "decode":
            decode(Path(event["path"]), Path(event["to"]))
        elif event["event"] == "note":
            notes.append(event["text"])
            print(f"TexGAN: {notes[-1]}")

    def finish(task: Task) -> None:
        if task.result is not None:
            gallery.release()
            # The first note only lists the files. Those that name an option are advice, and come first.
            background.news["scan"] = notice(sorted(notes[1:], key=lambda note: "--" not in note))
            _use(job.out.stem, selection == _selection())

    background.watch("scan", follow, finish)


def model_path(name: str) -> Path:
    return api.library.free_path(gallery.user_models(), name)


def _selection() -> tuple[Any, ...]:
    return bpy.context.scene.name, {obj.name for obj in bpy.context.view_layer.objects.selected}


def _use(model: str, same_selection: bool) -> None:
    if not same_selection or "bake" in background.running:
        bpy.context.scene.texgan.model = model
        background.news["scan"] = (
            f"{gallery.label_of(model)} is in the gallery. Press Generate texture to use it."
        )
        return
    try:
        hooks.put_on_selection(model, "KEEP")
    except RuntimeError as error:  # how an operator's refusal reaches Python
        background.failures["scan"] = str(error).removeprefix("Error: ").strip()
        if bpy.app.background:
            raise api.TexganError(background.failures["scan"]) from error
