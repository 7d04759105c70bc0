"""Keeping one terrain's images equal to its record.

Strokes, undo and painting the guide only change what the .blend holds. A timer notices, and tells
the engine, which answers with patches for just the places that differ.
"""

import json
import time
import zlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.app.handlers import persistent

from ..data import images
from ..engine import api
from ..tasks import background, preferences
from ..tasks.client import Task
from . import copies, land, layer_nodes, record
from .canvas import SHOWN_SIDE, Canvas

_BUSY_SECONDS, _IDLE_SECONDS = 0.05, 0.4


@dataclass(frozen=True)
class _State:
    job: api.TerrainJob
    guide: Any  # its pixels, or None

    @property
    def mark(self) -> tuple[api.TerrainJob, int]:
        return self.job, 0 if self.guide is None else zlib.crc32(self.guide.tobytes())


class Live:
    def __init__(self, obj: bpy.types.Object, finished: bool) -> None:
        self.name = obj.name
        self.canvas = Canvas(obj)
        self._state = _state_of(obj)
        self._mark = self._state.mark
        self._text = obj.texgan.job
        self._sent = 0  # edits, since the engine started
        self._look_again = 0.0  # when the guide may next be read
        self.finished = finished  # whether the canvas shows all of `_state`

    def start(self) -> None:
        """Start the engine, which makes all the maps unless the canvas has them."""
        background.close("terrain")
        with background.starting("terrain") as task:
            request = {
                "task": "edit",
                "job": self._for_engine(task),
                "side": SHOWN_SIDE,
                "has": self.finished,
            }
            task.start(preferences.torch_python(), request)
        self._sent = 0

    def send(self, obj: bpy.types.Object, at_once: bool) -> None:
        """Pass on what has changed. Reading a large guide takes time, so that is done sparingly."""
        guide, began = obj.texgan.guide, time.monotonic()
        if (
            not at_once
            and obj.texgan.job == self._text
            and not (guide and guide.is_dirty and began > self._look_again)
        ):
            return
        self._text, state = obj.texgan.job, _state_of(obj)
        mark = state.mark
        self._look_again = time.monotonic() + 20 * (time.monotonic() - began)
        if mark == self._mark:
            return
        if replace(state.job, strokes=(), layers=()) != replace(
            self._state.job, strokes=(), layers=()
        ):  # an undo past a generation
            self.canvas = Canvas(obj)
            self._aim_for(obj, state, mark)
            self.start()
            return
        if "terrain" not in background.running:
            self.start()
        task = background.running["terrain"]
        self._aim_for(obj, state, mark)
        self._sent += 1
        api.write_text(task.folder / "edits" / f"{self._sent}.json", json.dumps(self._for_engine(task)))

    def _aim_for(self, obj: bpy.types.Object, state: _State, mark: tuple[api.TerrainJob, int]) -> None:
        self._state, self._mark = state, mark
        self.finished = obj.texgan.finished = False

    def receive(self, obj: bpy.types.Object) -> None:
        if task := background.running.get("terrain"):
            for event in task.poll():
                if event["event"] == "patch":
                    self.canvas.paste(event)
                elif event["event"] == "layer" and land.group_of(obj):
                    copies.make_single_user(obj)
                    pixels = np.load(event["path"])
                    layer_nodes.set_texture(land.group_of(obj), event["number"], pixels, event["metres"])
                    Path(event["path"]).unlink()
                elif event["event"] == "settled":
                    self.finished = event["edit"] == self._sent
                    obj.texgan.finished = self.finished  # for a duplicate, which copies the record
                background.redraw()
            if task.error and not task.stopping:
                background.failures["terrain"] = task.error
            if task.ended or task.stopping:
                background.close("terrain")
        if self.canvas.stale and (self.finished or not bpy.app.background):  # a script sees only the end
            self.canvas.show(obj)

    def _for_engine(self, task: Task) -> Any:
        guide = None if self._state.guide is None else task.folder / f"guide{self._mark[1]}.npy"
        if guide and not guide.exists():
            images.save_pixels(self._state.guide, guide)
        return api.to_record(
            replace(self._state.job, guide=guide, maps=self.canvas.names, device=preferences.device())
        )


current: Live | None = None


def _state_of(obj: bpy.types.Object) -> _State:
    return _State(record.job_of(obj), images.picture_of(obj.texgan.guide) if obj.texgan.guide else None)


def _object() -> Any:
    obj = bpy.data.objects.get((current.name, None)) if current else None
    return obj if record.is_terrain(obj) else None


def follow(obj: bpy.types.Object, afresh: bool = False) -> Live:
    """Make `obj` the terrain that is edited. With `afresh` its images are blank, and are made whole."""
    global current
    if afresh or current is None or current.name != obj.name:
        release()
        current = Live(obj, obj.texgan.finished and not afresh)
    if afresh:
        current.start()
    return current


def release(*_: Any) -> None:
    global current
    if current and (obj := _object()):
        obj.texgan.finished = current.finished
    background.close("terrain")
    current = None


def update(obj: bpy.types.Object) -> None:
    """Send a changed record to the engine. Scripts have no timers, so for them this waits."""
    live = follow(obj)
    live.send(obj, at_once=True)
    while bpy.app.background and not live.finished and "terrain" in background.running:
        time.sleep(0.01)
        live.receive(obj)
    if bpy.app.background and not live.finished:
        raise api.TexganError(
            background.failures.get("terrain", "The terrain was stopped. Generate it again.")
        )


def is_busy() -> bool:
    return bool(current and not current.finished and "terrain" in background.running)


def _tick() -> float:
    active = bpy.context.view_layer.objects.active
    try:
        if record.is_terrain(active) and not is_busy() and "terrain" not in background.failures:
            follow(active)
        if current and (obj := _object()):
            current.send(obj, at_once=False)
            current.receive(obj)
        elif current:
            release()
    except api.TexganError as error:
        background.failures["terrain"] = str(error)
    return _BUSY_SECONDS if "terrain" in background.running else _IDLE_SECONDS


@persistent  # type: ignore[untyped-decorator]
def _before_saving(*_: Any) -> None:
    """Blender drops the changed pixels of an image that is not packed again."""
    if current and (obj := _object()):
        obj.texgan.finished = current.finished
    for obj in filter(record.is_terrain, bpy.data.objects):
        for image in (*land.images_of(obj).values(), obj.texgan.guide):
            if image and image.is_dirty:
                image.pack()


@persistent  # type: ignore[untyped-decorator]
def _before_loading(*_: Any) -> None:
    release()
    background.failures.pop("terrain", None)


@persistent  # type: ignore[untyped-decorator]
def _after_undo(*_: Any) -> None:
    if current:
        current.canvas.stale = True  # undo may have read the images anew


_HANDLERS = (
    ("save_pre", _before_saving),
    ("load_pre", _before_loading),
    ("undo_post", _after_undo),
    ("redo_post", _after_undo),
)


def attach() -> None:
    for name, handler in _HANDLERS:
        getattr(bpy.app.handlers, name).append(handler)
    bpy.app.timers.register(_tick, first_interval=_IDLE_SECONDS, persistent=True)


def detach() -> None:
    release()
    for name, handler in _HANDLERS:
        getattr(bpy.app.handlers, name).remove(handler)
    if bpy.app.timers.is_registered(_tick):
        bpy.app.timers.unregister(_tick)
