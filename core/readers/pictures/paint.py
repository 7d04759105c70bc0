"""Masks and guides, on whatever ground they were painted."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.progress import Notify, ignore
from .formats import decode
from .heights import as_relief, known_of, levelled
from .holes import CLEAR, OPAQUE
from .plain import picture_of
from .raster import Raster

_DARK, _PALE = 0.1, 0.9  # paint beyond these is black or white
_NOTICEABLE = 0.01  # of a mask's area


def read_mask(path: Path, notify: Notify = ignore) -> Array:
    """[height, width, 3] in 0..1, with the ground as black: it may be black, transparent or white."""
    picture = _strokes(picture_of(decode(path), colour=False).clip(0, 1), path, notify)
    mask = picture[..., :3] * picture[..., 3:] if picture.shape[2] == 4 else picture
    mask = np.broadcast_to(mask, (*mask.shape[:2], 3))
    least = mask.min(2, keepdims=True)
    most = mask.max(2, keepdims=True)
    if 0 < most.max() < _DARK:
        notify(f"{path.name} is almost black, so it shows the first look alone. Paint it in full colours.")
    white = np.mean(least > _PALE)
    if white < _NOTICEABLE or (most - least).max() < _DARK:  # in a grey mask, white is the second look
        return mask
    if white > np.mean(most < _DARK):
        notify(f"{path.name} is painted on white, which is taken for the first look.")
        return mask - least
    notify(f"{path.name} has white beside its colours, which mixes the looks of red, green and blue.")
    return mask


def read_sketch(path: Path, *, in_grey: bool, notify: Notify = ignore) -> tuple[Array, bool]:
    """A guide as [height, width, 1, 3 or 4] in 0..1, and whether it is a height map, which is stretched.

    `in_grey` says that heights are wanted. Otherwise only what can be nothing else is taken for them.
    """
    raster = decode(path, colour=True)
    certain = raster.values.shape[2] == 1 or (raster.linear and not np.ptp(raster.values, axis=2).any())
    if raster.values.shape[2] == 3 and in_grey and path.suffix != ".npy":
        relief = as_relief(decode(path), path)  # numbers must not go through a colour profile
    else:
        relief = as_relief(raster, path) if certain else None
    stretched = _stretched(relief, path, notify) if relief else None
    if stretched is not None:
        return stretched[..., None], True
    if in_grey:  # heights are numbers, whatever gamma a program has stamped on them
        raster = replace(raster, space=None)
    return _strokes(picture_of(raster, colour=True), path, notify), False


def _stretched(relief: Raster, path: Path, notify: Notify) -> Array | None:
    """Heights stretched to 0..1, with voids at 0. None for strokes on a transparent ground."""
    # In a painted guide, 0 and 65535 are meant.
    surveyed = relief.pixel is not None or bool((relief.values < 0).any())
    known, notes = known_of(relief, path, guess=relief.deep and surveyed)
    heights = levelled(relief, known, path, notes)[known].astype(np.float32)
    low, span = (heights.min(), np.ptp(heights)) if heights.size else (0, 0)
    if relief.alpha is not None and relief.alpha.min() < OPAQUE and relief.alpha.max() > CLEAR:
        soft = np.mean((relief.alpha > CLEAR) & (relief.alpha < OPAQUE)) > _NOTICEABLE
        if not span or (soft and not relief.linear and not surveyed):
            return None
    for note in (*relief.notes, *notes):
        notify(note)
    stretched = np.zeros(known.shape, np.float32)
    if span:
        downwards = relief.to_metres and relief.to_metres[0] < 0
        stretched[known] = 1 - (heights - low) / span if downwards else (heights - low) / span
    elif low:
        stretched[:] = 0.5
    return stretched


def _strokes(picture: Array, path: Path, notify: Notify) -> Array:
    """The painted picture, without an alpha that would hide all its paint."""
    if picture.shape[2] != 4 or picture[..., 3].min() >= OPAQUE:
        return picture
    paint, alpha = picture[..., :3], picture[..., 3:]
    if np.abs(picture.sum(2) - 1).max() < _DARK and np.ptp(paint, axis=2).max() > _DARK:
        notify(f"{path.name} is a splat map, whose alpha is one more layer. That is taken for black.")
        return paint
    if alpha.max() <= CLEAR and np.ptp(paint, axis=(0, 1)).any():
        notify(f"{path.name} has an alpha that would hide all of it, which is ignored.")
        return paint
    if (paint * alpha).max() < _DARK and np.ptp(alpha) > _DARK:
        notify(
            f"{path.name} is painted in black on a transparent ground, so its strokes are taken for white."
        )
        return alpha
    return picture
