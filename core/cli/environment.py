"""The private environment with torch that the add-on's button sets up. Blender's own is untouched."""

import platform
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ..base.errors import TexganError
from ..base.files import check_writable, write_text
from ..base.progress import Notify

PACKAGES = (
    "torch>=2.6",
    "numpy",
    # These come before the zip's own on the path, so they must reach the graphics card as those do.
    "onnxruntime>=1.24.4",
    "onnxruntime-ep-webgpu",
    "isal",
    "pillow>=11",
    "safetensors",
    "huggingface_hub",
    "OpenEXR>=3.4",
    "rasterio>=1.3.9",
    "pillow-heif>=0.18",
)
_READY = "ready"  # an environment cannot be renamed into place, so this file marks it whole, with its build
_INDEX = "https://download.pytorch.org/whl/"
# Compute capabilities. Builds after cu126 have kernels from Turing on, which leaves out GTX 9xx and 10xx.
_MAXWELL, _TURING = 5.0, 7.5
_CUDA_13_DRIVER = 580  # which the usual Linux wheels need
_MOST_PATH = 259  # characters, on Windows without long paths
_LONGEST_INSIDE = 190  # of Lib/site-packages and the longest path in torch 2.13


def _python(folder: Path) -> Path:
    return folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def _settings(folder: Path) -> dict[str, str]:
    try:
        lines = (folder / "pyvenv.cfg").read_text(encoding="utf-8", errors="replace").splitlines()
    except OSError:
        return {}
    return {key.strip(): value.strip() for key, _, value in (line.partition("=") for line in lines)}


def is_orphaned(folder: Path) -> bool:
    """Whether the Python that it was made with is gone, as when a new Blender took over the settings."""
    home = _settings(folder).get("home")
    return home is not None and not (_python(folder).exists() and any(Path(home).glob("python*")))


def ready_python(folder: Path) -> Path | None:
    whole = (folder / _READY).exists() and _python(folder).exists() and not is_orphaned(folder)
    return _python(folder) if whole else None


def build_for_card() -> str:
    """The torch build that has kernels for the best NVIDIA card here, or "" for the usual wheels."""
    if not (program := shutil.which("nvidia-smi")):
        return ""
    query = [program, "--query-gpu=compute_cap,driver_version", "--format=csv,noheader"]
    try:
        lines = subprocess.run(query, capture_output=True, text=True, timeout=20).stdout.strip().splitlines()
        cards = (line.split(",") for line in lines)
        capability, driver = max((float(card), int(driver.partition(".")[0])) for card, driver in cards)
    except (OSError, ValueError, subprocess.TimeoutExpired):
        return "cu126"  # a driver too old for the question serves no new card
    if capability < _TURING:
        return "cu126" if capability >= _MAXWELL else "cpu"
    # The usual Windows wheels have no CUDA.
    return "cu128" if sys.platform == "win32" or driver < _CUDA_13_DRIVER else ""


def set_up(folder: Path, notify: Notify, should_stop: Callable[[], bool]) -> None:
    """An interrupted set-up goes on from what pip has installed or cached."""
    _check_machine(folder)
    check_writable(folder / _READY)
    python, build = str(_python(folder)), build_for_card()
    install = [python, "-m", "pip", "install", "--no-input", "--only-binary", ":all:", "--retries", "2"]
    online = "Check that you are online and have 8 GB free"

    notify("Making a private environment")
    _run([sys.executable, "-m", "venv", *_renewal(folder), str(folder)], "Check the folder", should_stop)
    other = (folder / _READY).exists() and (folder / _READY).read_text(encoding="utf-8") != build
    if build or other:
        notify("Downloading torch for your graphics card")
        source = ["--index-url", _INDEX + build] if build else []
        _run([*install, *source, *["--force-reinstall"] * other, PACKAGES[0]], online, should_stop)
    notify("Downloading torch, which can take several minutes")
    _run([*install, *PACKAGES], online, should_stop)
    notify("Checking torch")
    _run([python, "-c", "import torch"], f"Delete {folder} and try again", should_stop)
    write_text(folder / _READY, build)


def _check_machine(folder: Path) -> None:
    """Refuse what pip would fail at only after a long download, and with a misleading message."""
    if (platform.system(), platform.machine()) == ("Darwin", "x86_64"):
        raise TexganError(
            "Learning needs torch 2.6, which does not exist for Intel Macs. Use Scan picture, "
            "or train on another computer and import the model."
        )
    if len(str(folder)) + _LONGEST_INSIDE > _MOST_PATH and not _allows_long_paths():
        raise TexganError(
            f"torch's file names would be too long for Windows in {folder}. Turn on long paths in "
            "Windows' settings, or name a Python of your own that has torch."
        )


def _allows_long_paths() -> bool:
    if sys.platform == "win32":
        import winreg

        try:
            with winreg.OpenKey(
                winreg.HKEY_LOCAL_MACHINE, r"SYSTEM\CurrentControlSet\Control\FileSystem"
            ) as key:
                return bool(winreg.QueryValueEx(key, "LongPathsEnabled")[0])
        except OSError:
            return False
    return True


def _renewal(folder: Path) -> list[str]:
    """Options for `venv`. Packages that suit this Python are kept, so that mending needs no download."""
    version = _settings(folder).get("version", "")
    if version and not version.startswith(f"{sys.version_info.major}.{sys.version_info.minor}."):
        return ["--clear"]
    if is_orphaned(folder):
        for link in _python(folder).parent.glob("python*"):  # `venv` would leave them as they are
            link.unlink()
    return []


def _run(command: list[str], remedy: str, should_stop: Callable[[], bool]) -> None:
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
                f"Setting up torch failed ({last}). {remedy}, or name a Python of your own that has torch."
            )
