"""Tiled BigTIFF, deflated."""

import struct
from typing import BinaryIO

import numpy as np

from ...base.deflate import deflated
from ...base.plane import Window
from .sheet import Read, Sheet
from .tiled import SIDE, fill_in, reserve, tile_counts, tiles_of

_SHORT, _LONG, _LONG8 = 3, 4, 16
_TABLES = 512  # where the tiles' offsets start, and after them their lengths
_DEFLATE, _DIFFERENCES, _ALPHA = 8, 2, 2


def _tables(sheet: Sheet) -> tuple[int, int]:
    """A table of one entry has to stand in its tag, and those two tags are the 11th and the 12th."""
    rows, columns = tile_counts(sheet.window)
    if rows * columns == 1:
        return 24 + 10 * 20 + 12, 24 + 11 * 20 + 12
    return _TABLES, _TABLES + 8 * rows * columns


class TiffWriter:
    rows_at_once = SIDE

    def begin(self, file: BinaryIO, sheet: Sheet) -> int:
        channels, bits = len(sheet.packing.channels), 8 * np.dtype(sheet.packing.sample).itemsize
        (rows, columns), (offsets, lengths) = tile_counts(sheet.window), _tables(sheet)
        tags = [
            (256, _LONG, 1, sheet.window.width),
            (257, _LONG, 1, sheet.window.height),
            (258, _SHORT, channels, sum(bits << 16 * channel for channel in range(channels))),
            (259, _SHORT, 1, _DEFLATE),
            (262, _SHORT, 1, 1 if channels == 1 else 2),  # grey or RGB
            (277, _SHORT, 1, channels),
            (284, _SHORT, 1, 1),  # a pixel's channels lie together
            (317, _SHORT, 1, _DIFFERENCES),
            (322, _SHORT, 1, SIDE),
            (323, _SHORT, 1, SIDE),
            (324, _LONG8, rows * columns, offsets),
            (325, _LONG8, rows * columns, lengths),
            *([(338, _SHORT, 1, _ALPHA)] if channels == 4 else []),
        ]
        header = struct.pack("<2sHHHQQ", b"II", 43, 8, 0, 16, len(tags))
        file.write((header + b"".join(struct.pack("<HHQQ", *tag) for tag in tags)).ljust(_TABLES, b"\0"))
        reserve(file, 2 * rows * columns)
        return 0

    def append(self, file: BinaryIO, sheet: Sheet, rows: Window, read: Read, carry: int) -> int:
        offsets, lengths = [], []
        for tile, pixels in tiles_of(rows, read):
            steps = np.zeros((SIDE, SIDE, pixels.shape[2]), pixels.dtype)
            steps[: tile.height, : tile.width] = pixels
            steps[: tile.height, 1 : tile.width] -= pixels[:, :-1]
            offsets.append(file.tell())
            lengths.append(file.write(deflated(steps, whole=True)))
        for table, entries in zip(_tables(sheet), (offsets, lengths), strict=True):
            fill_in(file, table + 8 * carry, entries)
        return carry + len(offsets)
