"""What our operators have in common."""

from collections.abc import Iterable
from typing import Any

import bpy

from ..engine import api
from . import status

_MOST_NOTES, _MOST_LETTERS = 4, 320  # in one notice


def notice(lines: Iterable[str]) -> str:
    """Join distinct notes into a short text. Those that do not fit are printed to the console."""
    notes = list(dict.fromkeys(filter(None, lines)))
    shown = notes[:_MOST_NOTES]
    while len(shown) > 1 and len(" ".join(shown)) > _MOST_LETTERS:
        shown.pop()
    if rest := notes[len(shown) :]:
        print("\n".join(f"TexGAN: {note}" for note in rest))
        shown.append(f"The system console has {len(rest)} more.")
    return " ".join(shown)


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

    def tell(self, kind: status.Kind, lines: Iterable[str]) -> None:
        """In the status bar, and in the panel of that kind of task."""
        if text := notice(lines):
            status.failures.pop(kind, None)
            status.news[kind] = text
            self.report({"INFO"}, text)

    def fail(self, error: object) -> set[Any]:
        self.report({"ERROR"}, str(error))
        return {"CANCELLED"}
