"""Where the engine is: inside this package in the zip, and beside `addon/` in a checkout."""

from pathlib import Path
from typing import TYPE_CHECKING

_HERE = Path(__file__).resolve().parent
_BUNDLED = (_HERE / "core").is_dir()
ROOT = _HERE if _BUNDLED else _HERE.parents[1]
HAS_PIP = not (_HERE / "NO_PIP").exists()  # `build.py package --no-pip` leaves that file

if TYPE_CHECKING or not _BUNDLED:
    from core import blender_api as api
else:
    from .core import blender_api as api

__all__ = ["HAS_PIP", "ROOT", "api"]
