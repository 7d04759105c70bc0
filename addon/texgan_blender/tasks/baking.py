"""An operator that has the engine bake a material, while the window stays alive."""

from pathlib import Path
from typing import Any

import bpy

from ..engine import api
from ..interface.operating import Operator
from . import background, preferences
from .client import Task


class Baking(Operator):
    """Subclasses write `start` and `apply`. From a script it waits for the result."""

    def start(self, context: bpy.types.Context, task: Task, preview: bool) -> None:
        raise NotImplementedError

    def apply(self, context: bpy.types.Context, files: dict[str, str]) -> list[str]:
        """Returns what the user is told."""
        raise NotImplementedError

    def show_preview(self, context: bpy.types.Context, picture: Path) -> None:
        """Called only if `start` has asked for one."""

    def hide_preview(self, context: bpy.types.Context) -> None:
        """It may be called twice."""

    @classmethod
    def poll(cls, _: Any) -> bool:
        return "bake" not in background.running

    def run(self, context: bpy.types.Context) -> None:
        with background.starting("bake") as task:
            self.start(context, task, preview=False)
        try:
            for event in task.follow():
                if event["event"] == "note":
                    self.report({"WARNING"}, event["text"])
            self._finish(context, task)
        finally:
            background.close("bake")

    def invoke(self, context: bpy.types.Context, _: Any) -> set[Any]:
        try:
            with background.starting("bake") as self._task:
                self.start(context, self._task, preview=True)
        except api.TexganError as error:
            return self.fail(error)
        self._timer = context.window_manager.event_timer_add(0.025, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[Any]:
        task = self._task
        if task.stopping or (event.type == "ESC" and event.value == "PRESS"):
            self.cancel(context)
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"PASS_THROUGH"}
        for news in task.poll():
            background.redraw()
            if news["event"] == "preview":
                self.show_preview(context, Path(news["path"]))
            elif news["event"] == "note":
                self.report({"WARNING"}, news["text"])
        if not task.ended:
            return {"PASS_THROUGH"}
        try:
            if task.error:
                raise api.TexganError(task.error)
            self.hide_preview(context)
            self._finish(context, task)
            return {"FINISHED"}
        except api.TexganError as error:
            background.failures["bake"] = str(error)
            return self.fail(error)
        finally:
            self.cancel(context)

    def cancel(self, context: bpy.types.Context) -> None:
        """Blender also calls this when it loads another file, or quits."""
        context.window_manager.event_timer_remove(self._timer)
        background.close("bake")
        self.hide_preview(context)

    def _finish(self, context: bpy.types.Context, task: Task) -> None:
        assert task.result is not None
        self.tell("bake", [*self.apply(context, task.result["files"]), preferences.torch_trouble()])
        preferences.remember_backend(task.result["backend"])
