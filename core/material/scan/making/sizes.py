"""How large the pieces are, as shares of the picture. Larger ones keep more of it; smaller mix it more."""

import numpy as np

from ....base.arrays import Array
from ....base.grids import block_sums, box_sums
from ....model.checks import least_pitch
from .plan import Plan
from .repeats import Repeats

_PITCH, _LAP = 1 / 4, 5 / 8  # the lap is a share of the pitch
_GUIDED_PITCH = 1 / 12  # small enough to follow a generator's bricks and stones
_WIDEST_LAP = 7 / 8  # wherever a cut should find a joint to follow
_COURSES = 1.5  # in a piece's pitch, so that its lap always holds a joint between courses
_NARROWEST = 1 / 12  # however fine the pattern; narrower pieces only add cuts
_ALONG = (1 / 3, 1 / 2)  # in a photo, and in a picture that tiles: each end of a piece may halve a brick
_LEAST_CLEAR = 0.22  # of all places, that must be free of what is masked or avoided
_SMALLEST = (1 / 20, 1 / 7)  # that pieces shrink to, to keep off a mask, and to keep off a landmark
_SHRINKING, _COARSE = 0.85, 4  # a step of that; and the side of the blocks that clearness is counted in

Pair = tuple[int, int]


def piece_sizes(plan: Plan, repeats: Repeats | None, guided: bool, avoided: Array) -> tuple[Pair, Pair]:
    """The pitch and the lap. `avoided` marks the plan's pixels that most pieces must keep off."""
    pitches, laps = _suited(plan, repeats)
    if guided:
        pitches = np.minimum(pitches, _GUIDED_PITCH * plan.side)
        laps = np.full(2, _WIDEST_LAP)
    for marked, smallest in zip((~plan.known, ~plan.known | avoided), _SMALLEST, strict=True):
        blocks = block_sums(marked, _COARSE)
        while pitches.max() > smallest * plan.side:
            if _clear_share(blocks, pitches * (1 + laps), plan.tileable) >= _LEAST_CLEAR:
                break
            pitches = np.minimum(pitches, _SHRINKING * pitches.max())
    pitches = np.maximum(np.rint(pitches), least_pitch(max(plan.shape)))
    (down, across), (high, wide) = pitches.astype(int).tolist(), (pitches * laps).astype(int).tolist()
    return (down, across), (high, wide)


def _suited(plan: Plan, repeats: Repeats | None) -> tuple[Array, Array]:
    """The pitches, and the laps as shares of them."""
    shape = np.array(plan.shape)
    laps = np.full(2, _LAP)
    if repeats is None:
        return np.full(2, _PITCH * shape.min()), laps
    pitches = _PITCH * np.minimum(shape, plan.side)
    if repeats.axis is not None:
        across, along = repeats.axis, 1 - repeats.axis
        pitches[across] = min(pitches[across], max(_COURSES * repeats.width, _NARROWEST * plan.side))
        laps[across] = _WIDEST_LAP
        if repeats.jointed:
            pitches[along] = int(_ALONG[plan.tileable] * shape[along])
        return pitches, laps
    if repeats.width > _PITCH * _LAP * plan.side:
        laps[:] = _WIDEST_LAP
    if not plan.tileable:  # a piece must be free to move by a whole repeat, at any slant
        room = (shape - 2**0.5 * repeats.width) / (1 + laps)
        pitches = np.minimum(pitches, np.maximum(room, _NARROWEST * plan.side))
    return pitches, laps


def _clear_share(blocks: Array, piece: Array, tileable: bool) -> float:
    for axis, side in enumerate(piece):
        half = int(side) // (2 * _COARSE) + 1
        blocks = box_sums(blocks, half, axis, tileable)
        blocks = blocks if tileable else blocks.take(range(half, blocks.shape[axis] - half), axis)
    return float((blocks == 0).mean()) if blocks.size else 0.0
