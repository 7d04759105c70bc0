"""Decoding pictures for the engine, where it has no library for them. See `core/cli/scanning.py`."""

from pathlib import Path

import bpy
import numpy as np

from ..data import images
from ..engine import api


def decode(picture: Path, answer: Path) -> None:
    """The values as they are in the file. An empty answer says that Blender cannot read it either."""
    try:
        image = images.open_picture(picture)
    except api.TexganError:
        answer.touch()
        return
    try:
        if image.is_float:  # Blender makes such pixels linear and multiplies them by alpha, unless told
            image.colorspace_settings.is_data, image.alpha_mode = True, "CHANNEL_PACKED"
        pixels = images.pixels_of(image)
        if not image.is_float:
            pixels *= 255
            pixels = np.rint(pixels, out=pixels).astype(np.uint8)
        images.save_pixels(pixels, answer)
    finally:
        bpy.data.images.remove(image)
