"""Tiled OpenEXR with ZIP compression. The OpenEXR module takes a tiled picture only whole."""

import struct
from typing import BinaryIO

import numpy as np

from ...base.deflate import deflated
from ...base.plane import Window
from .sheet import Read, Sheet
from .tiled import SIDE, fill_in, reserve, tile_counts, tiles_of

_MAGIC, _TILED_VERSION_2, _ZIP = 20000630, 0x202, 3
_PIXEL_TYPE = {"<f2": 1, "<f4": 2}


def _names(sheet: Sheet) -> str:
    """The file has its channels in alphabetical order, which is the reverse of ours."""
    return {1: sheet.packing.grey_name, 3: "BGR", 4: "ABGR"}[len(sheet.packing.channels)]


def _header(sheet: Sheet) -> bytes:
    box = struct.pack("<4i", 0, 0, sheet.window.width - 1, sheet.window.height - 1)
    channel = struct.pack("<i4xii", _PIXEL_TYPE[sheet.packing.sample], 1, 1)
    attributes = (
        ("channels", "chlist", b"".join(name.encode() + b"\0" + channel for name in _names(sheet)) + b"\0"),
        ("compression", "compression", bytes([_ZIP])),
        ("dataWindow", "box2i", box),
        ("displayWindow", "box2i", box),
        ("lineOrder", "lineOrder", b"\0"),
        ("pixelAspectRatio", "float", struct.pack("<f", 1)),
        ("screenWindowCenter", "v2f", bytes(8)),
        ("screenWindowWidth", "float", struct.pack("<f", 1)),
        ("tiles", "tiledesc", struct.pack("<IIB", SIDE, SIDE, 0)),
    )
    listed = (
        f"{name}\0{kind}\0".encode() + struct.pack("<i", len(value)) + value
        for name, kind, value in attributes
    )
    return struct.pack("<ii", _MAGIC, _TILED_VERSION_2) + b"".join(listed) + b"\0"


class ExrWriter:
    rows_at_once = SIDE

    def begin(self, file: BinaryIO, sheet: Sheet) -> int:
        file.write(_header(sheet))
        rows, columns = tile_counts(sheet.window)
        reserve(file, rows * columns)
        return 0

    def append(self, file: BinaryIO, sheet: Sheet, rows: Window, read: Read, carry: int) -> int:
        offsets = []
        for tile, pixels in tiles_of(rows, read):
            raw = np.ascontiguousarray(pixels[..., ::-1].transpose(0, 2, 1)).ravel().view(np.uint8)
            steps = np.concatenate([raw[::2], raw[1::2]])
            steps[1:] = steps[1:] - steps[:-1] + np.uint8(128)
            data = min(
                raw.tobytes(), deflated(steps, whole=True), key=len
            )  # a reader tells them apart by length
            offsets.append(file.tell())
            file.write(struct.pack("<5i", tile.left // SIDE, tile.top // SIDE, 0, 0, len(data)) + data)
        fill_in(file, len(_header(sheet)) + 8 * carry, offsets)
        return carry + len(offsets)
