"""What the start of a PNG or a JPEG says, read with no library."""

import struct
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

_PNG, _JPEG, _EXIF = b"\x89PNG\r\n\x1a\n", b"\xff\xd8", b"Exif\0\0"
_APP1, _FRAMES = 0xE1, {*range(0xC0, 0xD0)} - {0xC4, 0xC8, 0xCC}  # JPEG's markers
_ORIENTATION, _ENTRY_BYTES = 0x0112, 12


@dataclass(frozen=True)
class Header:
    """The size is as stored, and 0 for other formats."""

    height: int = 0
    width: int = 0
    orientation: int = 1  # as EXIF counts


def header_of(path: Path) -> Header:
    """Raises struct.error if it is cut short."""
    with path.open("rb") as file:
        start = file.read(24)
        if start.startswith(_PNG):
            width, height = struct.unpack(">II", start[16:])
            return Header(height, width)
        file.seek(len(_JPEG))
        return _jpeg(file) if start.startswith(_JPEG) else Header()


def _jpeg(file: BinaryIO) -> Header:
    orientation = 1
    while True:
        prefix, marker, length = struct.unpack(">BBH", file.read(4))
        if prefix != 0xFF or marker == 0xFF or length < 2:  # padding, which a decoder may still get past
            return Header(orientation=orientation)
        segment = file.read(length - 2)
        if marker in _FRAMES:
            height, width = struct.unpack_from(">HH", segment, 1)
            return Header(height, width, orientation)
        if marker == _APP1 and segment.startswith(_EXIF):
            orientation = _orientation(segment[len(_EXIF) :])


def _orientation(tiff: bytes) -> int:
    order = "<" if tiff.startswith(b"II") else ">"
    try:
        (start,) = struct.unpack_from(f"{order}I", tiff, 4)
        (count,) = struct.unpack_from(f"{order}H", tiff, start)
        entries = (
            struct.unpack_from(f"{order}H6xH", tiff, start + 2 + _ENTRY_BYTES * n) for n in range(count)
        )
        return next((int(value) for tag, value in entries if tag == _ORIENTATION), 1)
    except struct.error:  # the pixels are still good
        return 1
