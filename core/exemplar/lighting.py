"""Taking uneven light and hard shadows out of a photo. Light multiplies, so all is done on logarithms."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.grids import interpolated, shrunk, smoothed

_SIDE = 448  # that light is measured at
_GAMMA = 2.2  # near enough to sRGB's curve, and a gain can then be applied without undoing it
_LUMA = np.array([0.2126, 0.7152, 0.0722], np.float32)
_DEGREE = 3  # enough for a gradient, a vignette or a hot spot, and too stiff to follow the material
_MOST_GAIN = 4.0
_FAINTEST, _DEEPEST = 0.35, 3.0  # of a shadow
_SHARES = (0.01, 0.85)  # of the picture that it may cover
_CLARITY = 4.2  # its depth over the material's own variation; any blotches reach about 3
_BLUENESS = (-0.12, 0.6)  # how much less it may darken blue than red, over its depth: the sky lights it
_SAME_GRAIN = 1.45  # light leaves the contrast of the grain as it is, to within this factor
_FRAYING = 3.0  # the material itself may make its outline this many times as long
_WINDING = 0.65  # the length of its outline, in the picture's sides, for each unit of clarity
_HARDNESS = 0.45  # the share of its depth that it reaches within a hundredth of the picture


@dataclass(frozen=True, eq=False)
class Evened:
    colour: Array
    rim: Array | None  # bool [height, width]: along the edges of hard shadows, where a trace may be left


def even_out(colour: Array) -> Array:
    """An sRGB picture as if it were lit evenly, at the mean brightness of its lit parts."""
    return evened(colour).colour


def evened(colour: Array, known: Array | None = None) -> Evened:
    """`even_out`, measured only where `known`."""
    factor = max(1, round((colour.shape[0] * colour.shape[1]) ** 0.5 / _SIDE))
    logs = _GAMMA * np.log(np.maximum(shrunk(colour.transpose(2, 0, 1), factor), 0) + np.float32(0.03))
    seen = np.ones(logs.shape[1:], bool) if known is None else shrunk(known, factor) > 0.99
    seen |= seen.sum() < 256  # too little to measure on
    shadow = _hard_shadow(logs, seen)
    lift = np.zeros_like(logs[:1]) if shadow is None else _lift(logs, seen, shadow)
    light = _fitted(_luma(logs + lift), seen, _DEGREE)[0]
    gains = np.exp(
        (lift + (light[seen].mean() - light).clip(-np.log(_MOST_GAIN), np.log(_MOST_GAIN))) / _GAMMA
    )
    rows, columns = ((np.arange(side) + 0.5) / factor - 0.5 for side in colour.shape[:2])
    result = np.empty((3, *colour.shape[:2]), np.float32)
    for top in range(0, len(rows), 256):
        strip = colour[top : top + 256].transpose(2, 0, 1) * interpolated(
            gains, rows[top : top + 256], columns
        )
        strip.clip(0, 1, out=result[:, top : top + 256])
    rim = None
    if shadow is not None:
        rim = interpolated(np.abs(smoothed(shadow, _side_of(seen) / 150) - 0.5), rows, columns) < 0.47
    return Evened(result.transpose(1, 2, 0), rim)


def _luma(logs: Array) -> Array:
    return np.einsum("c,cyx->yx", _LUMA, logs)


def _side_of(grid: Array) -> float:
    return float(np.sqrt(grid.size))


def _fitted(values: Array, seen: Array, degree: int, shadow: Array | None = None) -> tuple[Array, float]:
    """The polynomial that fits best, and how much darker it is where `shadow` is 1."""
    y, x = (np.linspace(-1, 1, side, dtype=np.float32) for side in values.shape)
    terms = [np.outer(y**i, x**j) for i in range(degree + 1) for j in range(degree + 1 - i)]
    step = max(1, round(_side_of(seen) / 100))
    some = np.zeros_like(seen)
    some[::step, ::step] = seen[::step, ::step]
    samples = np.stack([term[some] for term in (*terms, *([] if shadow is None else [shadow]))], 1)
    weights = np.linalg.lstsq(samples.astype(np.float64), values[some], rcond=None)[0].astype(np.float32)
    return np.einsum("t,tyx->yx", weights[: len(terms)], terms), -float(weights[-1])


def _hard_shadow(logs: Array, seen: Array) -> Array | None:
    """1 in shadow, if there is a part that is darker by one clear step, and is the same material."""
    grey, side = _luma(logs), _side_of(seen)
    for blur in (side / 80, side / 40, side / 22):  # a bolder material needs more to hide it
        found = _split(grey, seen, blur)
        if found is None:
            continue
        shadow, light, depth = found
        evidence = ((light - grey) / depth - 0.5).clip(-0.6, 0.6)
        evidence = smoothed(np.where(seen, evidence, shadow - 0.5), blur / 4)
        for _ in range(4):  # the edge moves to the very pixels, but stays smooth
            shadow = (evidence + 1.5 * (smoothed(shadow, blur) - 0.5) > 0).astype(np.float32)
        if _is_shadow(logs - light, seen, shadow) and _is_cast(grey - light, seen, shadow):
            return shadow
    return None


def _split(grey: Array, seen: Array, blur: float) -> tuple[Array, Array, float] | None:
    """The dark part, the light without it, and its depth."""
    soft = smoothed(grey, blur)
    low, high = np.quantile(soft[seen], [0.005, 0.9])
    shadow = (soft < (low + high) / 2).astype(np.float32)
    for degree in (0, 1, 2, 2, 2):
        if not _SHARES[0] < shadow[seen].mean() < _SHARES[1]:
            return None
        blurred = smoothed(shadow, blur)
        light, depth = _fitted(soft, seen, degree, blurred)
        shadow = (soft < light - depth / 2).astype(np.float32)
    spread = (soft - light + depth * blurred)[seen].std()
    return (shadow, light, depth) if max(_FAINTEST, _CLARITY * spread) < depth < _DEEPEST else None


def _is_shadow(logs: Array, seen: Array, shadow: Array) -> bool:
    """Not if it has another colour, like rust; nor if its edge is soft, or if it repeats, like dark tiles."""
    near = smoothed(shadow, _side_of(seen) / 100)
    parts = [
        seen & (low <= near) & (near <= high) for low, high in ((0, 0.01), (0.99, 2), (0.1, 0.3), (0.7, 0.9))
    ]
    if min(part.sum() for part in parts) < 16:
        return False
    lit, dark, outside, inside = (logs[:, part].mean(1) for part in parts)
    red, green, blue = lit - dark
    depth = float(_LUMA @ (lit - dark))
    grey = (
        _BLUENESS[0] * depth < red - blue < _BLUENESS[1] * depth
        and abs(green - (red + blue) / 2) < 0.12 * depth
    )
    return bool(grey and _LUMA @ (outside - inside) > _HARDNESS * depth and not _repeats(shadow))


def _is_cast(grey: Array, seen: Array, shadow: Array) -> bool:
    """Not if it has another grain, nor if it winds more than its depth can vouch for, as dark stones do."""
    side = _side_of(seen)
    near, tone = smoothed(shadow, side / 60), smoothed(grey, side / 60)
    lit, dark = seen & (near < 0.01), seen & (near > 0.99)
    if not (lit.any() and dark.any()):
        return False
    grain = np.abs(smoothed(grey, 1) - smoothed(grey, 4)) + 1e-4
    clarity = (tone[lit].mean() - tone[dark].mean()) / (max(tone[lit].std(), tone[dark].std()) + 1e-4)
    ragged, rounded = (
        sum(np.diff(part > 0.5, axis=axis).sum() for axis in (0, 1)) / side
        for part in (shadow, smoothed(shadow, side / 40))
    )
    outline = max(rounded, ragged / _FRAYING)
    return bool(
        1 / _SAME_GRAIN < grain[dark].mean() / grain[lit].mean() < _SAME_GRAIN
        and outline < _WINDING * clarity
    )


def _repeats(shadow: Array) -> bool:
    """Whether, moved along some line, it first becomes its opposite and then itself again."""
    small = shrunk(shadow, max(1, round(_side_of(shadow) / 96)))
    small -= small.mean()
    for down, across in ((0, 1), (1, 0), (1, 1), (1, -1)):
        likeness = []
        for shift in range(1, min(small.shape) * 3 // 5):
            ours = small[:, :: across or 1]
            first = ours[shift * down :, shift * abs(across) :]
            second = ours[: len(first), : first.shape[1]]
            likeness.append((first * second).mean() / small.var())
        if ((np.minimum.accumulate(likeness) < -0.3) & (np.array(likeness) > 0.6)).any():
            return True
    return False


def _lift(logs: Array, seen: Array, shadow: Array) -> Array:
    """What each channel lacks, by how deep in the shadow a pixel lies. That follows the penumbra too."""
    near = smoothed(shadow, _side_of(seen) / 60)
    rest = logs - _fitted(_luma(logs), seen, _DEGREE, shadow)[0]
    edges = np.array([0.01, 0.08, 0.2, 0.3, 0.38, 0.44, 0.5, 0.56, 0.62, 0.7, 0.8, 0.92, 0.99])
    bins = np.searchsorted(edges, near[seen])
    counts = np.bincount(bins)
    places, *means = (
        np.bincount(bins, values[seen])[counts > 0] / counts[counts > 0] for values in (near, *rest)
    )
    lacks = [np.maximum.accumulate((mean[0] - mean).clip(0, max(0, mean[0] - mean[-1]))) for mean in means]
    return np.stack([np.interp(near, places, lack) for lack in lacks]).astype(np.float32)
