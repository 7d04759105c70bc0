"""PNG."""

import struct
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...base.arrays import Array, Maps
from ...base.deflate import codec, deflated
from ...base.files import replacing
from ...base.plane import Window
from .sheet import Channel, Packing, Read, Sheet, strips

_COLOUR_TYPE = {1: 0, 3: 2, 4: 6}
_FILTER_UP = 2
_ZLIB_HEADER, _LAST_BLOCK = b"\x78\x01", b"\x03\x00"


class PngWriter:
    """Each strip is compressed by itself. The carry is the checksum of all rows so far."""

    rows_at_once = 1

    def begin(self, file: BinaryIO, sheet: Sheet) -> int:
        packing, window = sheet.packing, sheet.window
        bits = 8 * np.dtype(packing.sample).itemsize
        kind = _COLOUR_TYPE[len(packing.channels)]
        file.write(b"\x89PNG\r\n\x1a\n")
        _chunk(file, b"IHDR", struct.pack(">IIBBBBB", window.width, window.height, bits, kind, 0, 0, 0))
        _chunk(file, b"IDAT", _ZLIB_HEADER)
        return codec().adler32(b"")

    def append(self, file: BinaryIO, sheet: Sheet, rows: Window, read: Read, carry: int) -> int:
        above = None
        for strip in strips(rows):
            pixels = read(strip)
            raw = (
                pixels.astype(pixels.dtype.newbyteorder(">"), copy=False)
                .reshape(strip.height, -1)
                .view(np.uint8)
            )
            lines = np.empty((len(raw), 1 + raw.shape[1]), np.uint8)
            lines[:, 0] = _FILTER_UP
            lines[0, 0], lines[0, 1:] = (0, raw[0]) if above is None else (_FILTER_UP, raw[0] - above)
            np.subtract(raw[1:], raw[:-1], out=lines[1:, 1:])
            above = raw[-1]
            carry = codec().adler32(lines.data, carry)
            _chunk(file, b"IDAT", deflated(lines, whole=False))
        if rows.bottom == sheet.window.height:
            _chunk(file, b"IDAT", _LAST_BLOCK + struct.pack(">I", carry))
            _chunk(file, b"IEND", b"")
        return carry


def _chunk(file: BinaryIO, kind: bytes, data: bytes) -> None:
    file.write(struct.pack(">I", len(data)) + kind)
    file.write(data)
    file.write(struct.pack(">I", codec().crc32(data, codec().crc32(kind))))


def save_png(path: Path, picture: Array, bits: int = 8) -> None:
    """`write_png` under a temporary name, which then replaces `path`."""
    with replacing(path) as draft:
        write_png(draft, picture, bits)


def write_png(path: Path, picture: Array, bits: int = 8) -> None:
    """Write float [height, width, channels] in 0..1."""
    channels = tuple(Channel("picture", index) for index in range(picture.shape[2]))
    packing = Packing("", channels, "png", "u1" if bits == 8 else "<u2")
    _write_whole(path, packing, {"picture": np.clip(picture, 0, 1)})


def save_packed(path: Path, packing: Packing, maps: Maps) -> None:
    with replacing(path) as draft:
        _write_whole(draft, packing, maps)


def _write_whole(path: Path, packing: Packing, maps: Maps) -> None:
    pixels = packing.pack(maps)
    whole = Window(0, 0, *pixels.shape[:2])
    sheet = Sheet(path, packing, whole)
    writer = PngWriter()
    with path.open("wb") as file:
        checksum = writer.begin(file, sheet)
        writer.append(file, sheet, whole, lambda strip: pixels[strip.within(whole)], checksum)
