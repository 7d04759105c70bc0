"""The engine's process. After a bake it stays for a while, so that the next need not wait for Python."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

from .. import compat
from ..engine import ROOT, api
from ..models import gallery

# Paths arrive as arguments, never as code. -E shuts out the PYTHONHOME that Blender may have set.
_LAUNCH = (
    "import runpy, sys; sys.path[0] = sys.argv[1]; sys.path += sys.argv[3:]; del sys.argv[3:], sys.argv[1]; "
    "runpy.run_module('core.cli.worker', run_name='__main__')"
)
_SAFETY_SECONDS = 5  # so that no task goes to a process that is about to give up waiting


class Engine(subprocess.Popen[bytes]):
    """It starts on the task in `folder`. `python` is an interpreter with torch, or None for Blender's."""

    def __init__(self, python: Path | None, folder: Path) -> None:
        self.python, self._environment, self._usable_until = python, _environment(), 0.0
        self._log = tempfile.TemporaryFile()  # noqa: SIM115, as `end` closes it
        command = [python or sys.executable, "-E", "-c", _LAUNCH, ROOT, folder, *_libraries(python)]
        try:
            super().__init__(
                list(map(str, command)),
                stdin=subprocess.PIPE,
                stdout=self._log,
                stderr=self._log,
                env=self._environment,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            self._log.close()
            raise api.TexganError(
                f"Cannot start {command[0]}: {error.strerror}. Correct the Python in TexGAN's preferences."
            ) from error

    def last_words(self) -> str:
        """Once it has ended."""
        self._log.seek(0)
        return self._log.read().decode(errors="replace").strip()

    def rest(self, seconds: float) -> None:
        """It has said that it waits so long for another task."""
        detach()
        self._usable_until = time.time() + seconds - _SAFETY_SECONDS
        _resting.append(self)

    def wake(self, python: Path | None, folder: Path) -> bool:
        """Give it that task, if it can still take one and is what a new process would be."""
        same = (self.python, self._environment) == (python, _environment())
        if not same or time.time() > self._usable_until or self.poll() is not None:
            return False
        assert self.stdin is not None
        try:
            os.write(self.stdin.fileno(), f"{json.dumps(str(folder))}\n".encode())
        except OSError:
            return False
        return True

    def stop(self) -> None:
        assert self.stdin is not None
        self.stdin.close()

    def end(self, patience: float = 0.0) -> None:
        self.stop()
        with suppress(subprocess.TimeoutExpired):
            self.wait(patience)
        self.kill()
        self.wait()
        self._log.close()


_resting: list[Engine] = []  # at most one


def engine_for_bake(python: Path | None, folder: Path) -> Engine:
    if _resting and _resting[0].wake(python, folder):
        return _resting.pop()
    detach()
    return Engine(python, folder)


def detach() -> None:
    while _resting:
        _resting.pop().end()


def _environment() -> dict[str, str]:
    offline = {} if compat.may_go_online() else {"HF_HUB_OFFLINE": "1"}
    return os.environ | {api.library.GALLERY_VARIABLE: str(gallery.earlier_models())} | offline


def _libraries(python: Path | None) -> list[Path]:
    """Blender's wheels suit its own Python, and the private environment that was made from that."""
    if python is None:
        return [Path(np.__file__).parents[1], *compat.wheel_folders()]
    return compat.wheel_folders() if python.is_relative_to(compat.user_folder()) else []
