"""What our operators have in common."""

from collections.abc import Iterable
from typing import Any

import bpy

from ..engine import api
from ..tasks import background


class Operator(bpy.types.Operator):
    """Subclasses write `run`. A `TexganError` from it is shown to the user, with no traceback."""

    def run(self, context: bpy.types.Context) -> None:
        raise NotImplementedError

    def execute(self, context: bpy.types.Context) -> set[Any]:
        try:
            self.run(context)
        except api.TexganError as error:
            return self.fail(error)
        return {"FINISHED"}

    def tell(self, kind: background.Kind, lines: Iterable[str]) -> None:
        """In the status bar, and in the panel of that kind of task."""
        if text := " ".join(filter(None, lines)):
            background.failures.pop(kind, None)
            background.news[kind] = text
            self.report({"INFO"}, text)

    def fail(self, error: object) -> set[Any]:
        self.report({"ERROR"}, str(error))
        return {"CANCELLED"}
