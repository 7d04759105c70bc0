"""Finding the place in the picture that suits a cell best.

All places are compared at once on a shrunk plan, by FFT. Its sums are of whole numbers, far inside a double's
precision, so rounding them gives the exact result whichever FFT computes it.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array
from ..base.grids import block_sums, box_sums
from ..model.model import Landmark
from .bank import FEATURES, MASKED, Bank, Place, unturned

_SEARCH_SIDE = 256
_GREY = 128
_FLAT = 12  # a variance that is added to every place's, so that plain ones are not told apart by their noise
_TONE = 1.0  # how much a difference in mean counts: the tone field hides some of it
_HOMING, _WHIM = 2.5, 0.04  # the most that distance from home, and that chance, add to an error, as shares
_UNCONSTRAINED = 0.4  # stands for the error of a piece with no neighbours yet
_REUSE = 1.5  # for taking all the pixels that a neighbour took
_RATIONED, _MASKED = 4.0, 8.0
_IN_STEP, _SLACK, _OUT_OF_STEP = 0.35, 0.3, 6.0  # for straying from a pattern: a little, and beyond the slack
_OFF_PEAK, _OTHER_PLANKS, _PLANK_SLACK = 12.0, 40.0, 0.06  # for any step out of an exact pattern
_FAINT_PATTERN = 0.15  # a correlation below which the pattern is not trusted in full
_LAYOUT = 1.2  # the weight of a generator's layout beside the neighbours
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


@dataclass(frozen=True, eq=False)
class _Sums:
    """Over a mask, for every place."""

    count: int
    means: Array  # [3, rows, columns]
    variance: Array


class Search:
    def __init__(self, bank: Bank) -> None:
        self._scan, self._shape, self._plan = bank.scan, bank.shape, bank.plan
        height, width = bank.scan.plan_shape
        self._shrink = shrink = max(
            1, min(round((height * width) ** 0.5 / _SEARCH_SIDE), min(bank.shape) // 8)
        )
        self._rows, self._columns = (
            np.arange(side // shrink) * side // (side // shrink)
            if bank.scan.tileable
            else np.arange(side // shrink) * shrink
            for side in (height, width)
        )
        within = np.arange(shrink)[:, None]
        small = bank.plan[:, (self._rows + within) % height].sum(1, np.int32)
        small = small[:, :, (self._columns + within) % width].sum(2)
        features = small[FEATURES] // shrink**2 - _GREY
        self._size = (len(self._rows), len(self._columns))
        if not bank.scan.tileable:
            self._size = (_quick_length(self._size[0]), _quick_length(self._size[1]))
            self._rows = self._rows[self._rows <= max(0, height - bank.shape[0])]
            self._columns = self._columns[self._columns <= max(0, width - bank.shape[1])]
        self._spectrum = np.fft.rfft2(features, self._size)
        self._squares = np.fft.rfft2((features**2).sum(0), self._size)
        self._sums: dict[bytes, _Sums] = {}
        self._barred = self._masked(small[MASKED] > 0)
        self._shown = [self._showing(mark) for mark in bank.scan.landmarks]
        self.whims = _PROBES + len(self._rows) + len(self._columns)

    def best(self, wish: Wish, count: int) -> list[tuple[Place, float]]:
        """Up to `count` places that are well apart, each with its error, the best first."""
        errors, places = self._errors(wish), []
        for _ in range(count):
            row, column = divmod(int(errors.argmin()), errors.shape[1])
            if np.isfinite(error := float(errors[row, column])):
                places.append(
                    (Place(int(self._rows[row]), int(self._columns[column]), wish.turn, wish.permits), error)
                )
            errors[np.ix_(*(near > 0.85 for near in self._shared(places[-1][0])))] = np.inf
        return places

    def refined(self, wish: Wish, place: Place) -> Place:
        """The best of the places between this one and the next that the shrunk plan has."""
        terms = [(unturned(wish.laid, wish.turn), wish.old, 1)] if wish.laid.any() else []
        if wish.guide is not None:
            terms.append((np.ones(self._shape, bool), wish.guide, 0))
        if self._shrink == 1 or not terms:
            return place
        (height, width), moves = self._scan.plan_shape, np.arange(-self._shrink, self._shrink + 1)
        tops, lefts = place.top + moves, place.left + moves
        if not self._scan.tileable:
            tops, lefts = tops.clip(0, self._rows[-1]), lefts.clip(0, self._columns[-1])
        errors = np.zeros((len(moves), len(moves)), np.int64)
        for where, wanted, squared in terms:
            points = np.flatnonzero(where)
            spread = np.arange(_PROBES) * 256 + wish.whims[:_PROBES]
            y, x = np.divmod(points[spread * len(points) // (256 * _PROBES)], self._shape[1])
            index = ((tops[:, None] + y) % height * width)[:, None] + (lefts[:, None] + x) % width
            for plane, values in zip(
                self._plan[FEATURES], unturned(wanted[FEATURES], wish.turn)[:, y, x], strict=True
            ):
                found, aim = plane.take(index).astype(np.int32), values.astype(np.int32)
                errors += ((found - aim) ** 2 if squared else -2 * found * (aim - aim.sum() // _PROBES)).sum(
                    2
                )
                if not squared:  # the aim's mean is rounded, and what is left of it must not count
                    errors += 2 * found.sum(2) * (aim.sum() % _PROBES) // _PROBES
        row, column = divmod(int(errors.argmin()), len(moves))
        return replace(place, top=int(tops[row]) % height, left=int(lefts[column]) % width)

    def _errors(self, wish: Wish) -> Array:
        laid = block_sums(unturned(wish.laid, wish.turn), self._shrink) == self._shrink**2
        errors = self._mismatch(wish.old, laid, wish.turn, _TONE) if laid.any() else np.array(_UNCONSTRAINED)
        if wish.guide is not None and self._scan.layout:
            errors = errors + _LAYOUT * self._mismatch(wish.guide, np.ones_like(laid), wish.turn, 1.0)
        errors = errors * self._preference(wish)
        if wish.guide is not None and not self._scan.layout:
            errors += self._straying(wish.guide, np.ones_like(laid))
        for place in wish.taken:
            down, across = self._shared(place)
            errors += (_REUSE * down)[:, None] * across
        for number, (mark, shown) in enumerate(zip(self._scan.landmarks, self._shown, strict=True)):
            if not mark.cover and number not in wish.permits:
                errors[shown] += _RATIONED
        return errors + self._barred

    def _compared(self, wanted: Array, mask: Array, turn: int) -> tuple[_Sums, Array, Array, float]:
        """Each place's own sums and its covariance with `wanted`; then the mean and the variance of that."""
        sums = self._sums_over(mask)
        small = (block_sums(unturned(wanted[FEATURES], turn), self._shrink) // self._shrink**2 - _GREY) * mask
        mean = small.sum((1, 2)) / sums.count
        products = self._correlated((self._spectrum * np.fft.rfft2(small, self._size).conj()).sum(0))
        covariance = products / sums.count - sum(a * b for a, b in zip(sums.means, mean, strict=True))
        return sums, covariance, mean, int((small**2).sum()) / sums.count - sum(mean * mean)

    def _mismatch(self, wanted: Array, mask: Array, turn: int, tone: float) -> Array:
        """The squared difference over the variance of both, or smooth places would always win."""
        sums, covariance, mean, variance = self._compared(wanted, mask, turn)
        shift = sum((a - b) * (a - b) for a, b in zip(sums.means, mean, strict=True))
        both = sums.variance + (variance + _FLAT)
        return (both - 2 * covariance + tone * shift) / both

    def _straying(self, pattern: Array, mask: Array) -> Array:
        sums, covariance, _, variance = self._compared(pattern, mask, 0)
        correlation = covariance / np.sqrt((sums.variance + _FLAT) * (variance + _FLAT))
        best = float(correlation.max())
        short = (best - correlation) / max(best, _FAINT_PATTERN)
        errors = _IN_STEP * short + _OUT_OF_STEP * np.maximum(short - _SLACK, 0)
        assert self._scan.pattern is not None
        if not self._scan.pattern.exact:
            return errors
        waves = np.abs(self._scan.pattern.basis)
        axes = (0, 1) if waves.any(1).all() else (int(waves.sum(0).argmax()),)
        for axis in axes:
            peaks = (covariance >= np.roll(covariance, 1, axis)) & (
                covariance >= np.roll(covariance, -1, axis)
            )
            errors += _OFF_PEAK * ~peaks if len(axes) > 1 or 1 not in self._scan.pattern.cells else 0
        if 1 in self._scan.pattern.cells:  # uneven planks fit only where there are planks of the same widths
            errors += _OTHER_PLANKS * np.maximum(short.min(1 - axes[0], keepdims=True) - _PLANK_SLACK, 0)
        return errors

    def _preference(self, wish: Wish) -> Array:
        """A cell that may show a landmark is at home there, or landmarks would hardly ever be seen."""
        homes = wish.home
        if wish.permits:
            offsets = self._offsets(*self._centred_on(self._scan.landmarks[wish.permits[0]]))
            homes = np.array([np.abs(offset).argmin() / len(offset) for offset in offsets])
        whims = np.split(wish.whims[_PROBES:] * (_WHIM / 512), [len(self._rows)])
        down, across = (
            2 * _HOMING * np.square((np.arange(len(whim)) / len(whim) - home + 0.5) % 1 - 0.5) + whim
            for home, whim in zip(homes, whims, strict=True)
        )
        return (1 + down)[:, None] + across

    def _sums_over(self, mask: Array) -> _Sums:
        key = mask.tobytes()
        if key not in self._sums:
            spectrum, count = np.fft.rfft2(mask, self._size).conj(), int(mask.sum())
            means = self._correlated(self._spectrum * spectrum) / count
            variance = self._correlated(self._squares * spectrum) / count - sum(means * means)
            if len(self._sums) >= 24:  # there are few shapes of mask; this is for absurd grids
                self._sums.clear()
            self._sums[key] = _Sums(count, means, variance)
        return self._sums[key]

    def _correlated(self, spectrum: Array) -> Array:
        return np.rint(np.fft.irfft2(spectrum, self._size)[..., : len(self._rows), : len(self._columns)])

    def _offsets(self, top: int, left: int) -> list[Array]:
        """From each place to this pixel, along each axis, the shorter way round."""
        offsets = [top - self._rows, left - self._columns]
        if not self._scan.tileable:
            return offsets
        return [
            (d + side // 2) % side - side // 2 for d, side in zip(offsets, self._scan.plan_shape, strict=True)
        ]

    def _shared(self, place: Place) -> list[Array]:
        """Along each axis: the share of each place's pixels that are also this one's."""
        offsets = self._offsets(place.top, place.left)
        return [np.maximum(1 - np.abs(d) / side, 0) for d, side in zip(offsets, self._shape, strict=True)]

    def _centred_on(self, mark: Landmark) -> tuple[int, int]:
        return mark.y - self._shape[0] // 2, mark.x - self._shape[1] // 2

    def _showing(self, mark: Landmark) -> tuple[Array, ...]:
        """An index of the places whose pieces would hold any of a landmark."""
        offsets = self._offsets(*self._centred_on(mark))
        reach = mark.radius + self._shrink
        return np.ix_(*(np.abs(d) <= side // 2 + reach for d, side in zip(offsets, self._shape, strict=True)))

    def _masked(self, masked: Array) -> Array:
        if not masked.any():
            return np.zeros(())
        counts = masked.astype(np.int32)
        for axis, side in enumerate(self._shape):
            half = side // (2 * self._shrink)
            counts = np.roll(box_sums(counts, half + 2, axis, self._scan.tileable), -half, axis)
        share = (
            counts[: len(self._rows), : len(self._columns)]
            * self._shrink**2
            / (self._shape[0] * self._shape[1])
        )
        return _MASKED * ((share > 0) + 8 * share)


def _quick_length(least: int) -> int:
    """The next length that has only small factors."""
    return next(length for length in range(least, 2 * least + 1) if 30**20 % length == 0)
