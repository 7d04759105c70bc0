"""What the header of a PNG, a JPEG, a TIFF or a HEIF file declares, read with no library."""

import io
import re
import struct
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from ..spaces import ADOBE_RGB, ColourSpace

Tags = dict[int, tuple[float, ...]]

_PNG, _JPEG, _EXIF, _ICC = b"\x89PNG\r\n\x1a\n", b"\xff\xd8", b"Exif\0\0", b"ICC_PROFILE\0"
_TIFF = (b"II*\0", b"MM\0*")
_APP1, _APP2, _FRAMES = 0xE1, 0xE2, {*range(0xC0, 0xD0)} - {0xC4, 0xC8, 0xCC}  # JPEG's markers
_HEIF_HEADER_BYTES = 1 << 16

# TIFF's and EXIF's tags, and the struct codes of their types: bytes, text, shorts, longs, fractions, offsets.
_INTEROPERABILITY_INDEX, _SUBFILE_TYPE, _ORIENTATION, _WHITE_POINT, _PRIMARIES = 1, 254, 274, 318, 319
_SUB_DIRECTORIES, _EXTRA_SAMPLES, _EXIF_DIRECTORY, _ICC_PROFILE, _COLOUR_SPACE = 330, 338, 34665, 34675, 40961
_INTEROPERABILITY_DIRECTORY, _GAMMA, _DNG_VERSION = 40965, 42240, 50706
_TYPES = {1: "B", 2: "B", 3: "H", 4: "I", 5: "II", 7: "B", 13: "I"}
_MOST_VALUES = 8  # of a tag that are read


@dataclass(frozen=True)
class Header:
    """The size is as stored, and 0 for other formats than PNG and JPEG."""

    height: int = 0
    width: int = 0
    orientation: int = 1  # as EXIF counts
    space: ColourSpace | None = None  # unless it is sRGB, or an ICC profile says what it is
    overrides_profile: bool = False  # whether the colour space holds even if there is a profile
    premultiplied: bool = False  # whether a TIFF's colour is multiplied by its alpha
    is_raw: bool = False  # a camera's raw file, whose first picture is a thumbnail or undeveloped


def header_of(path: Path) -> Header:
    """Raises struct.error if it is cut short."""
    with path.open("rb") as file:
        start = file.read(12)
        if start.startswith(_PNG):
            return _png(file)
        if start.startswith(_JPEG):
            return _jpeg(file)
        if start.startswith(_TIFF):
            tags = _tags(file)
            is_thumbnail = tags.get(_SUBFILE_TYPE) == (1,) and _SUB_DIRECTORIES in tags
            is_raw = is_thumbnail or _DNG_VERSION in tags or start[8:11] == b"CR\x02"
            premultiplied = tags.get(_EXTRA_SAMPLES, ())[:1] == (1,)
            return Header(space=_tagged_space(tags), premultiplied=premultiplied, is_raw=is_raw)
        return _heif(file.read(_HEIF_HEADER_BYTES)) if start[4:8] == b"ftyp" else Header()


def _png(file: BinaryIO) -> Header:
    """Of the chunks that give the colour space, cICP comes first, then iCCP, sRGB, and cHRM with gAMA."""
    file.seek(len(_PNG))
    chunks: dict[bytes, bytes] = {}
    while b"IDAT" not in chunks:
        length, kind = struct.unpack(">I4s", file.read(8))
        chunks[kind] = file.read(min(length, 32))
        file.seek(length - len(chunks[kind]) + 4, io.SEEK_CUR)
    width, height = struct.unpack_from(">II", chunks.get(b"IHDR", b""))
    if len(chunks.get(b"cICP", b"")) == 4:
        return Header(height, width, space=ColourSpace.coded(*chunks[b"cICP"][:2]), overrides_profile=True)
    if b"iCCP" in chunks or b"sRGB" in chunks:
        return Header(height, width)
    primaries = None
    if len(chunks.get(b"cHRM", b"")) == 32:
        white_first = [value / 1e5 for value in struct.unpack(">8I", chunks[b"cHRM"])]
        primaries = (*white_first[2:], *white_first[:2])
    gamma = int.from_bytes(chunks.get(b"gAMA", b""), "big")
    return Header(height, width, space=ColourSpace.declared(primaries, 1e5 / gamma if gamma else "srgb"))


def _jpeg(file: BinaryIO) -> Header:
    file.seek(len(_JPEG))
    tags: Tags = {}
    height = width = 0
    while not height:
        prefix, marker, length = struct.unpack(">BBH", file.read(4))
        if prefix != 0xFF or marker == 0xFF or length < 2:  # padding, which a decoder may still get past
            break
        segment = file.read(length - 2)
        if marker in _FRAMES:
            height, width = struct.unpack_from(">HH", segment, 1)
        elif marker == _APP1 and segment.startswith(_EXIF):
            tags |= _tags(io.BytesIO(segment[len(_EXIF) :]))
        elif marker == _APP2 and segment.startswith(_ICC):
            tags[_ICC_PROFILE] = ()
    return Header(height, width, int(tags.get(_ORIENTATION, (1,))[0]), _tagged_space(tags))


def _heif(boxes: bytes) -> Header:
    """AVIF too. The main picture's colour box comes before those of thumbnails and gain maps."""
    coded = re.search(b"colrnclx(....)", boxes, re.DOTALL)
    if not coded or re.search(b"colr(prof|rICC)", boxes):
        return Header()
    return Header(space=ColourSpace.coded(*struct.unpack(">HH", coded[1])))


def _tagged_space(tags: Tags) -> ColourSpace | None:
    """Cameras mark Adobe RGB as "R03", in place of a profile."""
    if _ICC_PROFILE in tags or tags.get(_COLOUR_SPACE) == (1,):
        return None
    if tags.get(_INTEROPERABILITY_INDEX, ())[:3] == tuple(b"R03") or tags.get(_COLOUR_SPACE) == (2,):
        return ADOBE_RGB
    primaries = (*tags.get(_PRIMARIES, ()), *tags.get(_WHITE_POINT, ()))
    return ColourSpace.declared(primaries, tags[_GAMMA][0] if _GAMMA in tags else "srgb")


def _tags(file: BinaryIO) -> Tags:
    """Those of a TIFF's first directory, and of the EXIF directories under it, as far as they are whole."""
    file.seek(0)
    order = "<" if file.read(4).startswith(b"II") else ">"
    tags: Tags = {}
    with suppress(struct.error):  # the pixels may still be good
        _read_directory(file, order, struct.unpack(f"{order}I", file.read(4))[0], tags)
        for pointer in (_EXIF_DIRECTORY, _INTEROPERABILITY_DIRECTORY):
            if pointer in tags:
                _read_directory(file, order, int(tags[pointer][0]), tags)
    return tags


def _read_directory(file: BinaryIO, order: str, start: int, tags: Tags) -> None:
    file.seek(start)
    (count,) = struct.unpack(f"{order}H", file.read(2))
    for tag, kind, length, value in struct.iter_unpack(f"{order}HHI4s", file.read(12 * count)):
        if kind not in _TYPES or not length:
            continue
        layout = struct.Struct(order + _TYPES[kind] * min(length, _MOST_VALUES))
        if layout.size > len(value):
            file.seek(struct.unpack(f"{order}I", value)[0])
            value = file.read(layout.size)
        numbers = layout.unpack_from(value)
        if _TYPES[kind] == "II":
            numbers = tuple(
                top / (bottom or 1) for top, bottom in zip(numbers[::2], numbers[1::2], strict=True)
            )
        tags.setdefault(tag, numbers)
