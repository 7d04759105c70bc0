"""Which reader takes a file, and what to say when none can."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from ....base.errors import TexganError
from ..raster import Raster
from . import borrowed, exr, gdal, hgt, npy, pillow, png, raw, tiff
from .headers import header_of
from .own import with_record

SUFFIXES = {".png", ".jpg", ".jpeg", ".tif", ".tiff", ".webp", ".tga", ".bmp", ".exr", ".dds", ".avif"}
SUFFIXES |= {".jfif", *pillow.HEIF_SUFFIXES}
HEIGHT_SUFFIXES = SUFFIXES | {".hgt", *gdal.DRIVERS, *raw.SAMPLES}
SIDECARS = {".json", *gdal.SIDECARS}
"""Files that say more about the one beside them."""

_RAW_PHOTOS = ".dng .cr2 .cr3 .crw .nef .nrw .arw .sr2 .raf .orf .rw2 .pef .srw .3fr .iiq .erf .x3f"
_UNREAD = {
    "export it as PNG, TIFF or EXR": ".psd .psb .xcf .kra .hdr .ktx .ktx2 .jxl .tx .sbsar .gif .svg",
    "develop it to TIFF or JPEG": _RAW_PHOTOS,
    "convert it to GeoTIFF with gdal_translate": ".jp2 .img .dem .dt1 .dt2 .nc .vrt .adf .bt .ter .xyz",
}
_REMEDIES = {suffix: remedy for remedy, suffixes in _UNREAD.items() for suffix in suffixes.split()}
_DAMAGE = (OSError, ValueError, SyntaxError, RuntimeError, EOFError, TypeError, OverflowError, struct.error)


class Reader(Protocol):
    def size(self, path: Path) -> tuple[int, int]: ...
    def read(self, path: Path, colour: bool) -> Raster: ...


def decode(path: Path, *, colour: bool = False, rough: bool = False) -> Raster:
    """With `colour`, a colour profile is applied. With `rough`, a smaller copy will do if it is quicker."""
    with _reading(path) as reader:
        raster = pillow.read(path, colour, rough) if reader is pillow else reader.read(path, colour)
        if raster.values.ndim != 3 or raster.values.shape[2] not in (1, 3) or not raster.values.size:
            raise ValueError("it holds no picture")
        if colour and not raster.space and not raster.linear:
            raster = replace(raster, space=header_of(path).space)
    raster = raster if rough else with_record(raster, path)
    return replace(raster, notes=tuple(f"{path.name} {note}" for note in raster.notes))


def picture_size(path: Path) -> tuple[int, int]:
    """The height and width that `decode` would give, from the header if it has one."""
    with _reading(path) as reader:
        return reader.size(path)


def why_unread(path: Path) -> str | None:
    """For a file that came in a folder unasked; None if it is of a kind that is read."""
    suffix = path.suffix.lower()
    if suffix in pillow.HEIF_SUFFIXES:  # phones leave them among the JPEGs, and the library is optional
        try:
            pillow.size(path)
        except TexganError:
            return "HEIC needs `pip install pillow-heif`, or a copy as JPEG"
        except _DAMAGE:
            return "it is damaged, or a kind of HEIC that cannot be decoded"
    if suffix in HEIGHT_SUFFIXES:
        return None
    if suffix in _REMEDIES and not (suffix == ".hdr" and gdal.is_header(path)):
        return f"{suffix} is not read, so {_REMEDIES[suffix]}"
    return "it is no picture"


def _reader_of(path: Path) -> Reader:
    suffix = path.suffix.lower()
    if suffix in raw.SAMPLES:
        return raw
    if suffix in _RAW_PHOTOS.split() or header_of(path).is_raw:
        raise TexganError(
            f"{path} is a camera's raw file, of which only a thumbnail could be read. "
            "Develop it to TIFF or JPEG first."
        )
    if borrowed.is_needed(path):
        return borrowed
    if suffix == ".png" and header_of(path).width and borrowed.lacks("PIL"):
        return png
    if suffix in (".tif", ".tiff"):
        return gdal if tiff.needs_gdal(path) else pillow
    readers: dict[str, Reader] = {".npy": npy, ".exr": exr, ".hgt": hgt}
    return gdal if suffix in gdal.DRIVERS else readers.get(suffix, pillow)


@contextmanager
def _reading(path: Path) -> Iterator[Reader]:
    try:
        if not path.stat().st_size:
            raise ValueError("the file is empty")
        yield _reader_of(path)
    except FileNotFoundError as error:
        raise TexganError(f"There is no picture at {path}. Check the path.") from error
    except (PermissionError, IsADirectoryError) as error:
        raise TexganError(f"Cannot read the picture {path}: {error.strerror}. Check the path.") from error
    except _DAMAGE as error:
        cause = str(error.__cause__ if isinstance(error, OSError) and error.__cause__ else error).rstrip(".")
        raise TexganError(f"Cannot read the picture {path}: {cause}. {_remedy(path)}.") from error


def _remedy(path: Path) -> str:
    suffix = path.suffix.lower()
    if suffix in HEIGHT_SUFFIXES:
        return "It may be damaged or cut short, so download or export it again"
    remedy = _REMEDIES.get(suffix, "export it as PNG, JPEG, TIFF or EXR")
    return remedy[0].upper() + remedy[1:]
