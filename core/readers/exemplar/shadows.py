"""Finding a hard shadow in a photo, and what it takes from the light. All is on logarithms of the colour.

Where it is in doubt there is none: lifting the material's own dark parts does more harm than a shadow.
"""

from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...base.grids import shrunk, smoothed
from .falloff import DEGREE, LUMA, fitted, luma, side_of

_FAINTEST, _DEEPEST = 0.35, 3.0  # of a shadow
_SHARES = (0.01, 0.85)  # of the picture that it may cover
_CLARITY = 4.2  # its depth over the material's own variation; any blotches reach about 3
_BLUENESS = (-0.12, 0.6)  # how much less it may darken blue than red, over its depth: the sky lights it
_SAME_GRAIN = 1.45  # light leaves the contrast of the grain as it is, to within this factor
_FRAYING = 3.0  # the material itself may make its outline this many times as long
_PLAINEST = 4.2  # its depth over the variation of the more varied of the two parts
_WINDING = 0.65  # the length of its outline, in the picture's sides, for each unit of clarity
_HARDNESS = 0.45  # the share of its depth that it reaches within a hundredth of the picture
_TINT = 0.12  # how far green may stray from between red and blue, over its depth
_BLURS = (1 / 80, 1 / 40, 1 / 22)  # of the picture, that are tried: a bolder material needs more to hide it
_FITS = (1, 1, 2, 2, 2)  # the degrees of the light, as it and the shadow are found from each other in turns
_RIM, _NEAR_RIM = 1 / 150, 1 / 50  # blurs of its outline, in which a trace may be left, and is looked for
_TRACE = 3.0  # deviations by which a trace stands out
_OPPOSITE, _ITSELF = -0.3, 0.6  # correlations of the shadow with a shifted copy of it


class _Split(NamedTuple):
    shadow: Array
    light: Array  # without the shadow
    depth: float
    clarity: float


def hard_shadow(grey: Array, logs: Array, seen: Array) -> Array | None:
    """A mask that is 1 in shadow. None unless a part of the same material is darker by one clear step."""
    side = side_of(seen)
    for blur in (share * side for share in _BLURS):
        soft = smoothed(grey, blur)
        # A gradient may be the shadow's own doing, or may hide it.
        splits = (_split(soft, seen, blur, start) for start in (soft, soft - fitted(soft, seen, 1)[0]))
        best = max(filter(None, splits), key=lambda split: split.clarity, default=None)
        if best is None or best.clarity < _CLARITY:
            continue
        shadow, light, depth, _ = best
        evidence = ((light - grey) / depth - 0.5).clip(-0.6, 0.6)
        evidence = smoothed(np.where(seen, evidence, shadow - 0.5), blur / 4)
        for _ in range(4):  # the edge moves to the very pixels, but stays smooth
            shadow = (evidence + 1.5 * (smoothed(shadow, blur) - 0.5) > 0).astype(np.float32)
        if _is_shadow(logs - light, seen, shadow) and _is_cast(grey - light, seen, shadow):
            return shadow
    return None


def _split(soft: Array, seen: Array, blur: float, start: Array) -> _Split | None:
    """Fit a shadow and the smooth light in turns, from the darker part of `start`."""
    shadow = (start < np.quantile(start[seen], [0.005, 0.9]).mean()).astype(np.float32)
    for degree in _FITS if start is not soft else (0, *_FITS[1:]):
        if not _SHARES[0] < shadow[seen].mean() < _SHARES[1]:
            return None
        blurred = smoothed(shadow, blur)
        light, depth = fitted(soft, seen, degree, blurred)
        shadow = (soft < light - depth / 2).astype(np.float32)
    spread = float((soft - light + depth * blurred)[seen].std())
    return _Split(shadow, light, depth, depth / (spread + 1e-6)) if _FAINTEST < depth < _DEEPEST else None


def _is_shadow(logs: Array, seen: Array, shadow: Array) -> bool:
    """Whether a dark part can be a shadow: not with another hue (rust), a soft edge, or repeats (tiles)."""
    near = smoothed(shadow, side_of(seen) / 100)
    parts = [
        seen & (low <= near) & (near <= high) for low, high in ((0, 0.01), (0.99, 2), (0.1, 0.3), (0.7, 0.9))
    ]
    if min(part.sum() for part in parts) < 16:
        return False
    lit, dark, outside, inside = (logs[:, part].mean(1) for part in parts)
    red, green, blue = lit - dark
    depth = float(LUMA @ (lit - dark))
    grey = (
        _BLUENESS[0] * depth < red - blue < _BLUENESS[1] * depth
        and abs(green - (red + blue) / 2) < _TINT * depth
    )
    return bool(grey and LUMA @ (outside - inside) > _HARDNESS * depth and not _repeats(shadow))


def _is_cast(grey: Array, seen: Array, shadow: Array) -> bool:
    """Whether a dark part is the same material: not with another grain, or a winding outline (stones)."""
    side = side_of(seen)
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
        and clarity > max(_PLAINEST, outline / _WINDING)
    )


def _repeats(shadow: Array) -> bool:
    """Whether the dark part, shifted along a line, first becomes its opposite and then itself again."""
    small = shrunk(shadow, max(1, round(side_of(shadow) / 96)))
    small -= small.mean()
    for down, across in ((0, 1), (1, 0), (1, 1), (1, -1)):
        likeness = []
        for shift in range(1, min(small.shape) * 3 // 5):
            ours = small[:, :: across or 1]
            first = ours[shift * down :, shift * abs(across) :]
            second = ours[: len(first), : first.shape[1]]
            likeness.append((first * second).mean() / small.var())
        if ((np.minimum.accumulate(likeness) < _OPPOSITE) & (np.array(likeness) > _ITSELF)).any():
            return True
    return False


def lift_of(logs: Array, seen: Array, shadow: Array) -> Array:
    """What each channel lacks, by how deep in the shadow a pixel lies. That follows the penumbra too."""
    near = smoothed(shadow, side_of(seen) / 60)
    rest = logs - fitted(luma(logs), seen, DEGREE, shadow)[0]
    edges = np.array([0.01, 0.08, 0.2, 0.3, 0.38, 0.44, 0.5, 0.56, 0.62, 0.7, 0.8, 0.92, 0.99])
    bins = np.searchsorted(edges, near[seen])
    counts = np.bincount(bins)
    places, *means = (
        np.bincount(bins, values[seen])[counts > 0] / counts[counts > 0] for values in (near, *rest)
    )
    lacks = [np.maximum.accumulate((mean[0] - mean).clip(0, max(0, mean[0] - mean[-1]))) for mean in means]
    return np.stack([np.interp(near, places, lack) for lack in lacks]).astype(np.float32)


def rim_of(shadow: Array, lifted: Array) -> Array:
    """1 along the outline, and on the spots at its corners that are still too dark or now too light."""
    side = side_of(shadow)
    close, near = (np.abs(smoothed(shadow, blur * side) - 0.5) < 0.47 for blur in (_RIM, _NEAR_RIM))
    tone = smoothed(lifted, _RIM * side)
    traces = near & (np.abs(tone - tone.mean()) > _TRACE * tone.std())
    return (close | (smoothed(traces, _RIM * side) > 0.03)).astype(np.float32)
