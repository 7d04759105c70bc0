"""Between Blender's images and files."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..engine import api

_BARE_HEIGHTS = (".r16", ".r32", ".raw", ".hgt")  # Blender reads none, and NumPy alone all
_ENGINE_PNG = b"\0\0\0\2IDAT\x78\x01"  # after the header, the engine's PNGs have a chunk of two bytes


def load_map(path: Path, map_name: str, pack: bool) -> Any:
    """A packed image lives in the .blend, saved or not, and follows undo."""
    image = bpy.data.images.load(str(path))
    if map_name != "color":
        image.colorspace_settings.is_data = True  # "Non-Color", under whatever name the configuration has
    if pack:
        pack_in(image, f"//textures/{path.name}")
    return image


def pack_in(image: bpy.types.Image, path: str = "") -> None:
    """Pack an image with any unsaved paint. File > Unpack will write to `path`. A missing file stays so."""
    if not image.library and (image.is_dirty or (image.source == "FILE" and not image.packed_file)):
        with suppress(RuntimeError):
            image.pack()
    if path and image.packed_file:
        image.filepath_raw = image.packed_files[0].filepath = path


def is_painted(image: bpy.types.Image) -> bool:
    """Whether a map differs from what the engine wrote. Blender encodes it anew when it packs paint."""
    return bool(image.is_dirty or (image.packed_file and image.packed_file.data[33:43] != _ENGINE_PNG))


def file_name(image: bpy.types.Image) -> str:
    """A file name as unique as the image's name: "a.png.001" gives "a_001.png"."""
    suffix = Path(image.filepath).suffix or ".png"
    return (
        api.safe_name(re.sub(r"\.(\d+)$", r"_\1", image.name.replace(suffix, "")))
        + api.safe_name(f"a{suffix}")[1:]
    )


def open_picture(path: Path) -> Any:
    try:
        image = bpy.data.images.load(str(path))
    except RuntimeError as error:
        raise api.TexganError(f"Cannot read the picture {path}. Check the path.") from error
    if not all(image.size):
        bpy.data.images.remove(image)
        raise api.TexganError(f"Cannot read the picture {path}. Save it again as PNG, JPEG, TIFF or EXR.")
    return image


def open_guide(path: Path) -> Any:
    """A height map of more than 8 bits is stretched to 0..1, as the command line does it."""
    if path.suffix == ".npy" or path.suffix.lower() in _BARE_HEIGHTS:
        own = path.suffix == ".npy"
        picture = api.read_picture(path, colour=True) if own else api.read_sketch(path, in_grey=True)[0]
        image = bpy.data.images.new(path.stem, *picture.shape[1::-1], float_buffer=True, is_data=True)
        pixels = np.ones((*picture.shape[:2], 4), np.float32)
        pixels[..., : max(3, picture.shape[2])] = picture
    else:
        image = open_picture(path)
        pixels = pixels_of(image)
        if not image.is_float or np.ptp(pixels[..., :3], axis=2).max() > 1e-6:
            image.pack()
            return image
        image.colorspace_settings.is_data = True
        pixels = pixels_of(image)
        low = pixels[..., 0].min()
        span = np.ptp(pixels[..., 0])
        pixels[..., :3] = (pixels[..., :3] - low) / span if span else 0.5 * bool(low)
    image.pixels.foreach_set(pixels[::-1].ravel())
    image.pack()
    return image


def pixels_of(image: bpy.types.Image) -> Any:
    """float32 [height, width, channels] as they are now, unsaved paint included, with the top row first."""
    width, height = image.size
    if not width or not height:
        raise api.TexganError(
            f"The image {image.name!r} has no pixels. Find its missing file, or choose another."
        )
    pixels = np.empty(width * height * image.channels, np.float32)
    image.pixels.foreach_get(pixels)
    return pixels.reshape(height, width, -1)[::-1]


def picture_of(image: bpy.types.Image) -> Any:
    """`pixels_of`, with colour as sRGB."""
    picture = pixels_of(image)
    if image.is_float and not image.colorspace_settings.is_data:
        picture[..., :3] = api.to_srgb(picture[..., :3])
    return picture


def map_of(image: bpy.types.Image, map_name: str) -> Any:
    """The image's pixels, with the channels and the encoding that the engine has for that map."""
    return picture_of(image)[..., : api.depth_of(map_name)].copy()


def spread_of(image: bpy.types.Image) -> tuple[float, float]:
    """The mean and the standard deviation of a grey image."""
    if image.get("texgan_spread") is None:
        values = pixels_of(image)[::4, ::4, 0]
        image["texgan_spread"] = float(values.mean()), max(float(values.std()), 1e-3)
    return image["texgan_spread"][0], image["texgan_spread"][1]


def save_pixels(picture: Any, path: Path) -> Path:
    """Save as .npy, which the engine reads without any other library."""
    with api.replacing(path) as draft:
        np.save(draft, picture)
    return path


def save_for_engine(image: bpy.types.Image, path: Path) -> Path:
    return save_pixels(picture_of(image), path)
