"""The engine as Blender runs it, in a process of its own.

The task is `request.json` in a folder. Events go to `events.jsonl` there, a JSON object a line.
Closing the process's standard input stops it, so it cannot outlive Blender.
After a bake it waits a while for a line there, with the next task's folder as JSON.
"""

import json
import select
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..base.errors import TexganError
from ..base.records import from_record
from ..jobs.bake import bake
from ..jobs.job import Job
from ..jobs.material import BakeJob
from ..jobs.preview import write_preview
from ..jobs.terrain import TerrainJob
from .console import run_command
from .doctor import examine
from .editing import follow_edits

Emit = Callable[..., None]


_WARM_SECONDS = 60  # that it waits for the next bake, before it gives its memory back


def stdin_closed() -> bool:
    """Polled, since on Windows a thread that blocks on the pipe can deadlock the loading of DLLs."""
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        try:
            _winapi.PeekNamedPipe(msvcrt.get_osfhandle(0))
        except OSError:
            return True
        return False
    return bool(select.select([0], [], [], 0)[0])


def _next_folder() -> Path | None:
    """None if Blender has closed the pipe, or names none in time."""
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        deadline = time.monotonic() + _WARM_SECONDS
        try:
            while not _winapi.PeekNamedPipe(msvcrt.get_osfhandle(0))[0]:
                if time.monotonic() > deadline:
                    return None
                time.sleep(0.02)
        except OSError:
            return None
    elif not select.select([0], [], [], _WARM_SECONDS)[0]:
        return None
    line = sys.stdin.buffer.readline()
    return Path(json.loads(line)) if line else None


def _bake(request: dict[str, Any], folder: Path, emit: Emit) -> dict[str, Any]:
    def report(done: float) -> None:
        if stdin_closed():
            raise KeyboardInterrupt
        emit("progress", done=done)

    job: Job = from_record(TerrainJob if request.get("terrain") else BakeJob, request["job"])
    if request["preview"] and isinstance(job, BakeJob):
        write_preview(job, folder / "preview.png")
        emit("preview", path=str(folder / "preview.png"))
    report(0)
    baked = bake(job, report, lambda text: emit("note", text=text))
    # Only the end of the process frees all that torch and a graphics card hold.
    light = "torch" not in sys.modules and not baked.on_card
    return {
        "files": {name: str(path) for name, path in baked.files.items()},
        "backend": baked.backend,
        "waits": _WARM_SECONDS if light else 0,
    }


def _edit(request: dict[str, Any], folder: Path, emit: Emit) -> dict[str, Any]:
    return follow_edits(request, folder, emit, stdin_closed)


def _train(request: dict[str, Any], _: Path, emit: Emit) -> dict[str, Any]:
    from ..train.job import TrainJob, Watcher
    from ..train.start import train

    watcher = Watcher(
        report=lambda done: emit("progress", done=done),
        notify=lambda text: emit("note", text=text),
        saved=lambda preview: emit("preview", path=str(preview)),
        should_stop=stdin_closed,
    )
    train(from_record(TrainJob, request["job"]), watcher)
    return {}


def _scan(request: dict[str, Any], folder: Path, emit: Emit) -> dict[str, Any]:
    from .scanning import scan

    scan(request, folder, emit, stdin_closed)
    return {}


def _maps(request: dict[str, Any], _: Path, emit: Emit) -> dict[str, Any]:
    from .scanning import estimate_maps

    return estimate_maps(request, emit)


def _repeats(request: dict[str, Any], folder: Path, emit: Emit) -> dict[str, Any]:
    from .repeats import remove_repeats

    remove_repeats(request, folder, emit, stdin_closed)
    return {}


def _unique(request: dict[str, Any], folder: Path, emit: Emit) -> dict[str, Any]:
    from .unique import generate_unique

    generate_unique(request, folder, emit, stdin_closed)
    return {}


def _doctor(request: dict[str, Any], _: Path, __: Emit) -> dict[str, Any]:
    found = examine(request["device"])
    if not found.healthy:
        raise TexganError(found.lines[-1])
    return {"backend": found.backend}


def _setup(request: dict[str, Any], _: Path, emit: Emit) -> dict[str, Any]:
    from .environment import set_up

    set_up(Path(request["folder"]), lambda text: emit("note", text=text), stdin_closed)
    return {}


_TASKS = {
    "bake": _bake,
    "edit": _edit,
    "train": _train,
    "scan": _scan,
    "maps": _maps,
    "repeats": _repeats,
    "unique": _unique,
    "doctor": _doctor,
    "setup": _setup,
}


def _perform(folder: Path) -> dict[str, Any]:
    request = json.loads((folder / "request.json").read_bytes())
    task = _TASKS[request["task"]]
    with (folder / "events.jsonl").open("a", encoding="utf-8") as events:

        def emit(event: str, **details: object) -> None:
            print(json.dumps({"event": event, **details}), file=events, flush=True)

        try:
            result = task(request, folder, emit)
        except TexganError as error:
            emit("error", text=str(error))
            raise
        emit("done", **result)
    return result


def main(first: Path) -> int:
    def serve() -> int:
        folder: Path | None = first
        while folder and _perform(folder).get("waits"):
            folder = _next_folder()
        return 0

    return run_command(serve)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
