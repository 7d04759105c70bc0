"""Between Blender's images and files."""

from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..engine import api


def load_map(path: Path, map_name: str, pack: bool) -> Any:
    """A packed image lives in the .blend, saved or not, and follows undo."""
    image = bpy.data.images.load(str(path))
    if map_name != "color":
        image.colorspace_settings.is_data = True  # "Non-Color", under whatever name the configuration has
    if pack:
        image.pack()
        image.filepath_raw = image.packed_files[0].filepath = f"//textures/{path.name}"  # for File > Unpack
    return image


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
    if path.suffix == ".npy":
        picture = api.read_picture(path, colour=True)
        image = bpy.data.images.new(path.stem, *picture.shape[1::-1], float_buffer=True, is_data=True)
        pixels = np.ones((*picture.shape[:2], 4), np.float32)
        pixels[..., : max(3, picture.shape[2])] = picture
    else:
        image = open_picture(path)
        pixels = pixels_of(image)
        if not image.is_float or np.ptp(pixels[..., :3], axis=2).max() > 1e-6:
            return image
        image.colorspace_settings.is_data = True
        pixels = pixels_of(image)
        low, span = pixels[..., 0].min(), np.ptp(pixels[..., 0])
        pixels[..., :3] = (pixels[..., :3] - low) / span if span else 0.5 * bool(low)
    image.pixels.foreach_set(pixels[::-1].ravel())
    image.pack()
    return image


def pixels_of(image: Any) -> Any:
    """float32 [height, width, channels] as they are now, unsaved paint included, with the top row first."""
    width, height = image.size
    if not width or not height:
        raise api.TexganError(
            f"The image {image.name!r} has no pixels. Find its missing file, or choose another."
        )
    pixels = np.empty(width * height * image.channels, np.float32)
    image.pixels.foreach_get(pixels)
    return pixels.reshape(height, width, -1)[::-1]


def picture_of(image: Any) -> Any:
    """`pixels_of`, with colour as sRGB."""
    picture = pixels_of(image)
    if image.is_float and not image.colorspace_settings.is_data:
        picture[..., :3] = api.to_srgb(picture[..., :3])
    return picture


def save_pixels(picture: Any, path: Path) -> Path:
    """In a form that bare NumPy reads."""
    with api.replacing(path) as draft:
        np.save(draft, picture)
    return path


def save_for_engine(image: Any, path: Path) -> Path:
    return save_pixels(picture_of(image), path)
