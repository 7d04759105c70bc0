"""Pictures that another program decodes for us. Blender does, where its Python has no library for them."""

import importlib
import struct
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ....base.arrays import Array
from ..raster import Raster, check_size
from .exr import straight
from .headers import header_of

Lender = Callable[[Path], Path]
"""Decodes a picture into a .npy of [height, width, 4], bytes or floats. Raises ValueError if it cannot."""

lenders: list[Lender] = []

_LIBRARIES = dict.fromkeys((".png", ".jpg", ".jpeg", ".jfif", ".tif", ".tiff", ".webp"), "PIL")
_LIBRARIES |= dict.fromkeys((".tga", ".bmp", ".dds"), "PIL") | {".exr": "OpenEXR"}
_TRANSPOSED, _UPSIDE_DOWN, _MIRRORED = (5, 6, 7, 8), (3, 4, 7, 8), (2, 3, 6, 7)  # EXIF's orientations


def is_needed(path: Path) -> bool:
    library = _LIBRARIES.get(path.suffix.lower())
    return bool(lenders and library and lacks(library))


def lacks(library: str) -> bool:
    try:
        importlib.import_module("PIL.Image" if library == "PIL" else library)
    except (ImportError, OSError):  # it may be installed and still lack its DLLs
        return True
    return False


def size(path: Path) -> tuple[int, int]:
    height, width = read(path, False).values.shape[:2]
    return height, width


def upright_places(path: Path, shares: Array, size: tuple[int, int]) -> Array:
    """Pixels (x, y) of the upright picture, from shares of the width and height that it is stored with."""
    try:
        orientation = header_of(path).orientation
    except (OSError, struct.error):  # whoever reads the pixels says what is wrong
        orientation = 1
    order = slice(None, None, -1 if orientation in _TRANSPOSED else 1)
    flipped = [orientation in _MIRRORED, orientation in _UPSIDE_DOWN]
    return np.where(flipped, 1 - shares[:, order], shares[:, order]) * size[order]


def read(path: Path, colour: bool) -> Raster:
    header = header_of(path)
    check_size(path, header.height, header.width)  # before the other program fills its memory with it
    down, across = (-1 if header.orientation in some else 1 for some in (_UPSIDE_DOWN, _MIRRORED))
    stored = np.load(lenders[-1](path), mmap_mode="r")
    check_size(path, *stored.shape[:2])
    pixels = np.asarray(stored.swapaxes(0, 1) if header.orientation in _TRANSPOSED else stored)[
        ::down, ::across
    ]
    white = 255 if pixels.dtype == np.uint8 else 1
    alpha = None if pixels[..., 3].min() >= white else pixels[..., 3] / np.float32(white)
    is_exr = path.suffix.lower() == ".exr"
    values = straight(pixels[..., :3], alpha) if is_exr and alpha is not None else pixels[..., :3]
    return Raster(values, white, alpha, linear=is_exr)
