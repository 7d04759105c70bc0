"""A lattice of so few repeats that the spectrum cannot tell it from lighting, as a few large tiles are."""

from itertools import combinations, product

import numpy as np

from ....base.arrays import Array
from ....base.grids import shrunk
from .plan import Plan

_SIDE = 256  # that shifts are measured at
_LEAST_OVERLAP = 0.3  # of the picture, that a shift must leave to compare
_ALIKE, _DIP = 0.5, 0.4  # the correlation after a whole repeat, and how much lower it is half way there
_SHORTEST, _PEAKS = 1 / 8, 8  # the spectrum finds shorter repeats; and so many shifts are tried
_LEAST_SINE = 0.5  # of the angle between a lattice's two shifts


def large_lattice(plan: Plan) -> Array | None:
    """[2, 2]: rows (y, x) in cycles per pixel of the plan."""
    factor = max(1, round(plan.side / _SIDE))
    likeness = _likeness(shrunk(plan.features * plan.known, factor), plan.tileable)
    scale = np.array(plan.shape) / likeness.shape if plan.tileable else factor

    def dips(shift: Array) -> bool:
        return bool(likeness[tuple(np.rint(shift / 2).astype(int))] < _ALIKE - _DIP)

    for first, second in combinations(_peaks(likeness, _SHORTEST * plan.side / factor), 2):
        shifts = np.stack([first, second])
        is_wide = abs(np.linalg.det(shifts)) > _LEAST_SINE * np.hypot(*shifts.T).prod()
        if is_wide and all(map(dips, (first, second, first + second, first - second))):  # stripes do not
            basis = np.linalg.inv(shifts * scale).T
            return np.rint(basis * plan.shape) / plan.shape if plan.tileable else basis
    return None


def _likeness(features: Array, tileable: bool) -> Array:
    """The picture's correlation with itself at each shift, negative ones counting from the end."""
    features = features - features.mean((1, 2), keepdims=True)
    size = [side if tileable else 2 * side for side in features.shape[1:]]
    products, overlaps = (
        np.fft.irfft2((np.abs(np.fft.rfft2(part, size)) ** 2).sum(0), size)
        for part in (features, np.ones_like(features[:1]))
    )
    means = products / np.maximum(overlaps, 1)
    return np.where(overlaps > _LEAST_OVERLAP * overlaps[0, 0], means / (means[0, 0] + 1e-9), 0)


def _peaks(likeness: Array, shortest: float) -> list[Array]:
    """The shortest of the shifts that bring the picture back, to a fraction of a pixel."""
    around = {move: np.roll(likeness, move, (0, 1)) for move in product((-1, 0, 1), repeat=2)}
    sides = np.array(likeness.shape)
    found = []
    for y, x in np.argwhere((likeness > _ALIKE) & (likeness >= np.max(list(around.values()), 0))):
        before, after = (np.array([around[way, 0][y, x], around[0, way][y, x]]) for way in (1, -1))
        fraction = (after - before) / (2 * (likeness[y, x] - np.minimum(before, after)) + 1e-9)  # of a tent
        found.append((np.array([y, x]) + sides // 2) % sides - sides // 2 + fraction)
    return sorted((at for at in found if np.hypot(*at) > shortest), key=lambda at: np.hypot(*at))[:_PEAKS]
