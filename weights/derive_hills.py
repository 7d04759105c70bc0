"""The exemplars of `hills`: three lands of different scales, brought to one pixel size and one mean slope."""

from pathlib import Path

import numpy as np
from PIL import Image

from core.export.writers.png import save_png

_STEP = 330  # the mean rise from one pixel to the next, in centimetres; the recipe makes a pixel 15 m
# Each file, the width and height that give it square pixels, and its lowest point in centimetres.
# The Ozarks are halved, which takes out the radar's noise.
_LANDS = (
    ("terrain/ozarks/ozarks_height_m.png", (714, 675), 8000),
    ("terrain/white_mountains/N44W072_height_m.png", (1016, 1432), 0),
    ("terrain/puget_sound/ps_height_dm.png", (1024, 1024), 0),
)


def derive_hills(data: Path, folder: Path) -> None:
    for name, size, lowest in _LANDS:
        with Image.open(data / name) as stored:
            heights = np.asarray(
                Image.fromarray(np.asarray(stored, np.float32)).resize(size, Image.Resampling.LANCZOS)
            )
        heights = lowest + (heights - heights.min()) * _STEP / np.hypot(*np.gradient(heights)).mean()
        save_png(folder / f"{Path(name).parent.name}_height.png", heights[..., None] / 65535, 16)
