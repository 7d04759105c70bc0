"""Finding the places in the picture that suit a cell best.

A place's error adds up what speaks against it. Its unit is the mismatch of two unrelated places.
"""

from dataclasses import dataclass, replace

import numpy as np

from ....base.arrays import Array
from ....base.grids import block_sums
from ....model.model import Landmark, Pattern
from .bank import FEATURES, Bank, Place, unturned
from .grid import Grid
from .homes import shorter_way
from .places import Places

_HOMING, _FAR = 1.2, 3.0  # for lying one stride from home; it grows with the square, to this many times
_STRIDES = (1 / 8, 1 / 4)  # a stride is a pitch, within these shares of the picture
_WHIM = 0.04  # the most that chance adds
_REUSE = 4.0  # for taking all the pixels that a neighbour took
_RATIONED = 40.0  # more than all that only looks a little worse
_MASKED, _ALL_MASKED = 200.0, 1000.0  # more than all else; and more yet, by the share that is masked
_IN_STEP, _SLACK, _OUT_OF_STEP = 1.5, 0.3, 18.0  # for straying from a pattern: a little, and beyond the slack
_OFF_PEAK, _OTHER_PLANKS, _PLANK_SLACK = 50.0, 100.0, 0.06  # for any step out of an exact pattern
_FAINT_PATTERN = 0.15  # a correlation below which the pattern is not trusted in full
_LAYOUT, _GUIDED_HOMING = 4.0, 0.1  # a generator's layout outweighs the neighbours, and needs every place
_ALIKE = 0.85  # places that share more of their pixels along both axes are one choice
_PROBES = 768  # pixels that are compared at the plan's full size


@dataclass(frozen=True, eq=False)
class Wish:
    """What a cell asks for."""

    old: Array  # uint8 [planes, height, width]: what is laid already
    laid: Array  # bool [height, width]: where
    guide: Array | None  # uint8 [3, height, width]
    turn: int
    home: Array
    whims: Array  # whole numbers from 0 to 255
    permits: tuple[int, ...]
    taken: list[Place]  # by its neighbours


class Search:
    def __init__(self, bank: Bank, grid: Grid) -> None:
        self._scan, self._shape, self._plan = bank.scan, bank.shape, bank.plan
        self._places = places = Places(bank)
        shrink = places.shrink
        down, across = (axis.shown()[shrink // 2 :: shrink][: axis.side // shrink] for axis in grid.axes)
        self._weights = np.maximum(down[:, None], across)  # a piece's corners are seldom seen
        self._barred = _MASKED * (places.masked > 0) + _ALL_MASKED * places.masked
        self._clear = np.argwhere(places.masked == 0) / places.masked.shape
        marks = enumerate(bank.scan.landmarks)
        self._showing = {number: self._holding(mark) for number, mark in marks if not mark.cover}
        self.whims = _PROBES + len(places.rows) + len(places.columns)

    def best(self, wish: Wish, count: int) -> list[tuple[Place, float]]:
        """Up to `count` places that are well apart, each with its error, the best first."""
        errors, found = self._errors(wish), []
        worst = errors.min() + _RATIONED / 2  # no cut is so good as to make up for more
        for _ in range(count):
            row, column = divmod(int(errors.argmin()), errors.shape[1])
            if errors[row, column] > worst:
                break
            place = Place(
                int(self._places.rows[row]), int(self._places.columns[column]), wish.turn, wish.permits
            )
            found.append((place, float(errors[row, column])))
            errors[np.ix_(*(near > _ALIKE for near in self._shared(place)))] = np.inf
        return found

    def refined(self, wish: Wish, place: Place) -> Place:
        """The best of the places between this one and the next that the shrunk plan has."""
        places, (height, width) = self._places, self._scan.plan_shape
        if places.shrink == 1 or (wish.guide is None and not wish.laid.any()):
            return place
        moves = np.arange(-places.shrink, places.shrink + 1)
        tops, lefts = place.top + moves, place.left + moves
        if not self._scan.tileable:
            tops, lefts = tops.clip(0, places.rows[-1]), lefts.clip(0, places.columns[-1])
        errors = np.zeros((len(moves), len(moves)), np.int64)
        if wish.laid.any():
            found, aim = self._probed(wish, wish.old, wish.laid, tops, lefts)
            errors += ((found - aim) ** 2).sum((0, 3), np.int64)
        if wish.guide is not None:  # only its shape counts, and not its tone
            found, aim = self._probed(wish, wish.guide, np.ones_like(wish.laid), tops, lefts)
            products, sums, aims = (part.sum(3, np.int64) for part in (found * aim, found, aim))
            errors -= 2 * (products - sums * aims // _PROBES).sum(0)
        row, column = divmod(int(errors.argmin()), len(moves))
        return replace(place, top=int(tops[row]) % height, left=int(lefts[column]) % width)

    def _probed(
        self, wish: Wish, wanted: Array, where: Array, tops: Array, lefts: Array
    ) -> tuple[Array, Array]:
        """[3, tops, lefts, probes]: the features of each place at some pixels, and what is wanted there."""
        (height, width), points = self._scan.plan_shape, np.flatnonzero(unturned(where, wish.turn))
        spread = np.arange(_PROBES, dtype=np.int64) * 256 + wish.whims[:_PROBES]
        y, x = np.divmod(points[spread * len(points) // (256 * _PROBES)], self._shape[1])
        index = ((tops[:, None] + y) % height * width)[:, None] + (lefts[:, None] + x) % width
        found = np.stack([plane.take(index) for plane in self._plan[FEATURES]])
        return found.astype(np.int32), unturned(wanted[FEATURES], wish.turn)[:, None, None, y, x].astype(
            np.int32
        )

    def _errors(self, wish: Wish) -> Array:
        places, errors = self._places, self._barred + self._distance_from_home(wish)
        laid = block_sums(unturned(wish.laid, wish.turn), places.shrink) == places.shrink**2
        if laid.any():
            errors += places.mismatch(unturned(wish.old[FEATURES], wish.turn), laid * self._weights)
        if wish.guide is not None and self._scan.layout:
            errors += _LAYOUT * places.mismatch(wish.guide, self._weights)
        elif wish.guide is not None and self._scan.pattern:
            errors += self._straying(wish.guide, self._scan.pattern)
        for place in wish.taken:
            down, across = self._shared(place)
            errors += (_REUSE * down)[:, None] * across
        for number, holding in self._showing.items():
            if number not in wish.permits:
                errors[holding] += _RATIONED
        return errors

    def _home(self, wish: Wish) -> Array:
        """Cells whose homes are masked are spread over the rest, or they would all crowd the mask's edge."""
        masked = self._places.masked
        if len(self._clear) and masked[tuple((wish.home * masked.shape).astype(int) % masked.shape)]:
            return self._clear[(256 * int(wish.whims[1]) + int(wish.whims[2])) * len(self._clear) >> 16]
        return wish.home

    def _distance_from_home(self, wish: Wish) -> Array:
        whims, errors = np.split(wish.whims[_PROBES:] * (_WHIM / 512), [len(self._places.rows)]), []
        homing = _GUIDED_HOMING if self._scan.layout else _HOMING
        for home, whim, pitch, side in zip(
            self._home(wish), whims, self._scan.pitch, self._scan.plan_shape, strict=True
        ):
            stride = min(max(pitch, _STRIDES[0] * side), _STRIDES[1] * side) / self._places.shrink
            strides = shorter_way(np.arange(len(whim)) / len(whim) - home) * (len(whim) / stride)
            errors.append(homing * np.minimum(strides * strides, _FAR) + whim)
        return errors[0][:, None] + errors[1]

    def _straying(self, guide: Array, pattern: Pattern) -> Array:
        correlation, covariance = self._places.correlation(guide, self._weights)
        waves = np.abs(pattern.basis)
        axis, best = int(waves.sum(0).argmax()), correlation.max(keepdims=True)
        if not pattern.exact:  # every course may have its turn, if it is laid as straight as it can be
            lines = correlation.max(1 - axis, keepdims=True)
            reach = self._scan.pitch[axis] // (2 * self._places.shrink)
            best = np.max([np.roll(lines, shift, axis) for shift in range(-reach, reach + 1)], 0)
        short = (best - correlation) / np.maximum(best, _FAINT_PATTERN)
        errors = _IN_STEP * short + _OUT_OF_STEP * np.maximum(short - _SLACK, 0)
        if pattern.exact and 1 in pattern.cells:  # uneven planks fit only on their like
            errors += _OTHER_PLANKS * np.maximum(short.min(1 - axis, keepdims=True) - _PLANK_SLACK, 0)
        elif pattern.exact:
            for way in (0, 1) if waves.any(1).all() else (axis,):
                beside = np.maximum(np.roll(covariance, 1, way), np.roll(covariance, -1, way))
                if not self._scan.tileable:  # at the picture's edge, the peak may lie beyond
                    beside.swapaxes(0, way)[[0, -1]] = np.inf
                errors += _OFF_PEAK * (covariance < beside)
        return errors

    def _shared(self, place: Place) -> list[Array]:
        """Along each axis: the share of each place's pixels that are also this one's."""
        offsets = self._places.offsets(place.top, place.left)
        return [np.maximum(1 - np.abs(d) / side, 0) for d, side in zip(offsets, self._shape, strict=True)]

    def _holding(self, mark: Landmark) -> tuple[Array, ...]:
        """An index of the places whose pieces would hold any of a landmark."""
        offsets = self._places.offsets(mark.y - self._shape[0] // 2, mark.x - self._shape[1] // 2)
        reach = mark.radius + self._places.shrink
        return np.ix_(*(np.abs(d) <= side // 2 + reach for d, side in zip(offsets, self._shape, strict=True)))
