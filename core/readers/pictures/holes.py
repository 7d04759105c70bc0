"""Finding where a picture has nothing, when no tag says so."""

import numpy as np

from ...base.arrays import Array
from .raster import sample

CLEAR, OPAQUE = 0.02, 0.98
BLACK = 3.5 / 255  # JPEG leaves a frame this far from its colour,
_RINGING, _JPEG_BLOCK = 0.08, 16  # and this far within so many pixels of the picture

_NINES = {-999, -9999, -99999, -999999, -9999999}
_TOPS = {9999, 99999, 32767, 65535, 2**31 - 1, 2**32 - 1}
_LEAST_LEVELS = 32  # of real land; a drawing with fewer has its gaps on purpose
_SMEAR = 2  # pixels over which resampling mixes a void into the land


def grown(mask: Array, pixels: int) -> Array:
    """A bool [height, width], with its true parts wider by `pixels` on every side."""
    mask = mask.copy()
    for lines in (mask, mask.T):
        for _ in range(pixels):
            lines[1:] |= lines[:-1]
            lines[:-1] |= lines[1:]
    return mask


def is_cutout(alpha: Array) -> bool:
    """Whether an alpha is mostly on or off, as opacity is. Smoothness, height and infrared lie between."""
    alpha = sample(alpha)
    opaque, between = np.mean(alpha >= OPAQUE), np.mean((alpha > CLEAR) & (alpha < OPAQUE))
    return bool(between < 0.25 or between < 3 * opaque)


def stray_marks(values: Array, known: Array) -> tuple[Array, list[float]]:
    """`known` less the heights that stand for no data, and those values.

    A mark is one of the customary numbers, at an end of the range, with a gap between it and the land.
    """
    marks: list[float] = []
    for lowest in (True, False, True):  # a zero frame is the lowest only once -9999 is gone
        if not known.any():
            break
        mark = float(values[known].min() if lowest else values[known].max())
        if mark not in (_NINES | {0} if lowest else _TOPS) and (mark > -32767 or not lowest):
            continue
        near = grown(known & (values == mark), _SMEAR)
        land = values[known & ~near]
        if len(np.unique(land[:: len(land) // 10_000 + 1])) < _LEAST_LEVELS:
            continue
        low, high = float(land.min()), float(land.max())
        # A sea at 0 rises gently to its land, and a map that is stretched to its type's top has no gap.
        margin = 0.05 * (high - low) + 1 if lowest else 0.25 * (high - low)
        if mark < low - margin or mark > high + margin:
            known = known & (values >= low - margin if lowest else values <= high + margin)
            marks.append(mark)
    return known, marks


def frame_of(shades: Array, is_map: bool) -> Array | None:
    """The black or white around a picture that was turned, reprojected or letterboxed."""
    corners = shades[[0, 0, -1, -1], [0, -1, 0, -1]]
    if (corners.max(1) <= BLACK).any():
        distance = shades.max(2)
    elif (corners.min(1) >= 1 - BLACK).all():  # snow and sky are white too, but not all round
        distance = 1 - shades.min(2)
    else:
        return None
    blank = distance <= BLACK
    frame = np.zeros_like(blank)
    for turns in range(4):
        np.rot90(frame, turns)[...] |= np.logical_and.accumulate(np.rot90(blank, turns))
    middle = frame[tuple(slice(9 * side // 20, 11 * side // 20 + 1) for side in frame.shape)]
    if not 0.005 < frame.mean() < 0.95 or (middle.any() and not is_map):
        return None
    # A shadow or a night sky fades into its black, and has more of it inside.
    lossy = distance[frame].any()
    frame |= grown(frame, _JPEG_BLOCK) & (distance < _RINGING) if lossy else False
    rim = distance[grown(frame, _SMEAR) & ~frame]
    sharp = rim.size and np.median(rim) > (2 * _RINGING if lossy else 5 * BLACK)
    return frame if sharp and blank[~frame].mean() < 0.02 else None
