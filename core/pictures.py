"""Reading pictures as people save them, at their full bit depth."""

import io
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .base.arrays import Array
from .base.errors import TexganError, require
from .maps.colour import to_srgb

SUFFIXES = {".png", ".jpg", ".jpeg", ".tif", ".tiff", ".webp", ".tga", ".bmp", ".exr"}
HEIGHT_SUFFIXES = SUFFIXES | {".hgt"}
MAX_PIXELS = 150_000_000

_METRES_PER_DEGREE = 111_195
_PIXEL_SCALE, _TIE_POINTS, _NO_DATA = 33550, 33922, 42113  # TIFF tags
_VOID = -32767  # SRTM's mark, and anything below it


@dataclass(frozen=True, eq=False)
class Heights:
    values: Array  # float32 [height, width] in the file's own units; NaN where there is no data
    metres_per_pixel: float = 0.0  # 0 if the file does not say


def read_picture(path: Path, *, colour: bool) -> Array:
    """float32 [height, width, 1, 3 or 4], upright, in 0..1 unless the file holds floats.

    With `colour` the result is sRGB. Without, the values are data and are left as they are.
    ".npy" files hold such an array already: the add-on hands Blender's images over that way.
    """
    with _reading(path):
        if path.suffix == ".npy":
            stored = np.load(path, mmap_mode="r")
            _check_size(path, *stored.shape[:2])
            picture = np.array(stored, np.float32)
        elif path.suffix.lower() == ".exr":
            picture = _read_exr(path)
            if colour:
                picture[..., :3] = to_srgb(picture[..., :3])
        else:
            picture = _read_with_pillow(path, colour)
        if picture.ndim != 3 or picture.shape[2] not in (1, 3, 4) or not picture.size:
            raise ValueError("it holds no picture")
    return np.nan_to_num(picture, copy=False, posinf=1, neginf=0)


def picture_size(path: Path) -> tuple[int, int]:
    """The height and width that `read_picture` would give, from the header alone."""
    with _reading(path):
        if path.suffix == ".npy":
            height, width = np.load(path, mmap_mode="r").shape[:2]
            return height, width
        if path.suffix.lower() == ".exr":
            exr = require("OpenEXR", "Reading EXR")
            low, high = exr.File(str(path), header_only=True).header()["dataWindow"]
            return int(high[1] - low[1] + 1), int(high[0] - low[0] + 1)
        with _open(path) as image:
            turned = image.format in ("JPEG", "MPO", "WEBP") and image.getexif().get(0x0112, 1) > 4
            return image.size if turned else image.size[::-1]


def read_mask(path: Path) -> Array:
    """[height, width, 3] in 0..1, as painted; what is transparent counts as black."""
    picture = read_picture(path, colour=False).clip(0, 1)
    if picture.shape[2] == 4:
        return picture[..., :3] * picture[..., 3:]
    return np.broadcast_to(picture, (*picture.shape[:2], 3))


def read_heights(path: Path) -> Heights | None:
    """A height map: `.hgt`, or a grey picture of more than 8 bits. None for any other picture."""
    with _reading(path):
        if path.suffix == ".npy":
            return None
        if path.suffix.lower() == ".hgt":
            found = _read_hgt(path)
        elif path.suffix.lower() == ".exr":
            channels = _read_exr(path)[..., :3]
            if not np.allclose(channels, channels[..., :1], equal_nan=True):
                return None
            found = Heights(channels[..., 0].copy())
        else:
            with _open(path) as image:
                if not _is_deep_grey(image):
                    return None
                tags = dict(getattr(image, "tag_v2", {}))
                found = Heights(np.array(_upright(image), np.float32), _pixel_metres(tags, image.height))
            with suppress(KeyError, ValueError):
                found.values[found.values == np.float32(str(tags[_NO_DATA]).strip("\0"))] = np.nan
    found.values[~np.isfinite(found.values) | (found.values <= _VOID)] = np.nan
    return found


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        if not path.stat().st_size:
            raise ValueError("the file is empty")
        yield
    except FileNotFoundError as error:
        raise TexganError(f"There is no picture at {path}. Check the path.") from error
    except (OSError, ValueError, SyntaxError, RuntimeError, EOFError, TypeError, OverflowError) as error:
        raise TexganError(
            f"Cannot read the picture {path}: {error}. Save it again as PNG, JPEG, TIFF or EXR."
        ) from error


def _check_size(path: Path, height: int, width: int) -> None:
    if width * height > MAX_PIXELS:
        raise TexganError(f"The picture {path} has over {MAX_PIXELS // 10**6} megapixels. Shrink it first.")


def _read_hgt(path: Path) -> Heights:
    """One degree square, whose corner is in its name."""
    side = math.isqrt(path.stat().st_size // 2)
    if side < 2 or 2 * side**2 != path.stat().st_size:
        raise ValueError("it is not a square of 16-bit heights")
    _check_size(path, side, side)
    latitude = int(path.name[1:3]) + 0.5 if path.name[1:3].isdecimal() else 45
    values = np.fromfile(path, ">i2").reshape(side, side).astype(np.float32)
    return Heights(values, _degree_metres(latitude) / (side - 1))


def _degree_metres(latitude: float) -> float:
    """The side of a square with the area of one degree by one degree."""
    return _METRES_PER_DEGREE * math.sqrt(max(0.01, math.cos(math.radians(latitude))))


def _pixel_metres(tags: dict[int, Any], rows: int) -> float:
    if len(tags.get(_PIXEL_SCALE, ())) < 2 or len(tags.get(_TIE_POINTS, ())) < 5:
        return 0.0
    (across, down, *_), north = tags[_PIXEL_SCALE], tags[_TIE_POINTS][4]
    in_degrees = abs(north) <= 90.5 and abs(down) < 0.2
    size = math.sqrt(abs(across * down)) * (_degree_metres(north - down * rows / 2) if in_degrees else 1)
    return size if math.isfinite(size) else 0.0


def _read_exr(path: Path) -> Array:
    exr = require("OpenEXR", "Reading EXR")
    low, high = exr.File(str(path), header_only=True).header()["dataWindow"]
    _check_size(path, *(int(end) - int(start) + 1 for start, end in zip(low, high, strict=True)))
    channels = exr.File(str(path), separate_channels=True).channels()
    names = [name for name in "RGBA" if name in channels] if {*"RGB"} <= {*channels} else list(channels)[-1:]
    return np.stack([channels[name].pixels for name in names], -1).astype(np.float32)


def _open(path: Path) -> Any:
    require("PIL", "Reading pictures", "pillow")
    from PIL import Image, UnidentifiedImageError

    Image.MAX_IMAGE_PIXELS = None  # MAX_PIXELS stands in for it, with a message of ours
    try:
        # Named, since some of Pillow's other readers start programs.
        image = Image.open(path, formats=("PNG", "JPEG", "TIFF", "WEBP", "BMP", "GIF", "TGA"))
    except UnidentifiedImageError as error:
        raise ValueError("its format is unknown") from error
    try:
        _check_size(path, image.height, image.width)
    except TexganError:
        image.close()
        raise
    return image


def _upright(image: Any) -> Any:
    from PIL import ImageOps

    return ImageOps.exif_transpose(image)


def _is_deep_grey(image: Any) -> bool:
    return bool(image.mode == "F" or image.mode.startswith("I"))


def _read_with_pillow(path: Path, colour: bool) -> Array:
    with _open(path) as opened:
        low_bytes = _low_bytes(path, opened)
        image = _upright(opened)
    if _is_deep_grey(image):
        return np.asarray(image, np.float32)[..., None] / np.float32(1 if image.mode == "F" else 65535)
    alpha = image.convert("RGBA").getchannel("A") if image.has_transparency_data else None
    plain = image.convert("RGB")
    converted = _to_srgb_profile(image) if colour and image.info.get("icc_profile") else plain
    picture = np.asarray(converted, np.float32) / np.float32(255)
    if (
        low_bytes is not None
    ):  # after a profile too: over less than one step, its curves are as good as straight
        picture += (low_bytes - np.asarray(plain, np.float32)) / np.float32(65535)
    return np.dstack([picture, np.asarray(alpha, np.float32) / np.float32(255)]) if alpha else picture


def _low_bytes(path: Path, opened: Any) -> Array | None:
    """Pillow keeps only the high byte of 16-bit colour. Told the other byte order, it keeps the low one."""

    def swapped(arguments: Any) -> Any:
        layout, *rest = [arguments] if isinstance(arguments, str) else arguments
        other = {"B": "L", "L": "B", "N": "B" if np.little_endian else "L"}[layout[-1]]
        return layout[:-1] + other if isinstance(arguments, str) else (layout[:-1] + other, *rest)

    if not opened.tile or not all(re.match(r"\(?'?RGB[AX]?;16[BLN]", str(tile[3])) for tile in opened.tile):
        return None
    with _open(path) as again:
        again.tile = [tile._replace(args=swapped(tile[3])) for tile in again.tile]
        return np.asarray(_upright(again))[..., :3]


def _to_srgb_profile(image: Any) -> Any:
    from PIL import ImageCms

    profile = io.BytesIO(image.info["icc_profile"])
    image = image if image.mode == "CMYK" else image.convert("RGB")
    try:
        return ImageCms.profileToProfile(image, profile, ImageCms.createProfile("sRGB"), outputMode="RGB")
    except ImageCms.PyCMSError:  # a grey or damaged profile: the pixels are still good
        return image.convert("RGB")
