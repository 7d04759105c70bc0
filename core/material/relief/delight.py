"""Taking sheen, small shadows and glints out of a photo's colour, which is sRGB [3, height, width]."""

import numpy as np

from ...base.arrays import Array
from ...base.grids import interpolated, shrunk, smoothed
from .learnt import log_grey
from .pyramid import grown_to, halved, local_mean, side_of

_SHARE = 0.75  # of the estimated light that is removed
_MOST_EVENING = 0.4  # of a pixel's contrast to its surroundings, in case a dark joint is taken for a shadow
_UNSURE = 0.02  # the logarithm of a gain that is too small to trust
_SURROUNDINGS = 1 / 24  # of the picture's side

_GAMMA = 2.2
_CELLS, _CELL_SIDE = 40, 8  # along a side, in which sheen is measured; and the samples along each
_ONE_HUE = 0.93  # the agreement of hues from which a surface has one colour
_SATURATED = 0.55  # the least saturation, in linear light, of its parts without sheen
_NOTICEABLE = 0.12  # of the surface's own chroma: the least sheen that is removed
_SMOOTH = 0.25  # the most that it changes from cell to cell, as a share of its strength
_SAME_HUE = 0.12  # radians
_STRIP = 64  # rows at a time


def without_small_shadows(colour: Array, light: Array, wrap: bool) -> Array:
    """`light` is the estimator's. A pixel only moves towards its surroundings, so no crack turns pale."""
    small = colour
    while small.shape[1:] != light.shape:
        small = halved(small, wrap)
    grey = log_grey(small)
    room = _MOST_EVENING * (local_mean(grey, _SURROUNDINGS * side_of(grey), wrap) - grey)
    lift = _SHARE * (light.clip(-_UNSURE, _UNSURE) - light)
    gain = np.exp(lift.clip(np.minimum(room, 0), np.maximum(room, 0)))
    result = np.multiply(colour, grown_to(gain, colour.shape[1:], wrap), order="C")
    return np.minimum(result, 1, out=result)


def without_sheen(colour: Array) -> Array | None:
    """None unless a surface of one strong colour has a white veil over some of it.

    Sheen adds to all channels alike (Shafer 1985), so it leaves their differences as they are.
    A pale patch of the material itself has smaller ones.
    """
    step = max(1, round(side_of(colour) / (_CELLS * _CELL_SIDE)))
    light = shrunk(colour, step) ** _GAMMA
    if min(light.shape[1:]) < 4 * _CELL_SIDE:
        return None
    rows, columns = (side // _CELL_SIDE for side in light.shape[1:])
    cells = light[:, : rows * _CELL_SIDE, : columns * _CELL_SIDE].reshape(3, rows, _CELL_SIDE, columns, -1)
    means = np.median(cells, (2, 4))
    white = means.min(0)
    tints = means - white
    chroma = tints.max(0) + np.float32(1e-4)
    hues = tints / (np.linalg.norm(tints, axis=0) + 1e-6)
    whiteness = float(np.quantile(white / chroma, 0.25))  # of the surface itself
    if np.linalg.norm(hues.mean((1, 2))) < _ONE_HUE or 1 / (1 + whiteness) < _SATURATED:
        return None
    usual = float(np.median(chroma))
    keeps_chroma = ((chroma / usual - 0.55) / 0.25).clip(0, 1)
    veil = smoothed(np.maximum(white - whiteness * chroma, 0) * keeps_chroma, 1)
    if np.quantile(veil, 0.95) < _NOTICEABLE * usual + 0.5 * whiteness * usual:
        return None
    # Sheen is smooth, and the surface under it has the same hue as elsewhere. Stains and grain are not so.
    covered = veil > 0.5 * np.quantile(veil, 0.95)
    if (white - smoothed(white, 2))[covered].std() > _SMOOTH * veil[covered].mean():
        return None
    if np.linalg.norm(hues[:, covered].mean(1) - hues[:, ~covered].mean(1)) > _SAME_HUE:
        return None
    down, across = ((np.arange(side) + 0.5) / (step * _CELL_SIDE) - 0.5 for side in colour.shape[1:])
    result = np.empty(colour.shape, np.float32)
    for top in range(0, len(down), _STRIP):
        strip = colour[:, top : top + _STRIP] ** np.float32(_GAMMA)
        strip -= np.minimum(interpolated(veil, down[top : top + _STRIP], across), 0.97 * strip.min(0))
        result[:, top : top + _STRIP] = strip ** np.float32(1 / _GAMMA)
    return result
