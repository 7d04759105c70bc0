"""From a user's picture, or from a seed alone, to a guide's values."""

from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.errors import TexganError
from ...base.plane import Window
from ...base.progress import Notify, ignore
from ...base.streams import TerrainStream
from ...inference.field.noise import NOISE_MEAN, noise_bytes
from ...model.model import Model, ModelInfo
from ...readers.pictures import read_sketch
from .bank import Bank
from .guide import WHITE, Guide

_MOST_SIDE = 4096  # a larger guide is shrunk first
_FINEST = 8  # pixels of terrain for each of the guide's; the field is no finer
_COLOURFUL = 0.06  # the difference between a pixel's channels from which it counts as coloured
_RANDOM_LONGEST = 1024  # pixels in the longest wave of a small map's random guide
_RANDOM_SIDE = 1024  # that guide's largest side


def read_guide(path: Path, model: Model, notify: Notify = ignore) -> Array:
    """The picture in 0..1. A height map of more than 8 bits is stretched to that range."""
    picture, is_heights = read_sketch(path, in_grey="color" not in model.info.maps, notify=notify)
    if is_heights and "color" in model.info.maps and "height" in model.info.maps:
        raise TexganError(
            f"The guide {path.name} is a height map, but {model.name!r} follows a painted map. "
            "Paint it in colour, or choose a model such as mountains."
        )
    return picture


def guide_values(picture: Array, model: Model, extent: tuple[int, int]) -> Array:
    """`picture` as `Guide.values` for a terrain of that extent."""
    tiles = model.info.tiles
    assert tiles is not None
    picture, (low, high) = checked_picture(picture, model, extent), tiles.span
    values = np.rint((low + (high - low) * picture) * WHITE).astype(np.uint16)
    return np.broadcast_to(values, (*values.shape[:2], tiles.guided))


def checked_picture(picture: Array, model: Model, extent: tuple[int, int] | None = None) -> Array:
    """[rows, columns, 1 or 3] from [rows, columns] or [rows, columns, 1, 3 or 4]; what is transparent is
    black.

    With an `extent` it is shrunk to what the tiles of such a terrain can tell apart.
    """
    picture = np.atleast_3d(picture)
    if (
        picture.ndim != 3
        or picture.shape[2] not in (1, 3, 4)
        or not picture.size
        or picture.dtype.kind != "f"
    ):
        raise TexganError(
            "A guide is an array of floats in 0..1 with 1, 3 or 4 channels. Convert it, or give a path."
        )
    picture = np.nan_to_num(_shrunk(picture, extent) if extent else picture).clip(0, 1)
    picture = picture[..., :3] * picture[..., 3:] if picture.shape[2] == 4 else picture
    check_guide(picture, model.name, model.info)
    return picture if "color" in model.info.maps else picture.mean(2, keepdims=True)


def check_guide(picture: Array, name: str, info: ModelInfo) -> None:
    """Whether the model `name` can follow `picture`, which is [rows, columns, 1 or 3]."""
    if picture.max() == 0 or picture.min() == 1:
        raise TexganError("The guide is empty. Sketch something in it, or leave it out for a random one.")
    coloured = np.ptp(picture, axis=2) > _COLOURFUL
    if "color" not in info.maps and coloured.mean() > 0.05:
        raise TexganError(
            f"The guide is in colour, but {name!r} follows a height sketch. "
            "Paint in grey, from black for low to white for high, or choose a model such as earth."
        )
    if len(info.maps) == 2 and not coloured.any():
        raise TexganError(
            f"The guide is grey, but {name!r} follows a painted map. "
            "Paint it in colour, or choose a model such as mountains."
        )


def _shrunk(picture: Array, extent: tuple[int, int]) -> Array:
    """Downsample by averaging, to the finest resolution that the latent field resolves."""
    for axis, pixels in enumerate(extent):
        length = picture.shape[axis]
        lines = min(_MOST_SIDE, max(1, pixels // _FINEST))
        if length >= 2 * lines:
            starts = np.arange(lines) * length // lines
            counts = np.diff(starts, append=length).astype(np.float32)
            picture = np.add.reduceat(picture, starts, axis, np.float32) / np.expand_dims(
                counts, (1 - axis, 2)
            )
    return picture


def random_values(bank: Bank, seed: int, extent: tuple[int, int]) -> Array:
    """Fractal noise that wraps, spread over the levels of the bank from the darkest to the brightest."""
    shape = tuple(min(_RANDOM_SIDE, max(4, pixels // 32)) for pixels in extent)
    cells = Window(0, 0, *shape)
    total = np.zeros(shape)
    octave = 0
    wavelength = max(_RANDOM_LONGEST, max(extent) // 4) / 2
    while wavelength >= 2 * max(extent) / max(shape) or not octave:
        rows, columns = (max(2, round(pixels / wavelength)) for pixels in extent)
        noise = noise_bytes(
            seed, TerrainStream.RANDOM_GUIDE + octave, 1, Window(0, 0, rows, columns), (None, None)
        )
        layer = Guide(noise.astype(np.uint16), (shape[0], shape[1]), (True, True)).on(cells, 1, 0)
        total += (layer[..., 0] * WHITE - NOISE_MEAN) * 0.55**octave
        wavelength, octave = wavelength / 2, octave + 1
    levels = bank.levels.astype(np.float64)
    ramp = (
        levels[np.argsort(levels.sum(1), kind="stable")][: len(levels) // 32 * 32]
        .reshape(32, -1, levels.shape[1])
        .mean(1)
    )
    # Halfway between an even spread and the bank's own, which would leave little room for the rare.
    ranks = np.searchsorted(np.sort(total, None), total) / total.size
    share = (ranks + (total - total.min()) / (np.ptp(total) + 1e-9)) / 2
    values = np.stack([np.interp(share * 31, np.arange(32), channel) for channel in ramp.T], 2)
    return np.rint(values.clip(0, 1) * WHITE).astype(np.uint16)
