"""PNG in NumPy alone, for a Python that has no Pillow, such as Blender's. ICC profiles are not applied."""

import struct
import zlib
from collections import defaultdict
from pathlib import Path

import numpy as np

from ....base.arrays import Array
from ....base.errors import require
from ..raster import Raster, check_size
from .headers import header_of

_CHANNELS = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}  # by colour type
_PALETTE = 3


def size(path: Path) -> tuple[int, int]:
    header = header_of(path)
    return header.height, header.width


def read(path: Path, colour: bool) -> Raster:
    chunks = _chunks(path.read_bytes())
    width, height, bits, kind, _, _, interlaced = struct.unpack(">IIBBBBB", b"".join(chunks[b"IHDR"]))
    check_size(path, height, width)
    if interlaced or kind not in _CHANNELS:
        require("PIL", f"Reading {path.name}", "pillow")
    channels = _CHANNELS[kind]
    row_bytes, pixel_bytes = -(-width * channels * bits // 8), max(1, channels * bits // 8)
    try:
        data = zlib.decompressobj().decompress(b"".join(chunks[b"IDAT"]), height * (row_bytes + 1))
    except zlib.error as error:
        raise ValueError("its pixels are damaged") from error
    rows = _unfiltered(np.frombuffer(data, np.uint8).reshape(height, row_bytes + 1), pixel_bytes)
    if bits < 8:
        rows = np.packbits(np.unpackbits(rows, 1).reshape(height, -1, bits), 2)[:, :width] >> (8 - bits)
    values = (rows.view(">u2") if bits == 16 else rows).reshape(height, width, channels)
    clear, white = b"".join(chunks[b"tRNS"]), 2**bits - 1
    if kind == _PALETTE:
        table = np.frombuffer(b"".join(chunks[b"PLTE"]).ljust(768, b"\0"), np.uint8).reshape(-1, 3)
        opacities = np.frombuffer(clear.ljust(256, b"\xff"), np.uint8) / np.float32(255)
        return Raster(table[values[..., 0]], 255, opacities[values[..., 0]] if clear else None)
    if channels % 2 == 0:
        return Raster(values[..., :-1], white, values[..., -1] / np.float32(white))
    return Raster(values, white, void=(values == np.frombuffer(clear, ">u2")).all(2) if clear else None)


def _chunks(content: bytes) -> dict[bytes, list[bytes]]:
    chunks = defaultdict(list)
    start = 8
    while start < len(content) and b"IEND" not in chunks:
        length, kind = struct.unpack_from(">I4s", content, start)
        chunks[kind].append(content[start + 8 : start + 8 + length])
        start += length + 12
    return chunks


def _unfiltered(lines: Array, pixel_bytes: int) -> Array:
    """A pixel is predicted from those to its left and above, so each anti-diagonal is undone at once."""
    filters, height = lines[:, :1], len(lines)
    if filters.max() > 4:
        raise ValueError("its pixels are damaged")
    pixels = np.pad(lines[:, 1:].reshape(height, -1, pixel_bytes), ((1, 0), (1, 0), (0, 0)))
    width, flat = pixels.shape[1] - 1, pixels.reshape(-1, pixel_bytes)
    for diagonal in range(height + width - 1):
        first, last = max(0, diagonal - width + 1), min(height - 1, diagonal)
        start, stop = (width + 2 + diagonal + row * width for row in (first, last))
        left, up, corner = (
            flat[start - back : stop - back + 1 : width].astype(np.int16)
            for back in (1, width + 1, width + 2)
        )
        to_left, to_up, to_corner = np.abs(up - corner), np.abs(left - corner), np.abs(left + up - 2 * corner)
        paeth = np.where(
            (to_left <= to_up) & (to_left <= to_corner), left, np.where(to_up <= to_corner, up, corner)
        )
        predicted = np.choose(filters[first : last + 1], (0 * left, left, up, (left + up) >> 1, paeth))
        flat[start : stop + 1 : width] += predicted.astype(np.uint8)
    return pixels[1:, 1:].reshape(height, -1)
