"""What repeats in a picture: a lattice, or courses."""

from dataclasses import dataclass, replace

import numpy as np

from ....base.arrays import Array
from ....base.grids import shrunk, smoothed
from ....base.plane import Window
from ....model.model import Pattern
from ....readers.exemplar.load import Exemplar
from ...pattern.bond import find_bond
from ...pattern.lattice import find_lattice
from ...pattern.uneven import find_uneven_courses
from .large_repeats import large_lattice
from .plan import Plan

_MEASURED_SIDE = 512
_STRAIGHT = 0.5  # how alike the profiles of distant parts must be, for stripes that do not repeat
_GRAINLESS_SIDE, _BROKEN = 170, 0.2  # at that side, planks change a twentieth as much along as across
_FULLER = 2.0  # how much more of the picture a few large repeats must explain than many small ones
_MOST_CELLS = 256
_LEAST_LOOP = 0.6  # of a photo's courses, as a share of them all


@dataclass(frozen=True, eq=False)
class Repeats:
    pattern: Pattern
    table: Array  # float32 [3, *pattern.cells], around 0
    picture: Array  # the pattern alone, as it lies in the plan
    width: float  # of a course or of a repeat, in the plan's pixels
    axis: int | None = None  # that courses are stacked along
    jointed: bool = False  # whether they have cross joints


def find_repeats(plan: Plan) -> Repeats | None:
    found = _in_the_spectrum(plan)
    basis = large_lattice(plan)
    if basis is None:
        return found
    large = _lattice(plan, basis)
    return found if found and _FULLER * found.picture.var() > large.picture.var() else large


def _in_the_spectrum(plan: Plan) -> Repeats | None:
    factor = max(1, round(plan.side / _MEASURED_SIDE))
    if plan.tileable and any(side % factor for side in plan.shape):
        factor = 1
    maps = {
        name: shrunk(part.transpose(2, 0, 1), factor).transpose(1, 2, 0)
        for name, part in plan.maps.maps.items()
    }
    small = replace(plan.maps, maps=maps)
    lattice = find_lattice(small)
    straight = [_straightness(plan.features, axis) for axis in (0, 1)]
    if lattice and (lattice.basis[1].any() or lattice.basis[0].all()):
        return _lattice(plan, lattice.basis / factor)
    axis = int(np.argmax(straight))
    bond = None
    if lattice:
        axis = int(np.abs(lattice.basis[0]).argmax())
        bond = find_bond(small, lattice)
    if straight[axis] < _STRAIGHT and not (lattice and lattice.basis[0, axis] * small.shape[axis] > 1.5):
        return _uneven_courses(plan, small, factor)
    width = factor * (bond.courses.width if bond else lattice.repeat) if lattice else plan.side / 8
    return _stripes(plan, axis, width, bool(bond and bond.courses.length) or _is_broken(plan, axis))


def _uneven_courses(plan: Plan, small: Exemplar, factor: int) -> Repeats | None:
    """Ashlar's, whose joints are not quite straight. Like planks, each fits only on its own height."""
    lattice = find_uneven_courses(replace(small, estimated=()))  # an estimated height also shows pale joints
    if lattice is None:
        return None
    return _stripes(plan, int(lattice.basis[0].argmax()), factor * lattice.repeat, jointed=False)


def _is_broken(plan: Plan, axis: int) -> bool:
    """Whether stripes change along their length, as bricks do even if their joints cannot be made out."""
    small = shrunk(plan.features, max(1, round(plan.side / _GRAINLESS_SIDE)))
    across, along = (np.square(np.diff(small, axis=1 + way)).mean() for way in (axis, 1 - axis))
    return bool(along > _BROKEN * across)


def _straightness(features: Array, axis: int) -> float:
    """Whether the same rows, or columns, stand out in parts of the picture that are far apart."""
    lines = features[::2].swapaxes(1, 1 + axis)
    lag = max(2, lines.shape[1] // 128)
    profiles = [part.mean(2) for part in np.array_split(lines, 4, 2)]
    steps = [profile[:, lag:] - profile[:, :-lag] for profile in profiles]
    first, second = np.hstack(steps[:2]), np.hstack(steps[2:])
    return float((first * second).sum() / (np.sqrt((first**2).sum() * (second**2).sum()) + 1e-9))


def _lattice(plan: Plan, basis: Array) -> Repeats:
    """The mean of all the repeats."""
    lengths = [1 / np.hypot(*wave) if wave.any() else 2 for wave in basis]
    cells = [int(np.clip(round(length), 2, _MOST_CELLS)) for length in lengths]
    rows, columns = Window(0, 0, *plan.shape).indices()
    first, second = (
        np.rint((rows * wave[0] + columns * wave[1]) * count).astype(np.intp) % count
        for wave, count in zip(basis, cells, strict=True)
    )
    index, weights = first * cells[1] + second, (*plan.features[:, plan.known], None)
    sums = np.stack([np.bincount(index[plan.known], part, cells[0] * cells[1]) for part in weights])
    sums = sums.reshape(4, *cells)
    filled = sums + 0.01 * smoothed(sums, 1, True)  # for cells that no pixel falls in
    table = (filled[:3] / (filled[3] + 1e-9)).astype(np.float32)
    (a, b), (c, d) = basis.tolist()
    pattern = Pattern((cells[0], cells[1]), ((a, b), (c, d)))
    return Repeats(pattern, table, table.reshape(3, -1).take(index, 1), max(lengths))


def _stripes(plan: Plan, axis: int, width: float, jointed: bool) -> Repeats:
    """The mean across the courses, less each course's own tone, so that any may follow any."""
    profile = (plan.features * plan.known).sum(2 - axis) / np.maximum(plan.known.sum(1 - axis), 1)
    profile = profile - smoothed(profile, width / 2, plan.tileable, (-1,))
    picture = np.expand_dims(profile, 2 - axis)
    if not plan.tileable:
        profile = _looped(profile, round(width))
    length = profile.shape[1]
    if axis:
        pattern = Pattern((1, length), ((0.0, 0.0), (0.0, 1 / length)), not jointed)
    else:
        pattern = Pattern((length, 1), ((1 / length, 0.0), (0.0, 0.0)), not jointed)
    return Repeats(pattern, profile.reshape(3, *pattern.cells), picture, width, axis, jointed)


def _looped(profile: Array, reach: int) -> Array:
    """The long stretch of a profile whose end best continues into its start."""
    total = profile.shape[1]
    reach = int(np.clip(reach, 4, total // 6))
    best = (np.inf, 0, total)
    for length in range(int(_LEAST_LOOP * total), total - reach):
        first, second = profile[:, :-length], profile[:, length:]
        gaps, powers = (
            np.convolve(part.sum(0), np.ones(reach), "valid")
            for part in ((first - second) ** 2, first**2 + second**2)
        )
        errors = gaps / (powers + 1e-6)
        best = min(best, (float(errors.min()), int(errors.argmin()) + reach // 2, length))
    return profile[:, best[1] : best[1] + best[2]]
