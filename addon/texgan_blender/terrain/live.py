"""Keeping one terrain's images in sync with its stored job.

Strokes, undo and painting the guide or a mask only change what the .blend holds. A timer notices, and tells
the engine, which answers with patches for just the places that differ.
"""

import json
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.app.handlers import persistent

from ..data import images
from ..engine import api
from ..tasks import background, preferences
from ..tasks.client import Event, Task
from . import copies, land, layer_nodes, masks, record
from .canvas import SHOWN_SIDE, Canvas

_BUSY_SECONDS, _IDLE_SECONDS = 0.05, 0.4


listeners: list[Callable[[bpy.types.Object, Event], None]] = []
"""Each is told of all that the engine sends, with the terrain that it is for."""


@dataclass(frozen=True)
class _State:
    job: api.TerrainJob
    pictures: dict[str, Any]  # the pixels of the guide and the masks, by their keys

    @cached_property
    def checksums(self) -> dict[str, int]:
        return {key: zlib.crc32(pixels.tobytes()) for key, pixels in self.pictures.items()}

    @property
    def fixed(self) -> api.TerrainJob:
        """The part of the job that a running engine cannot change."""
        return replace(self.job, strokes=(), layers=(), scatter=False, scatter_rules=())


class Live:
    def __init__(self, obj: bpy.types.Object, finished: bool) -> None:
        self.name = obj.name
        self.canvas = Canvas(obj)
        self.finished = finished  # whether the canvas shows all of `_state`
        self._state = _state_of(obj)
        self._seen = _signature(obj)
        self._sent = 0  # edits, since the engine started
        self.undone = False  # whether undo has replaced the .blend's data since the last look
        self._look_again = 0.0  # when the pictures may next be read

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
        """Pass on what has changed. Reading a large picture takes time, so that is done sparingly."""
        began, signature = time.monotonic(), _signature(obj)
        painted = began > self._look_again and any(
            image.is_dirty for image in masks.pictures_of(obj).values()
        )
        if not (at_once or painted or signature != self._seen):
            return
        self._seen, state = signature, _state_of(obj)
        is_same = (state.job, state.checksums) == (self._state.job, self._state.checksums)
        self._look_again = time.monotonic() + 20 * (time.monotonic() - began)
        if is_same:
            return
        if state.fixed != self._state.fixed:  # an undo past a generation
            self.canvas = Canvas(obj)
            self._aim_for(obj, state)
            self.start()
            return
        self.ask(obj, state)

    def ask(self, obj: bpy.types.Object, state: _State | None = None) -> None:
        """Send an edit. Even one that changes nothing is answered with the water, bridges and scatter."""
        if "terrain" not in background.running:
            self.start()
        task = background.running["terrain"]
        self._aim_for(obj, state or self._state)
        self._sent += 1
        api.write_text(task.folder / "edits" / f"{self._sent}.json", json.dumps(self._for_engine(task)))

    def catch_up(self, obj: bpy.types.Object) -> None:
        """After an undo, make again what the engine had not yet sent when that step was stored."""
        self.undone = False
        if layer_nodes.is_blank(land.group_of(obj)):
            self._aim_for(obj, _state_of(obj))
            self.start()
        elif self.finished and not obj.texgan.finished:
            self.ask(obj)

    def _aim_for(self, obj: bpy.types.Object, state: _State) -> None:
        self._state = state
        self.finished = obj.texgan.finished = False

    def receive(self, obj: bpy.types.Object) -> None:
        if task := background.running.get("terrain"):
            for event in task.poll():
                self._take(obj, event)
                background.redraw()
            if task.error and not task.stopping:
                background.failures["terrain"] = task.error
            if task.ended or task.stopping:
                background.close("terrain")
        if self.canvas.stale and (self.finished or not bpy.app.background):  # a script sees only the end
            self.canvas.show(obj)

    def _take(self, obj: bpy.types.Object, event: Event) -> None:
        if event["event"] == "patch":
            self.canvas.paste(event)
        elif event["event"] == "layer" and land.group_of(obj):
            copies.make_single_user(obj)
            layer_nodes.set_texture(
                land.group_of(obj), event["role"], np.load(event["path"]), event["metres"]
            )
            Path(event["path"]).unlink()
        elif event["event"] == "settled" and event["edit"] == self._sent:
            self.finished = obj.texgan.finished = True  # the record too, since a duplicate copies that
            if event["edit"] or self.canvas.pasted:
                land.fill_water(obj, self.canvas.plane("height"), self.canvas.plane("water_level"))
        if event["event"] in ("scatter", "roads"):
            copies.make_single_user(obj)
        for listen in listeners:
            listen(obj, event)

    def _for_engine(self, task: Task) -> Any:
        paths = {
            key: task.folder / f"{api.safe_name(key)}{checksum}.npy"
            for key, checksum in self._state.checksums.items()
        }
        for key, path in paths.items():
            if not path.exists():
                images.save_pixels(self._state.pictures[key], path)
        job = masks.with_paths(self._state.job, paths)
        return api.to_record(replace(job, maps=self.canvas.names, device=preferences.device()))


current: Live | None = None


def _state_of(obj: bpy.types.Object) -> _State:
    return _State(
        record.job_of(obj), {key: images.picture_of(one) for key, one in masks.pictures_of(obj).items()}
    )


def _signature(obj: bpy.types.Object) -> tuple[str, ...]:
    """All of the record that is cheap to compare."""
    return obj.texgan.job, *(f"{key} {image.name_full}" for key, image in masks.pictures_of(obj).items())


def _object() -> Any:
    obj = bpy.data.objects.get((current.name, None)) if current else None
    return obj if record.is_terrain(obj) else None


def follow(obj: bpy.types.Object, afresh: bool = False) -> Live:
    """Make `obj` the terrain that is edited. With `afresh` its images are blank, and are made whole."""
    global current
    if afresh or current is None or current.name != obj.name:
        release()
        obj.texgan.finished &= not afresh
        current = Live(obj, obj.texgan.finished)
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
        time.sleep(0.025)
        live.receive(obj)
    if bpy.app.background and not live.finished:
        raise api.TexganError(
            background.failures.get("terrain", "The terrain was stopped. Generate it again.")
        )


def change(obj: bpy.types.Object, **values: Any) -> None:
    """Change fields of a terrain's job, and have the terrain follow."""
    follow(obj)  # before the change, so that it knows what the images show
    record.store(obj, replace(record.job_of(obj), **values))
    update(obj)


def add_parts(obj: bpy.types.Object) -> None:
    """Add the water, bridges and scatter to a terrain whose maps are whole."""
    job = record.job_of(obj)
    if job.scatter or api.terrain.land_of(record.info_of(obj)).sketched:
        obj.texgan.finished = True
        follow(obj).ask(obj)
        update(obj)
        release()


def is_busy() -> bool:
    return bool(current and not current.finished and "terrain" in background.running)


def _tick() -> float:
    active = bpy.context.view_layer.objects.active
    try:
        if record.is_terrain(active) and not is_busy() and "terrain" not in background.failures:
            follow(active)
        if current and (obj := _object()):
            current.send(obj, at_once=False)
            if current.undone:
                current.catch_up(obj)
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
        for image in (*land.images_of(obj).values(), *masks.pictures_of(obj).values()):
            if image.is_dirty:
                image.pack()


@persistent  # type: ignore[untyped-decorator]
def _before_loading(*_: Any) -> None:
    release()
    background.failures.pop("terrain", None)


@persistent  # type: ignore[untyped-decorator]
def _after_undo(*_: Any) -> None:
    if current:
        current.undone = current.canvas.stale = True  # undo may have read the images anew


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
