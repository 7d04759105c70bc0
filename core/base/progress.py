"""How long work tells its caller where it is."""

from collections.abc import Callable

Report = Callable[[float], None]
"""Called with the share of the work that is done, from 0 to 1. Raising from it stops the work."""

Notify = Callable[[str], None]
"""Called with a line that the user should read."""


def ignore(_: object) -> None:
    """A `Report` or `Notify` for callers that do not listen."""
