"""Finding the places in the picture that suit a cell best.

A place's error is a sum of penalties. Its unit is the mismatch of two unrelated places.
"""

from dataclasses import dataclass, replace

import numpy as np

from ....base.arrays import Array
from ....base.grids import block_sums
from ....model.model import Landmark, Pattern
from .bank import FEATURES, Bank, Place, unturned
from .grid import Grid
from .offsets import wrapped_difference
from .places import Places

_OFFSET_COST = 1.2  # for lying one stride from the preferred offset; it grows with the square
_MOST_OFFSET = 3.0  # up to this many times
_STRIDES = (1 / 8, 1 / 4)  # a stride is a pitch, within these shares of the picture
_TIE_BREAK = 0.04  # the most that noise adds
_REUSE = 4.0  # for taking all the pixels that a neighbour took
_OVER_QUOTA = 40.0  # for showing a landmark that the cell may not; more than any mismatch
_MASKED = 200.0  # for holding any masked pixel; more than all else
_ALL_MASKED = 1000.0  # added, times the share that is masked
_IN_PHASE, _OUT_OF_PHASE = 1.5, 18.0  # for a shortfall in correlation with a pattern: within and beyond
_SLACK = 0.3  # this much
_OFF_PEAK = 50.0  # for lying beside a peak of the correlation with an exact pattern
_OTHER_PLANKS, _PLANK_SLACK = 100.0, 0.06  # the same for uneven planks, and the shortfall that is allowed
_FAINT_PATTERN = 0.15  # a correlation below which the pattern is not trusted in full
_LAYOUT = 4.0  # a generator's layout outweighs the neighbours
_GUIDED_OFFSET_COST = 0.1  # and needs the choice of every place
_ALIKE = 0.85  # places that share more of their pixels along both axes are one choice
_PROBES = 768  # pixels that are compared at the plan's full size


@dataclass(frozen=True, eq=False)
class PatchQuery:
    """What the patch for one cell has to match."""

    old: Array  # uint8 [planes, height, width]: what its neighbours have laid already
    laid: Array  # bool [height, width]: where they have
    guide: Array | None  # uint8 [3, height, width]: the pattern or layout that it continues
    turn: int
    preferred: Array  # the offset that it prefers, as shares of the picture
    random_bytes: Array
    landmarks: tuple[int, ...]  # the landmarks that it may show
    taken: list[Place]  # by its neighbours
    trait_costs: Array | None  # for a patch at each point of a coarse grid over the picture


class Search:
    def __init__(self, bank: Bank, grid: Grid) -> None:
        self._scan = bank.scan
        self._shape = bank.shape
        self._plan = bank.plan
        self._places = places = Places(bank)
        shrink = places.shrink
        down, across = (axis.shown()[shrink // 2 :: shrink][: axis.side // shrink] for axis in grid.axes)
        self._weights = np.maximum(down[:, None], across)  # a patch's corners are seldom seen
        self._barred = _MASKED * (places.masked > 0) + _ALL_MASKED * places.masked
        self._clear = np.argwhere(places.masked == 0) / places.masked.shape
        marks = enumerate(bank.scan.landmarks)
        self._showing = {number: self._holding(mark) for number, mark in marks if not mark.cover}
        self.byte_count = _PROBES + len(places.rows) + len(places.columns)

    def best(self, query: PatchQuery, count: int) -> list[tuple[Place, float]]:
        """Up to `count` places that are well apart, each with its error, the best first."""
        errors = self._errors(query)
        found = []
        worst = errors.min() + _OVER_QUOTA / 2  # no cut is so good as to make up for more
        for _ in range(count):
            row, column = divmod(int(errors.argmin()), errors.shape[1])
            if errors[row, column] > worst:
                break
            place = Place(
                int(self._places.rows[row]), int(self._places.columns[column]), query.turn, query.landmarks
            )
            found.append((place, float(errors[row, column])))
            errors[np.ix_(*(near > _ALIKE for near in self._shared(place)))] = np.inf
        return found

    def refined(self, query: PatchQuery, place: Place) -> Place:
        """Refine a place on the shrunk plan to the best pixel of the full plan."""
        places = self._places
        height, width = self._scan.plan_shape
        if places.shrink == 1 or (query.guide is None and not query.laid.any()):
            return place
        moves = np.arange(-places.shrink, places.shrink + 1)
        tops, lefts = place.top + moves, place.left + moves
        if not self._scan.tileable:
            tops, lefts = tops.clip(0, places.rows[-1]), lefts.clip(0, places.columns[-1])
        errors = np.zeros((len(moves), len(moves)), np.int64)
        if query.laid.any():
            found, aim = self._probed(query, query.old, query.laid, tops, lefts)
            errors += ((found - aim) ** 2).sum((0, 3), np.int64)
        if query.guide is not None:  # only its shape counts, and not its tone
            found, aim = self._probed(query, query.guide, np.ones_like(query.laid), tops, lefts)
            products, sums, aims = (part.sum(3, np.int64) for part in (found * aim, found, aim))
            errors -= 2 * (products - sums * aims // _PROBES).sum(0)
        row, column = divmod(int(errors.argmin()), len(moves))
        return replace(place, top=int(tops[row]) % height, left=int(lefts[column]) % width)

    def _probed(
        self, query: PatchQuery, wanted: Array, where: Array, tops: Array, lefts: Array
    ) -> tuple[Array, Array]:
        """[3, tops, lefts, probes]: the features of each place at some pixels, and what is wanted there."""
        height, width = self._scan.plan_shape
        points = np.flatnonzero(unturned(where, query.turn))
        spread = np.arange(_PROBES, dtype=np.int64) * 256 + query.random_bytes[:_PROBES]
        y, x = np.divmod(points[spread * len(points) // (256 * _PROBES)], self._shape[1])
        index = ((tops[:, None] + y) % height * width)[:, None] + (lefts[:, None] + x) % width
        found = np.stack([plane.take(index) for plane in self._plan[FEATURES]])
        return found.astype(np.int32), unturned(wanted[FEATURES], query.turn)[:, None, None, y, x].astype(
            np.int32
        )

    def _errors(self, query: PatchQuery) -> Array:
        places = self._places
        errors = self._barred + self._offset_errors(query)
        if query.trait_costs is not None:
            errors += places.sampled(query.trait_costs)
        laid = block_sums(unturned(query.laid, query.turn), places.shrink) == places.shrink**2
        if laid.any():
            errors += places.mismatch(unturned(query.old[FEATURES], query.turn), laid * self._weights)
        if query.guide is not None and self._scan.layout:
            errors += _LAYOUT * places.mismatch(query.guide, self._weights)
        elif query.guide is not None and self._scan.pattern:
            errors += self._pattern_errors(query.guide, self._scan.pattern)
        for place in query.taken:
            down, across = self._shared(place)
            errors += (_REUSE * down)[:, None] * across
        for number, holding in self._showing.items():
            if number not in query.landmarks:
                errors[holding] += _OVER_QUOTA
        return errors

    def _preferred(self, query: PatchQuery) -> Array:
        """A preferred offset that is masked moves to a random clear one, or cells would crowd the mask."""
        masked = self._places.masked
        if len(self._clear) and masked[tuple((query.preferred * masked.shape).astype(int) % masked.shape)]:
            return self._clear[
                (256 * int(query.random_bytes[1]) + int(query.random_bytes[2])) * len(self._clear) >> 16
            ]
        return query.preferred

    def _offset_errors(self, query: PatchQuery) -> Array:
        noises = np.split(query.random_bytes[_PROBES:] * (_TIE_BREAK / 512), [len(self._places.rows)])
        errors = []
        weight = _GUIDED_OFFSET_COST if self._scan.layout else _OFFSET_COST
        for preferred, noise, pitch, side in zip(
            self._preferred(query), noises, self._scan.pitch, self._scan.plan_shape, strict=True
        ):
            stride = min(max(pitch, _STRIDES[0] * side), _STRIDES[1] * side) / self._places.shrink
            strides = wrapped_difference(np.arange(len(noise)) / len(noise) - preferred) * (
                len(noise) / stride
            )
            errors.append(weight * np.minimum(strides * strides, _MOST_OFFSET) + noise)
        return errors[0][:, None] + errors[1]

    def _pattern_errors(self, guide: Array, pattern: Pattern) -> Array:
        correlation, covariance = self._places.correlation(guide, self._weights)
        waves = np.abs(pattern.basis)
        axis = int(waves.sum(0).argmax())
        best = correlation.max(keepdims=True)
        if not pattern.exact:  # any course may be used, at its own best alignment
            lines = correlation.max(1 - axis, keepdims=True)
            reach = self._scan.pitch[axis] // (2 * self._places.shrink)
            best = np.max([np.roll(lines, shift, axis) for shift in range(-reach, reach + 1)], 0)
        short = (best - correlation) / np.maximum(best, _FAINT_PATTERN)
        errors = _IN_PHASE * short + _OUT_OF_PHASE * np.maximum(short - _SLACK, 0)
        if pattern.exact and 1 in pattern.cells:  # uneven planks fit only on planks of the same widths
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
        """An index of the places whose patches would hold any of a landmark."""
        offsets = self._places.offsets(mark.y - self._shape[0] // 2, mark.x - self._shape[1] // 2)
        reach = mark.radius + self._places.shrink
        return np.ix_(*(np.abs(d) <= side // 2 + reach for d, side in zip(offsets, self._shape, strict=True)))
