"""`python -m core doctor`: what will run, and whether it gives the right pixels."""

import importlib
import platform
import sys
from dataclasses import dataclass

import numpy as np

from ..base.plane import Window
from ..inference.backends.trial import HALF_STEPS
from ..material.texture import Texture
from ..model.library import load_model

_MODEL = "bricks"  # it has every kind of layer, and waves
_SIZE, _SAMPLE = (8192, 8192), Window(0, 0, 256, 256)  # large enough for any back end to be worth loading


@dataclass(frozen=True)
class Findings:
    backend: str
    healthy: bool
    lines: list[str]


def examine(device: str) -> Findings:
    lines = [f"Python {platform.python_version()} ({sys.executable}), NumPy {np.__version__}", *_libraries()]
    model = load_model(_MODEL)
    chosen = Texture(model, _SIZE, device=device, notify=lines.append)
    expected = Texture(model, _SIZE, backend="numpy").maps(_SAMPLE)
    maps = chosen.maps(_SAMPLE)
    error = 255 * float(np.max([np.abs(values - expected[name]).max() for name, values in maps.items()]))
    allowed = HALF_STEPS if "half" in chosen.backend else 1
    healthy = error <= allowed
    verdict = "good" if healthy else "WRONG. Bake with --backend numpy, and update the library and the driver"
    lines += [
        f"In use: {chosen.backend}",
        f"Largest difference from NumPy: {error:.3f}/255 ({allowed} allowed): {verdict}.",
    ]
    return Findings(chosen.backend, healthy, lines)


def _libraries() -> list[str]:
    lines = []
    try:
        lines.append(f"onnxruntime {importlib.import_module('onnxruntime').__version__}")
    except (ImportError, OSError):
        lines.append("onnxruntime is not in use. It bakes faster than NumPy.")
    try:
        from ..inference.backends import devices
    except (ImportError, OSError):
        return [*lines, "torch is not in use. Training needs it."]
    found = ", ".join(map(devices.describe, devices.available()))
    return [*lines, f"torch {sys.modules['torch'].__version__}; devices: {found}"]
