"""An operator that works in steps, so that the window shows its progress and Esc cancels it."""

import time
from collections.abc import Generator
from typing import Any, TypeVar

import bpy

from ..data import modes
from ..engine import api
from ..interface.operating import Operator
from ..tasks import background

Result = TypeVar("Result")
Steps = Generator[str, None, Result]  # yields what it is doing

_SLICE = 0.1  # seconds of work between redraws
_NAVIGATION = {"MIDDLEMOUSE", "WHEELUPMOUSE", "WHEELDOWNMOUSE", "TRACKPADPAN", "TRACKPADZOOM", "MOUSEMOVE"}


def described(text: str, shares: Generator[float, None, Result]) -> Steps[Result]:
    try:
        while True:
            yield f"{text}: {next(shares):.0%}"
    except StopIteration as stop:
        return stop.value
    finally:
        shares.close()


class Stepwise(Operator):
    """Subclasses write `steps`, which runs in object mode and returns what the user is told.

    It must change nothing before its last `yield`, so that an error or Esc leaves the scene as it was.
    Meanwhile the user can only move the view, so its references to the scene stay valid.
    """

    bl_options = {"UNDO"}

    def steps(self) -> Steps[list[str]]:
        raise NotImplementedError

    @classmethod
    def poll(cls, _: Any) -> bool:
        return "bake" not in background.running

    def _all_steps(self) -> Steps[None]:
        with modes.object_mode(bpy.context):
            said = yield from self.steps()
        modes.show_shading(bpy.context)
        self.tell("weather", said)

    def run(self, _: Any) -> None:
        for _step in self._all_steps():
            pass

    def invoke(self, context: bpy.types.Context, _: Any) -> set[Any]:
        if bpy.app.background:
            return self.execute(context)
        self._steps = self._all_steps()
        self._timer = context.window_manager.event_timer_add(0.01, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[Any]:
        if event.type == "ESC":
            self.cancel(context)
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"PASS_THROUGH" if event.type in _NAVIGATION else "RUNNING_MODAL"}
        end, is_over = time.monotonic() + _SLICE, True
        try:
            for text in self._steps:
                if time.monotonic() > end:
                    context.workspace.status_text_set(f"{text}. Esc cancels.")
                    background.news["weather"] = text
                    is_over = False
                    return {"PASS_THROUGH"}
            return {"FINISHED"}
        except api.TexganError as error:
            background.failures["weather"] = str(error)
            return self.fail(error)
        finally:
            background.redraw()
            if is_over:
                self._end(context)

    def cancel(self, context: bpy.types.Context) -> None:
        """Blender also calls this when it quits."""
        background.news.pop("weather", None)
        self._end(context)

    def _end(self, context: bpy.types.Context) -> None:
        context.window_manager.event_timer_remove(self._timer)
        context.workspace.status_text_set(None)
        self._steps.close()
