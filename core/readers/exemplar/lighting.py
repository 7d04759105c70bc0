"""Taking uneven light and hard shadows out of a photo. Light multiplies, so all is done on logarithms."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.grids import interpolated, shrunk
from .falloff import DEGREE, fitted, luma
from .shadows import hard_shadow, lift_of, rim_of

_SIDE = 448  # that light is measured at
_GAMMA = 2.2  # near enough to sRGB's curve, and a gain can then be applied without undoing it
# Added before the logarithm, so that the dark does not count too much: in finding a shadow, and in measuring.
_BLACKS = (0.04, 0.015)
_MOST_GAIN = 4.0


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
    small = np.maximum(shrunk(colour.transpose(2, 0, 1), factor), 0)
    muted, logs = (_GAMMA * np.log(small + np.float32(black)) for black in _BLACKS)
    seen = np.ones(logs.shape[1:], bool) if known is None else shrunk(known, factor) > 0.99
    seen |= seen.sum() < 256  # too little to measure on
    shadow = hard_shadow(luma(muted), logs, seen)
    lift = np.zeros_like(logs[:1]) if shadow is None else lift_of(logs, seen, shadow)
    light = fitted(luma(logs + lift), seen, DEGREE)[0]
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
    if shadow is None:
        return Evened(result.transpose(1, 2, 0), None)
    rim = rim_of(shadow, luma(logs + lift) - light)
    return Evened(result.transpose(1, 2, 0), interpolated(rim, rows, columns) > 0.5)
