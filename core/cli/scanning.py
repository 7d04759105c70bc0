"""The worker's task of making a scan, for which Blender decodes what our Python cannot."""

import time
from collections.abc import Callable
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any

from ..base.records import from_record
from ..material.scan.making.job import ScanJob
from ..material.scan.making.make import make_scan
from ..readers.pictures.formats import borrowed

_POLL_SECONDS = 0.01


def scan(
    request: dict[str, Any], folder: Path, emit: Callable[..., None], stopped: Callable[[], bool]
) -> None:
    """A "decode" event names a picture and a .npy. Blender writes that, or an empty file if it cannot."""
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
