"""How large the pieces are, as shares of the picture. Larger ones keep more of it; smaller mix it more."""

import numpy as np

from ..base.arrays import Array
from ..base.grids import block_sums, box_sums
from .plan import Plan
from .repeats import Repeats

_PITCH, _LAP = 1 / 5, 5 / 8  # the lap is a share of the pitch
_GUIDED_PITCH = 1 / 10  # small enough to follow a generator's bricks and stones
_WIDEST_LAP = 7 / 8  # wherever a cut should find a joint to follow
_COURSES = 1.5  # in a piece's pitch, so that its lap always holds a joint between courses
_ACROSS, _ALONG = (1 / 12, 1 / 4), 1 / 4
_LEAST_CLEAR = 0.15  # of all places, that must be free of what is masked
_SMALLEST = 1 / 20

Pair = tuple[int, int]


def piece_sizes(plan: Plan, repeats: Repeats | None, guided: bool) -> tuple[Pair, Pair]:
    """The pitch and the lap."""
    shares, laps = np.full(2, _PITCH), np.full(2, _LAP)
    if guided:
        shares[:] = _GUIDED_PITCH
    elif repeats and repeats.axis is not None:
        shares[:], laps[:] = _ALONG, _WIDEST_LAP if repeats.jointed else _LAP
        shares[repeats.axis] = np.clip(_COURSES * repeats.width / plan.side, *_ACROSS)
        laps[repeats.axis] = _WIDEST_LAP
    elif repeats and repeats.width > _PITCH * _LAP * plan.side:
        shares[:], laps[:] = _ALONG, _WIDEST_LAP
    pitches = np.minimum(shares * plan.side, np.array(plan.shape) / 4 if repeats else min(plan.shape) / 4)
    while pitches.max() > _SMALLEST * plan.side and _clear_share(plan, pitches * (1 + laps)) < _LEAST_CLEAR:
        pitches *= 0.8
    pitches = np.maximum(np.rint(pitches), max(8, max(plan.shape) // 64))
    (down, across), (high, wide) = pitches.astype(int).tolist(), (pitches * laps).astype(int).tolist()
    return (down, across), (high, wide)


def _clear_share(plan: Plan, piece: Array) -> float:
    if plan.known.all():
        return 1.0
    masked = block_sums(~plan.known, 4)
    for axis, side in enumerate(piece):
        half = int(side) // 8 + 1
        masked = box_sums(masked, half, axis).take(range(half, masked.shape[axis] - half), axis)
    return float((masked == 0).mean()) if masked.size else 0.0
