"""The worker's tasks for an artist's picture: a scan, and its maps as it lies."""

import time
from collections.abc import Callable
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from ..base.files import reading
from ..base.records import from_record
from ..export.writers.png import save_png
from ..material.relief.maps import coarse_part, normal_of
from ..material.relief.photo import MapsJob
from ..material.scan.making.job import ScanJob
from ..material.scan.making.make import make_scan
from ..readers.pictures.formats import borrowed
from .photo_maps import write_photo_maps

_POLL_SECONDS = 0.01


def scan(
    request: dict[str, Any], folder: Path, emit: Callable[..., None], stopped: Callable[[], bool]
) -> None:
    """Blender decodes what our Python cannot.

    A "decode" event names a picture and a .npy. Blender writes that, or an empty file if it cannot.
    """
    numbers = count()

    def go_on() -> None:
        if stopped():
            raise KeyboardInterrupt

    def report(done: float) -> None:
        go_on()
        emit("progress", done=done)

    @cache
    def decoded(picture: Path) -> Path:
        answer = folder / f"decoded{next(numbers)}.npy"
        emit("decode", path=str(picture), to=str(answer))
        while not answer.exists():
            go_on()
            time.sleep(_POLL_SECONDS)
        if not answer.stat().st_size:
            raise ValueError("Blender cannot decode it")
        return answer

    borrowed.lenders[:] = [decoded]
    make_scan(from_record(ScanJob, request["job"]), report, lambda text: emit("note", text=text))


def estimate_maps(request: dict[str, Any], emit: Callable[..., None]) -> dict[str, Any]:
    """Returns the files, and the height map's range as a share of the picture's width.

    For "live" controls there is one more file, with the coarse part of the normal and of the height.
    """
    job = from_record(MapsJob, request["job"])
    with reading(map(Path, request["in_use"])):
        made, files = write_photo_maps(job, lambda text: emit("note", text=text))
    if request["live"]:
        coarse = coarse_part(made.maps["height"][..., 0], made.tileable)
        files["coarse"] = job.out / f"{made.name}_Coarse.png"
        save_png(
            files["coarse"],
            np.dstack([normal_of(coarse * np.float32(made.relief), made.tileable), coarse]),
            16,
        )
        if "opacity" in made.maps:  # it stands in for an image that has an alpha
            save_png(files["color"], np.dstack([made.maps["color"], made.maps["opacity"]]))
    return {"files": {key: str(path) for key, path in files.items()}, "depth": made.relief / made.shape[1]}
