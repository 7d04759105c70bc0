"""The private environment with torch that the add-on's button sets up. Blender's own is untouched."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ..base.errors import TexganError
from ..base.files import check_writable
from ..base.progress import Notify

PACKAGES = ("torch>=2.6", "numpy", "pillow>=11", "safetensors", "huggingface_hub", "OpenEXR>=3.4")
_READY = "ready"  # an environment cannot be renamed into place, so this file marks it as whole
_WINDOWS_CUDA_INDEX = "https://download.pytorch.org/whl/cu128"  # the usual Windows wheels have no CUDA


def _python(folder: Path) -> Path:
    return folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def ready_python(folder: Path) -> Path | None:
    return _python(folder) if (folder / _READY).exists() and _python(folder).exists() else None


def set_up(folder: Path, notify: Notify, should_stop: Callable[[], bool]) -> None:
    """An interrupted set-up goes on from what pip has installed or cached."""
    check_writable(folder / _READY)
    install = [
        str(_python(folder)),
        "-m",
        "pip",
        "install",
        "--no-input",
        "--only-binary",
        ":all:",
        "--retries",
        "2",
    ]
    steps = {"Making a private environment": [sys.executable, "-m", "venv", str(folder)]}
    if sys.platform == "win32" and shutil.which("nvidia-smi"):
        steps["Downloading torch for CUDA"] = [*install, "--index-url", _WINDOWS_CUDA_INDEX, PACKAGES[0]]
    steps["Downloading torch, which can take several minutes"] = [*install, *PACKAGES]
    steps["Checking torch"] = [str(_python(folder)), "-c", "import torch"]
    for words, command in steps.items():
        notify(words)
        _run(command, should_stop)
    (folder / _READY).touch()


def _run(command: list[str], should_stop: Callable[[], bool]) -> None:
    with tempfile.TemporaryFile() as log:
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log) as process:
            while process.poll() is None:
                if should_stop():
                    process.terminate()
                    raise KeyboardInterrupt
                with suppress(subprocess.TimeoutExpired):
                    process.wait(0.2)
        if process.returncode:
            log.seek(0)
            last = (log.read().decode(errors="replace").strip().splitlines() or ["no message"])[-1]
            raise TexganError(
                f"Setting up torch failed ({last}). Check that you are online and have 8 GB free, "
                "or name a Python of your own that has torch."
            )
