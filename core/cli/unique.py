"""The worker's task for a unique bake: the maps of each set of charts, on each UDIM tile."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ..baking.unique import Charts, UniqueTexture, map_path
from ..base.records import from_record
from ..jobs.material import BakeJob


def generate_unique(
    request: dict[str, Any], folder: Path, emit: Callable[..., None], stopped: Callable[[], bool]
) -> None:
    """The request's "jobs" are named after the files in `folder` that hold their charts."""
    count = len(request["jobs"]) * len(request["tiles"])
    finished = 0

    def report(share: float) -> None:
        if stopped():
            raise KeyboardInterrupt
        emit("progress", done=(finished + share) / count)

    for name, job in request["jobs"].items():
        charts = Charts.load(folder / name)
        texture = UniqueTexture(from_record(BakeJob, job), charts, lambda text: emit("note", text=text))
        for tile in map(tuple, request["tiles"]):
            for map_name, values in texture.maps(request["side"], tile, report).items():
                np.save(map_path(folder / name, tile, map_name), values)
            finished += 1
