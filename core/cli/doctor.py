"""`python -m core doctor`: what will run, and whether it gives the right pixels."""

import platform
import sys
from dataclasses import dataclass

import numpy as np

from ..material.texture import Texture
from ..model.library import load_model

_MODEL = "bricks"  # it has every kind of layer, and waves


@dataclass(frozen=True)
class Findings:
    backend: str
    healthy: bool
    lines: list[str]


def examine(device: str) -> Findings:
    lines = [f"Python {platform.python_version()} ({sys.executable}), NumPy {np.__version__}"]
    model = load_model(_MODEL)
    chosen = Texture(model, (256, 256), device=device, notify=lines.append)
    reference = Texture(model, (256, 256), backend="numpy")
    expected = reference.maps()
    if chosen.backend == reference.backend:
        lines += ["torch is not in use. It bakes faster, and training needs it.", f"In use: {chosen.backend}"]
        return Findings(chosen.backend, True, lines)

    import torch

    from ..decoder import devices

    lines.append(
        f"torch {torch.__version__}; devices: {', '.join(map(devices.describe, devices.available()))}"
    )
    error = 255 * float(
        np.max([np.abs(values - expected[name]).max() for name, values in chosen.maps().items()])
    )
    allowed = 3 if "half" in chosen.backend else 1
    healthy = error <= allowed
    verdict = "good" if healthy else "WRONG. Bake with --device cpu, and update torch and the driver"
    lines += [
        f"In use: {chosen.backend}",
        f"Largest difference from NumPy: {error:.3f}/255 ({allowed} allowed): {verdict}.",
    ]
    return Findings(chosen.backend, healthy, lines)
