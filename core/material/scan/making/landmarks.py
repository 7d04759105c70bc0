"""Finding landmarks, whose repeats the eye would notice: a knot, a leaf, a stain."""

import numpy as np

from ....base.arrays import Array
from ....base.grids import box_sums, shrunk, smoothed
from ....model.checks import MAX_LANDMARKS
from ....model.model import Landmark
from .plan import Plan
from .repeats import Repeats

_SIDE = 256  # that lengths here are counted at
_SIGMAS = (1.2, 2.4, 4.5, 9.0)  # of the blobs that are looked for
_USUAL = 0.97  # the quantile of contrast that ordinary things reach
_RARE = 1.9  # times that, for a landmark
_FADED = 0.45  # of a landmark's own contrast, where it ends
_LEAST_CONTRAST = 9.0  # in the features' levels
_MOST_RADIUS = 40
_MOST_COVERED = (14, 8)  # the radius that can be covered up unseen: in plain ground, and in a pattern
_MARGIN = 2  # around a landmark, over which its cover fades
_LEAST_FREE = 0.5  # of all places, that show no large landmark: fewer would be overused
_STRIKING, _MOST_STRIKING = 3.0, 3  # so rare that pieces are made smaller to keep off it; for so many
_CORE = 0.75  # of a large landmark's radius: by less than that it is not known again


def find_landmarks(plan: Plan, repeats: Repeats | None) -> dict[Landmark, float]:
    """The landmarks, each with its rarity, the rarest first."""
    factor = max(1, round(plan.side / _SIDE))
    wrap = plan.tileable
    small = shrunk(plan.features, factor)
    known = shrunk(plan.known, factor) > 0.99
    # Without the pattern, a stain on a tile stands out; but without the courses, so would each cross joint.
    unusual = shrunk(plan.features - repeats.picture, factor) if repeats and not repeats.jointed else small
    rarities = _rarities(unusual[:2], known, wrap)
    most = _MOST_COVERED[bool(repeats)]
    rarity = rarities.max(0)
    found = {}
    plain = known & (rarity < _RARE)
    for _ in range(MAX_LANDMARKS):
        y, x = divmod(int(rarity.argmax()), rarity.shape[1])
        if (peak := float(rarity[y, x])) < _RARE:
            break
        at, radius = _extent(rarities[rarities[:, y, x].argmax()], y, x, wrap)
        rarity[y, x] = rarity[_distances(known.shape, at, np.full(2, 1.5 * radius + 2), wrap) <= 0] = 0
        cover = _cover(small, plain, at, radius + _MARGIN, wrap) if radius <= most else None
        y, x = (at * factor + factor // 2).tolist()
        if cover is None:
            found[Landmark(y, x, max(1, int(_CORE * radius * factor)))] = peak
        else:
            down, across = ((cover - at) * factor).tolist()
            found[Landmark(y, x, (radius + _MARGIN) * factor, (down, across))] = peak
    return found


def avoided(plan: Plan, found: dict[Landmark, float]) -> Array:
    """bool [height, width]: the striking landmarks that cannot be covered."""
    marked = np.zeros(plan.shape, bool)
    for mark in _striking(found):
        marked |= (
            _distances(plan.shape, np.array([mark.y, mark.x]), np.full(2, mark.radius), plan.tileable) <= 0
        )
    return marked


def with_quotas(plan: Plan, found: dict[Landmark, float], piece: Array) -> tuple[Landmark, ...]:
    """The landmarks that get a quota. One that cannot be covered must leave room for pieces of that size."""
    shape = np.array(plan.shape)
    factor = max(1, round(plan.side / _SIDE))
    small = tuple(shape // factor)
    half = piece / (2 * factor)
    free = (_distances(small, shape / (2 * factor), shape / (2 * factor) - half, False) <= 0) | plan.tileable
    kept = []
    everywhere = free.sum()
    striking = _striking(found)
    for mark in found:
        if not mark.cover:
            at = np.array([mark.y, mark.x]) // factor
            left = free & (_distances(small, at, half + mark.radius / factor, plan.tileable) > 0)
            if left.sum() < _LEAST_FREE * everywhere / (4 if mark in striking else 1):
                continue
            free = left
        kept.append(mark)
    return tuple(kept)


def _striking(found: dict[Landmark, float]) -> list[Landmark]:
    return [mark for mark, rarity in found.items() if rarity > _STRIKING and not mark.cover][:_MOST_STRIKING]


def _rarities(colour: Array, known: Array, tileable: bool) -> Array:
    """For each size of blob: how far each spot stands out, over what is usual."""
    found = []
    for sigma in _SIGMAS:
        blob = smoothed(colour, sigma, tileable) - smoothed(colour, 3 * sigma, tileable)
        contrast = np.sqrt((blob**2).sum(0)) * known
        found.append(contrast / max(float(np.quantile(contrast, _USUAL)), _LEAST_CONTRAST / _RARE))
    return np.stack(found)


def _extent(rarity: Array, y: int, x: int, wrap: bool) -> tuple[Array, int]:
    """The middle and the radius of the blob that holds a spot."""
    around = _square(rarity, np.array([y, x]), _MOST_RADIUS, wrap) > max(_FADED * rarity[y, x], 1)
    blob = np.zeros_like(around)
    blob[_MOST_RADIUS, _MOST_RADIUS] = True
    while ((grown := around & (box_sums(box_sums(blob, 1, 0), 1, 1) > 0)) != blob).any():
        blob = grown
    points = np.argwhere(blob) - _MOST_RADIUS
    middle = (points.min(0) + points.max(0)) // 2
    at = middle + np.array([y, x])
    at = at % rarity.shape if wrap else at.clip(0, np.array(rarity.shape) - 1)
    return at, int(np.hypot(*(points - middle).T).max()) + 1


def _square(values: Array, at: Array, radius: int, wrap: bool) -> Array:
    for axis, centre in zip((-2, -1), at, strict=True):
        values = values.take(
            np.arange(centre - radius, centre + radius + 1), axis, mode="wrap" if wrap else "clip"
        )
    return values


def _cover(features: Array, plain: Array, at: Array, radius: int, wrap: bool) -> Array | None:
    """The middle of a plain place whose surroundings are the most like the landmark's."""
    reach = radius + _MARGIN
    ring = np.hypot(*np.mgrid[-reach : reach + 1, -reach : reach + 1]) >= radius - _MARGIN + 1
    wanted = _square(features, at, reach, wrap) * ring
    spectra = np.fft.rfft2(np.concatenate([features, [(features**2).sum(0)]]))
    kernels = np.fft.rfft2(np.concatenate([-2 * wanted, [ring]]), plain.shape)
    errors = np.roll(np.fft.irfft2((spectra * kernels.conj()).sum(0), plain.shape), (reach, reach), (0, 1))
    allowed = box_sums(box_sums(~plain, radius, 0, wrap), radius, 1, wrap) == 0
    allowed &= _distances(plain.shape, at, np.full(2, 2 * reach), wrap) > 0
    if not wrap:
        allowed[:reach] = allowed[-reach:] = allowed[:, :reach] = allowed[:, -reach:] = False
    return (
        np.array(divmod(np.where(allowed, errors, np.inf).argmin(), plain.shape[1]))
        if allowed.any()
        else None
    )


def _distances(shape: tuple[int, ...], at: Array, reach: Array, wrap: bool) -> Array:
    """How far each pixel lies outside the rectangle that reaches so far from `at`."""
    offsets = (np.abs(np.arange(side) - centre) for side, centre in zip(shape, at, strict=True))
    down, across = (
        (np.minimum(offset, len(offset) - offset) if wrap else offset) - most
        for offset, most in zip(offsets, reach, strict=True)
    )
    return np.maximum(down[:, None], across)
