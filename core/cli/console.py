"""How the commands speak to a person: arguments, progress and errors."""

import argparse
import io
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn

from ..base.allocator import keep_freed_memory
from ..base.errors import TexganError
from ..base.progress import Report, ignore

USER_ERROR, INTERRUPTED = 2, 130


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise TexganError(f"{message}. See `{self.prog} --help`.")


def say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


def run_command(command: Callable[[], int]) -> int:
    """The exit status of `command`. A user's mistake becomes one line, with no traceback."""
    keep_freed_memory()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that drafts are removed then too
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a console may lack a path's letters
    try:
        return command()
    except TexganError as error:
        say(f"error: {' '.join(str(error).splitlines())}")
        return USER_ERROR
    except KeyboardInterrupt:
        say("Stopped.")
        return INTERRUPTED


@contextmanager
def progress_bar(label: str) -> Iterator[Report]:
    """A bar with the time left, on a terminal."""
    try:
        from rich import console, progress
    except ImportError:  # Blender's Python
        yield ignore
        return
    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
    )
    output = console.Console(stderr=True)
    with progress.Progress(
        *columns, console=output, transient=True, refresh_per_second=4, disable=not output.is_terminal
    ) as bar:
        task = bar.add_task(label, total=1)
        yield lambda done: bar.update(task, completed=done)
