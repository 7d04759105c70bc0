"""What the tiled formats share."""

import os
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from ...base.arrays import Array
from ...base.plane import Window
from .sheet import STRIP_PIXELS, Read

SIDE = 256


def tile_counts(window: Window) -> tuple[int, int]:
    return -(-window.height // SIDE), -(-window.width // SIDE)


def tiles_of(rows: Window, read: Read) -> Iterator[tuple[Window, Array]]:
    for run in rows.chunks(SIDE, STRIP_PIXELS // SIDE):
        pixels = read(run)
        for tile in run.chunks(SIDE, SIDE):
            yield tile, pixels[tile.within(run)]


def reserve(file: BinaryIO, entries: int) -> None:
    """Room for a table of 64-bit numbers, which `fill_in` completes as the tiles come."""
    file.truncate(file.seek(8 * entries, os.SEEK_CUR))


def fill_in(file: BinaryIO, place: int, entries: list[int]) -> None:
    file.seek(place)
    file.write(np.array(entries, "<u8").tobytes())
    file.seek(0, os.SEEK_END)
