"""The worker's task that keeps a terrain open, while Blender edits it."""

import json
import time
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from ..base.records import from_record
from ..jobs.editing import Editing
from ..jobs.terrain import TerrainJob

_IDLE_SECONDS = 120  # after which it gives its memory back


def follow_edits(
    request: dict[str, Any], folder: Path, emit: Callable[..., None], should_stop: Callable[[], bool]
) -> dict[str, Any]:
    """Follow `edits/1.json`, `2.json` and so on, each a whole job, and answer with what has changed."""
    job = from_record(TerrainJob, request["job"])
    editing = Editing(job, request["side"], request["has"], lambda text: emit("note", text=text))
    taken, settled, files, busy = 0, -1, count(), time.monotonic()

    def saved(values: Any) -> str:
        path = folder / f"patch{next(files)}.npy"
        np.save(path, values)
        return str(path)

    while not should_stop() and time.monotonic() - busy < _IDLE_SECONDS:
        newest = next(n for n in count(taken) if not (folder / "edits" / f"{n + 1}.json").exists())
        if newest > taken:
            job = from_record(TerrainJob, json.loads((folder / "edits" / f"{newest}.json").read_bytes()))
            editing.change(job.strokes, job.guide, job.layers)
            taken = newest
        if patch := editing.next_patch():
            path, busy = saved(np.concatenate(list(patch.maps.values()), 2)), time.monotonic()
            emit("patch", path=path, top=patch.top, left=patch.left, maps=list(patch.maps))
            emit("progress", done=editing.progress)
        elif made := editing.next_texture():
            emit("layer", role=made[0], path=saved(made[1].packed()), metres=made[1].metres)
        elif settled < taken and not editing.settling:
            if taken or not request["has"]:
                _send_scenery(editing, job, folder / f"scatter{next(files)}.npz", emit)
            settled = taken
            emit("settled", edit=taken)
        else:
            time.sleep(0.01)
    return {}


def _send_scenery(editing: Editing, job: TerrainJob, path: Path, emit: Callable[..., None]) -> None:
    """Send what stands on the terrain, once its heights and its water are final."""
    roads = [
        {"points": road.points.tolist(), "width": road.width, "bridges": road.bridges.tolist()}
        for road in editing.roads
    ]
    emit("roads", roads=roads)
    if job.scatter:
        planting = editing.planting(job.scatter_rules)
        np.savez(path, points=planting.points, cover=planting.cover)
        emit("scatter", path=str(path), kinds=planting.kinds)
