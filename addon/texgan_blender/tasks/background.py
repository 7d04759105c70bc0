"""The tasks that are running, for the panels to show. At most one of each kind runs."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import bpy

from ..interface.status import Kind as Kind
from ..interface.status import failures as failures
from ..interface.status import news as news
from ..interface.status import running as running
from .client import Event, Task

previews: dict[Kind, Path] = {}


@contextmanager
def starting(kind: Kind) -> Iterator[Task]:
    """A new task, which counts as running if the block ends well."""
    task = Task()
    failures.pop(kind, None)
    news.pop(kind, None)
    try:
        yield task
    except BaseException:
        task.close()
        raise
    running[kind] = task


def close(kind: Kind, patience: float = 0.0) -> None:
    previews.pop(kind, None)
    if task := running.pop(kind, None):
        task.close(patience)
    redraw()


def detach() -> None:
    for kind in list(running):
        close(kind, patience=3.0)  # time for a training run to save


def watch(kind: Kind, on_event: Callable[[Event], None], on_end: Callable[[Task], None]) -> None:
    """Follow the running task: from a timer that outlasts the loading of other files, or else here."""
    task: Task = running[kind]

    def tick() -> float | None:
        if kind not in running or running[kind] is not task:
            return None
        for event in task.poll():
            on_event(event)
        redraw()
        if not task.ended:
            return 0.25
        if task.error and not task.stopping:
            failures[kind] = task.error
        close(kind, patience=0.1)
        on_end(task)
        return None

    if not bpy.app.background:
        bpy.app.timers.register(tick, persistent=True)
        return
    try:
        for event in task.follow():
            on_event(event)
    finally:
        close(kind, patience=3.0)
        on_end(task)


def redraw() -> None:
    for manager in bpy.data.window_managers:
        for area in (area for window in manager.windows for area in window.screen.areas):
            for region in area.regions:
                if region.type == "UI" or area.type == "PREFERENCES":
                    region.tag_redraw()
