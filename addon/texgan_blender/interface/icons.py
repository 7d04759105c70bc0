"""Thumbnails and icons for the panels."""

from functools import cache
from pathlib import Path
from typing import Any

import bpy.utils.previews
import numpy as np

from ..data import images


@cache
def collection() -> Any:
    return bpy.utils.previews.new()


def icon_of(picture: Path) -> int:
    if str(picture) not in collection():
        if not picture.is_file():
            return 0
        collection().load(str(picture), str(picture), "IMAGE", force_reload=True)
    return int(collection()[str(picture)].icon_id)


def icon_from(key: str, picture: Path) -> int:
    """Read at once, so that the file may go."""
    image = images.open_picture(picture)
    pixels = images.pixels_of(image)
    bpy.data.images.remove(image)
    icon = collection().get(key) or collection().new(key)
    icon.image_size = pixels.shape[1::-1]
    icon.image_pixels_float.foreach_set(pixels[::-1].ravel())
    return int(icon.icon_id)


def has_icon(key: str) -> bool:
    return key in collection()


def reload_icon(picture: Path) -> None:
    if str(picture) in collection():
        collection()[str(picture)].reload()


def release() -> None:
    bpy.utils.previews.remove(collection())
    collection.cache_clear()


def dice_icon() -> int:
    """Blender has none, so a five is drawn here."""
    if "dice" not in collection():
        y, x = np.mgrid[-15.5:16, -15.5:16]
        face = 6 - np.hypot(np.maximum(abs(x) - 8, 0), np.maximum(abs(y) - 8, 0))
        pips = np.minimum(np.hypot(x, y), np.hypot(abs(x) - 7, abs(y) - 7)) - 2.6
        icon = collection().new("dice")
        icon.icon_size = (32, 32)
        icon.icon_pixels_float = np.repeat(0.9 * np.minimum(face, pips).clip(0, 1).ravel(), 4).tolist()
    return int(collection()["dice"].icon_id)
