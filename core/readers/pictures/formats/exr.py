"""OpenEXR, whose channels may have any names."""

from pathlib import Path

import numpy as np

from ....base.arrays import Array
from ....base.errors import require
from ..raster import Raster, check_size, sample, unpremultiplied
from ..spaces import NAMED_PRIMARIES, ColourSpace
from .channels import height_channel, picture_channels


def size(path: Path) -> tuple[int, int]:
    low, high = require("OpenEXR", "Reading EXR").File(str(path), header_only=True).header()["dataWindow"]
    width, height = (int(end) - int(start) + 1 for start, end in zip(low, high, strict=True))
    return height, width


def read(path: Path, colour: bool) -> Raster:
    check_size(path, *size(path))
    file = require("OpenEXR", "Reading EXR").File(str(path), separate_channels=True)
    channels = file.channels()
    header = file.header()
    names, alpha = picture_channels([*channels])
    others = [name for name in channels if name not in (*names, alpha)]
    note = f"is read from its channels {', '.join(names)}; left out are {', '.join(others)}."
    values = np.stack([channels[name].pixels for name in names], -1)
    opacity = np.nan_to_num(channels[alpha].pixels.astype(np.float32)).clip(0, 1) if alpha else None
    primaries = header.get("chromaticities") or NAMED_PRIMARIES.get(header.get("colorInteropID"))
    return Raster(
        values if opacity is None else straight(values, opacity),
        alpha=opacity,
        linear=True,
        to_metres=(1, 0) if len(names) == 1 and height_channel(names) else None,
        notes=(note,) if others else (),
        space=ColourSpace.declared(tuple(primaries), 1.0) if primaries else None,
    )


def straight(values: Array, alpha: Array) -> Array:
    """EXR's colour is multiplied by its alpha, unless some of it is brighter than that allows."""
    opacity = sample(alpha)
    partial = opacity < 0.99
    if values.shape[2] != 3 or not partial.any():
        return values
    brighter = sample(values)[partial].max(1) > 1.05 * opacity[partial] + 1e-3
    return values if brighter.any() else unpremultiplied(values, alpha)
