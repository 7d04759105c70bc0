"""Trying the cuts of the places that match best. A good match says little of whether the joints meet."""

import numpy as np

from ....base.arrays import Array
from ....model.model import Scan
from .bank import Bank, Place
from .cuts import cheapest_paths, cut_costs, strip_of
from .grid import SHOWN, Grid

_SHORTLIST, _JOINTED_SHORTLIST = 8, 14  # among bricks, few places have joints that meet at both ends
_SHRINK = 4  # a joint that is narrower on the plan hides no cut anyway
_CUT_WEIGHT = 24.0  # the error that a cut is worth which is no better than a straight one


def shortlist_length(scan: Scan) -> int:
    """With a layout there is nothing to try: the generator says where the joints are."""
    if scan.layout:
        return 1
    return _JOINTED_SHORTLIST if scan.pattern and not scan.pattern.exact else _SHORTLIST


def easiest_to_cut(
    bank: Bank, grid: Grid, old: Array, sides: list[int], found: list[tuple[Place, float]]
) -> Place:
    """Of places with their errors, the best once cutting its `sides` against `old` is counted."""
    places, errors = zip(*found, strict=True)
    if len(places) == 1:
        return places[0]
    shrink = max(1, min(_SHRINK, *(axis.lap // 16 for axis in grid.axes)))
    some = slice(shrink // 2, None, shrink)
    old, new = old[:, None, some, some], np.stack([bank.subsampled(at, shrink) for at in places], 1)
    cheapest, straight = np.zeros(len(places), np.int64), np.ones(len(places), np.int64)
    for axis in {side % 2 for side in sides}:
        lap = grid.axes[axis].lap // shrink
        shown = grid.axes[1 - axis].shown()[some, None]
        strips = [(strip_of(old, side, lap), strip_of(new, side, lap)) for side in sides if side % 2 == axis]
        costs = np.concatenate([cut_costs(*pair) for pair in strips]) * shown // SHOWN
        cheapest += cheapest_paths(costs, trace=False)[1].reshape(len(strips), -1).sum(0)
        straight += costs.reshape(len(strips), len(places), -1).sum((0, 2), np.int64) // lap
    # Against its own straight cuts alone a bad match would gain; against the others' alone, a smooth place.
    reference = np.sqrt(straight * (straight.sum() / len(places)))
    return places[int((np.array(errors) + _CUT_WEIGHT * cheapest / reference).argmin())]
