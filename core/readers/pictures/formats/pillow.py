"""The everyday formats, through Pillow, with the bits that it would drop."""

import io
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ....base.arrays import Array
from ....base.errors import require
from ..raster import Raster, check_size
from .headers import header_of

HEIF_SUFFIXES = {".heic", ".heif"}
# Named, since some of Pillow's other readers start programs.
_FORMATS = ("PNG", "JPEG", "TIFF", "WEBP", "BMP", "GIF", "DDS", "AVIF", "HEIF", "TGA")
_HEIF_BRANDS = (b"ftyphei", b"ftyphev", b"ftypmif1")
_SUBFILE_TYPE, _ORIENTATION, _GRID, _NO_DATA = 254, 274, 33550, 42113  # tags
_REDUCED, _MASK = 1, 4  # bits of the subfile type
_ROUGH_SIDE = 256


def opened(path: Path) -> Any:
    require("PIL", "Reading pictures", "pillow")
    from PIL import Image, UnidentifiedImageError

    with path.open("rb") as file:
        if file.read(12)[4:].startswith(_HEIF_BRANDS):  # whatever it is called
            require("pillow_heif", f"Reading {path.name}", "pillow-heif").register_heif_opener()
    Image.MAX_IMAGE_PIXELS = None  # MAX_PIXELS stands in for it, with a message of ours
    Image.init()
    try:
        image: Any = Image.open(path, formats=[name for name in _FORMATS if name in Image.OPEN])
    except UnidentifiedImageError as error:
        raise ValueError("its format is unknown") from error
    try:
        if (
            image.format == "TIFF" and image.tag_v2.get(_SUBFILE_TYPE, 0) & _REDUCED
        ):  # a thumbnail comes first
            image.seek(next(iter(_pages(image, lambda kind: not kind & (_REDUCED | _MASK))), 0))
        check_size(path, image.height, image.width)
    except BaseException:
        image.close()
        raise
    return image


def _pages(image: Any, wanted: Callable[[int], bool]) -> list[int]:
    """The numbers of a TIFF's first pages whose subfile type is `wanted`."""
    from PIL.TiffImagePlugin import ImageFileDirectory_v2

    image.fp.seek(0)
    start = image.fp.read(8)
    directory = ImageFileDirectory_v2(start + image.fp.read(8) if 43 in start[2:4] else start)  # BigTIFF
    kinds: list[int] = []
    length = image.fp.seek(0, io.SEEK_END)
    while 0 < directory.next < length and len(kinds) < 16:
        image.fp.seek(directory.next)
        directory.load(image.fp)
        kinds.append(directory.get(_SUBFILE_TYPE, 0))
    return [page for page, kind in enumerate(kinds) if wanted(kind)]


def has_mask(image: Any) -> bool:
    """Whether a TIFF keeps its transparency in a page of its own."""
    return bool(_pages(image, lambda kind: kind == _MASK))


def size(path: Path) -> tuple[int, int]:
    with opened(path) as image:
        exif = image.getexif() if "exif" in image.info else {}  # a PNG would be decoded to look for it
        turned = image.format != "TIFF" and exif.get(_ORIENTATION, 1) > 4  # a TIFF's size allows for it
        return (image.width, image.height) if turned else (image.height, image.width)


def read(path: Path, colour: bool, rough: bool = False) -> Raster:
    with opened(path) as stored:
        layout = _layout(stored)
        if layout.startswith("LA;16B"):  # its four bytes a pixel are let through as if they were RGBA
            both = np.ascontiguousarray(_again(path, lambda _: "RGBA")).view(">u2")
            return Raster(both[..., :1], 65535, both[..., 1] / np.float32(65535))
        if rough:
            stored.draft(None, (_ROUGH_SIDE, _ROUGH_SIDE))
        tags = dict(getattr(stored, "tag_v2", {}))
        image = _upright(stored)
    if header_of(path).overrides_profile:
        image.info.pop("icc_profile", None)
    if layout in ("L;2", "L;4") and image.info.get("transparency", 255) < 2 ** int(layout[2]):
        image.info["transparency"] *= 255 // (2 ** int(layout[2]) - 1)  # as Pillow scales the pixels
    if image.mode == "F" or image.mode.startswith("I"):
        values, white, alpha = np.asarray(image)[..., None], 1 if image.mode == "F" else 65535, None
    else:
        values, alpha = _bytes(image, colour)
        white = 255
    if re.match(r"RGB[AX]?;16[BLN]", layout):
        # Pillow keeps only the high byte. Told the other byte order, it keeps the low one. That is added
        # after a profile too: over less than one step, its curves are as good as straight.
        low = _again(path, _other_order)
        high = np.asarray(image)
        steps = low.astype(np.int32) - high
        values = (257 * values.astype(np.int32) + steps[..., :3]).clip(0, 65535).astype("u2")
        white = 65535
        alpha = (257.0 * high[..., 3] + steps[..., 3]).astype("f4") / 65535 if image.mode == "RGBA" else None
        if "transparency" in image.info:  # one colour, in all its 16 bits
            alpha = (256 * high.astype(np.int32) + low != image.info["transparency"]).any(2).astype("f4")
    notes = (
        ("has a scale that is read only with rasterio (`pip install rasterio`).",) if _GRID in tags else ()
    )
    return Raster(values, white, alpha, _void(values, image, tags), notes=notes)


def _bytes(image: Any, colour: bool) -> tuple[Array, Array | None]:
    alpha = None
    if image.has_transparency_data:
        alpha = np.asarray(image.convert("RGBA").getchannel("A")) / np.float32(255)
    if colour and image.info.get("icc_profile"):
        return np.asarray(_to_srgb_profile(image)), alpha
    mode = "L" if image.mode in ("1", "L", "LA") else "RGB"
    return np.atleast_3d(np.asarray(image if image.mode == mode else image.convert(mode))), alpha


def _void(values: Array, image: Any, tags: dict[int, Any]) -> Array | None:
    """By GDAL's tag, or by the one transparent level of a 16-bit grey PNG."""
    mark = tags.get(_NO_DATA, image.info.get("transparency") if image.mode.startswith("I") else None)
    with suppress(ValueError), np.errstate(over="ignore"):
        return (values == np.float32(str(mark).strip("\0"))).all(2)
    return None


def _upright(image: Any) -> Any:
    from PIL import ImageOps

    return ImageOps.exif_transpose(image)


def _layout(image: Any) -> str:
    """Pillow's name for how the file's bytes lie."""
    arguments = image.tile[0][3] if image.tile else None
    return str(arguments[0] if isinstance(arguments, tuple) and arguments else arguments)


def _other_order(layout: str) -> str:
    return layout[:-1] + {"B": "L", "L": "B", "N": "B" if np.little_endian else "L"}[layout[-1]]


def _again(path: Path, change: Callable[[str], str]) -> Array:
    """Decoded as if its bytes lay otherwise."""
    with opened(path) as image:
        layout = change(_layout(image))
        image.tile = [
            tile._replace(args=layout if isinstance(tile[3], str) else (layout, *tile[3][1:]))
            for tile in image.tile
        ]
        return np.asarray(_upright(image))


def _to_srgb_profile(image: Any) -> Any:
    from PIL import ImageCms

    profile = io.BytesIO(image.info["icc_profile"])
    is_grey = image.info["icc_profile"][16:20] == b"GRAY"
    image = image if image.mode == "CMYK" else image.convert("L" if is_grey else "RGB")
    try:
        return ImageCms.profileToProfile(image, profile, ImageCms.createProfile("sRGB"), outputMode="RGB")
    except ImageCms.PyCMSError:  # a damaged profile: the pixels are still good
        return image.convert("RGB")
