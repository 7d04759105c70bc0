"""Hiding the step in tone or in height that a cut leaves.

The new patch is shifted by a smooth field that equals the step at its outline and fades inwards, as in
Poisson cloning. Nothing is cross-faded, so there are no ghosts.
"""

import numpy as np

from ....base.arrays import Array
from .bank import HOLLOW

SPACING = 10  # of the field's grid, in the plan's pixels
# From wide to narrow: the reach and the passes of a blur, and the outline's weight that halves the field.
_LEVELS = ((2, 4, 0.02), (1, 1, 0.18))
_EDGE = 42.0  # a step in the features that reads as one thing ending and another beginning
_JOINT = (25, 90)  # hollows below the first are joints, across which tone may differ


def seam_weight(old: Array, new: Array, is_height: bool) -> Array:
    """How much of each step along an outline is a seam, and not a real edge, by the plan's planes."""
    planes = slice(2, 3) if is_height else slice(0, 2)
    gaps = np.abs(old[planes].astype(np.int16) - new[planes]).sum(0)
    weight = 1 / (1 + (gaps / _EDGE) ** 4)
    return (
        weight if is_height else weight * np.interp(np.minimum(old[HOLLOW], new[HOLLOW]), _JOINT, (0.15, 1))
    )


def tone_field(shape: tuple[int, int], rows: Array, columns: Array, steps: Array) -> Array:
    """float16 [channels, rows, columns], from the `steps` [channels, points] along the outline."""
    height, width = (-(-side // SPACING) for side in shape)
    cells = rows // SPACING * width + columns // SPACING
    sums = np.stack([np.bincount(cells, values, height * width) for values in (*steps, None)]) / SPACING
    sums = sums.reshape(-1, height, width).astype(np.float32)
    field = np.zeros_like(sums[:-1])
    for reach, passes, fade in _LEVELS:
        spread = np.concatenate([sums[:-1] - field * sums[-1], sums[-1:]])
        for _ in range(2 * passes):
            spread = _blurred_down(spread, reach).swapaxes(1, 2)
        field += spread[:-1] / (spread[-1] + fade)
    return field.astype(np.float16)


def _blurred_down(grid: Array, reach: int) -> Array:
    wide = grid.copy()
    for shift in range(1, reach + 1):
        wide[:, shift:] += grid[:, :-shift]
        wide[:, :-shift] += grid[:, shift:]
    return wide / np.float32(2 * reach + 1)
