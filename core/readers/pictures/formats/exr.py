"""OpenEXR, whose channels may have any names."""

from pathlib import Path

import numpy as np

from ....base.errors import require
from ..raster import Raster, check_size
from .channels import height_channel, picture_channels


def size(path: Path) -> tuple[int, int]:
    low, high = require("OpenEXR", "Reading EXR").File(str(path), header_only=True).header()["dataWindow"]
    width, height = (int(end) - int(start) + 1 for start, end in zip(low, high, strict=True))
    return height, width


def read(path: Path, colour: bool) -> Raster:
    check_size(path, *size(path))
    channels = require("OpenEXR", "Reading EXR").File(str(path), separate_channels=True).channels()
    names, alpha = picture_channels([*channels])
    others = [name for name in channels if name not in (*names, alpha)]
    note = f"is read from its channels {', '.join(names)}; left out are {', '.join(others)}."
    return Raster(
        np.stack([channels[name].pixels for name in names], -1),
        alpha=np.nan_to_num(channels[alpha].pixels.astype(np.float32)).clip(0, 1) if alpha else None,
        linear=True,
        to_metres=(1, 0) if len(names) == 1 and height_channel(names) else None,
        notes=(note,) if others else (),
    )
