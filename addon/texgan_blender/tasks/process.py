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

# Paths arrive as arguments, never as code.
_LAUNCH = """
import os, runpy, sys
sys.path[0], task, *libraries = sys.argv[1:]
sys.path += libraries
sys.argv[1:] = [task]
kept = [os.add_dll_directory(path) for path in libraries if os.name == "nt" and path.endswith("platlib")]
runpy.run_module("core.cli.worker", run_name="__main__")
"""
_SAFETY_SECONDS = 5  # so that no task goes to a process that is about to give up waiting


class Engine(subprocess.Popen[bytes]):
    """It starts on the task in `folder`. `python` is an interpreter with torch, or None for Blender's."""

    def __init__(self, python: Path | None, folder: Path) -> None:
        self.python = python
        self._environment = _environment()
        self._usable_until = 0.0
        self._log = tempfile.TemporaryFile()  # noqa: SIM115, as `end` closes it
        command = [
            python or sys.executable,
            *_flags(python),
            "-c",
            _LAUNCH,
            ROOT,
            folder,
            *_libraries(python),
        ]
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
        if self.poll() is None:
            self.kill()
            self.wait()
            api.mark_killed_on_purpose(self.pid)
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


def private_environment() -> Path:
    """Where Set up torch installs. On Windows, the add-on's own folder is too deep for torch's file names."""
    own = compat.user_folder() / "torch"
    if sys.platform != "win32" or api.ready_python(own):
        return own
    return api.library.user_folder() / f"torch{sys.version_info.major}{sys.version_info.minor}"


def _is_ours(python: Path | None) -> bool:
    """Whether it is Blender's Python, or the private environment that was made from that."""
    return python is None or python.is_relative_to(private_environment())


def _flags(python: Path | None) -> list[str]:
    """-E shuts out Blender's PYTHONHOME, and -s whatever `pip install --user` would put before our wheels."""
    return ["-E", "-s"] if _is_ours(python) else ["-E"]


def _libraries(python: Path | None) -> list[Path]:
    if not _is_ours(python):
        return []
    wheels = compat.wheel_folders()
    # Early Blender 4 leaves a wheel's DLLs in this folder, where pip would have moved them up.
    unmoved = [platlib for folder in wheels for platlib in folder.glob("*.data/platlib")]
    return [*([] if python else [Path(np.__file__).parents[1]]), *wheels, *unmoved]
