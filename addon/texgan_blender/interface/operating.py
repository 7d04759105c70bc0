"""What our operators have in common."""

from typing import Any

import bpy

from ..engine import api


class Operator(bpy.types.Operator):
    """Subclasses write `run`. A `TexganError` from it is shown to the user, with no traceback."""

    def run(self, context: Any) -> None:
        raise NotImplementedError

    def execute(self, context: Any) -> set[Any]:
        try:
            self.run(context)
        except api.TexganError as error:
            return self.fail(error)
        return {"FINISHED"}

    def fail(self, error: object) -> set[Any]:
        self.report({"ERROR"}, str(error))
        return {"CANCELLED"}
