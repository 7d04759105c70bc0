"""NumPy's arrays, [height, width, 1, 3 or 4] in 0..1. The add-on hands Blender's images over that way."""

from pathlib import Path

import numpy as np

from ..raster import Raster, check_size


def size(path: Path) -> tuple[int, int]:
    height, width = np.load(path, mmap_mode="r").shape[:2]
    return height, width


def read(path: Path, colour: bool) -> Raster:
    stored = np.load(path, mmap_mode="r")
    if stored.ndim != 3 or stored.shape[2] not in (1, 3, 4):
        raise ValueError("it holds no picture")
    check_size(path, *stored.shape[:2])
    alpha = np.nan_to_num(np.array(stored[..., 3], np.float32), posinf=1) if stored.shape[2] == 4 else None
    return Raster(np.asarray(stored[..., :3]), alpha=alpha)
