"""The land's overall colour: its layers' mean colours, varied from place to place."""

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Array
from ...base.streams import TerrainStream
from ...inference.field.noise import uniform
from ...maps.colour import to_linear, to_srgb
from .layers import Layer
from .site import Site

# Shifts of colour, in the logarithm of linear red, green and blue.
_DRY = np.array([0.27, 0.13, 0.05], np.float32)  # of high, sunny and convex ground
_PALE = np.array([0.13, 0.13, 0.13], np.float32)
_PALE_STRATUM = np.array([0.24, 0.34, 0.40], np.float32)
_LUSH_BELOW, _DRIEST_AT = 0.3, 0.7  # altitudes
_DRYING = (3.0, -0.6, -1.5, 0.55)  # how much altitude, hollows, flow and the mottling dry the ground
_DAMP = 0.8  # how much darker a hollow is, in units of the mottling
_STONY = 0.25  # the share of the drying that shows on the layers above the first, which are seldom plants
_STRATA = 60  # bands of colour over the relief
_SHALLOWS, _DEEPS = (0.07, 0.12, 0.11), (0.008, 0.035, 0.055)  # linear
_CLEAR = 3.0  # metres of water that are halfway between those


def ground_colour(layers: Sequence[Layer], site: Site, weights: Array, water: Array | None) -> Array:
    """sRGB [3, height, width]. If there is a `water` mask, the water is painted onto the ground."""
    means = to_linear(np.array([layer.srgb for layer in layers])).astype(np.float32)
    variation = np.tensordot(np.array([layer.variation for layer in layers], np.float32), weights, 1)
    causes = (site.altitude.clip(0, _DRIEST_AT) - _LUSH_BELOW, site.hollow, site.flow, site.mottle[0])
    dry = np.add.reduce([weight * cause for weight, cause in zip(_DRYING, causes, strict=True)])
    dry *= _STONY + (1 - _STONY) * weights[0]
    pale = site.mottle[1] - _DAMP * site.hollow
    linear = np.tensordot(means.T, weights, 1)
    for plane, drier, paler in zip(linear, _DRY, _PALE, strict=True):
        plane *= np.exp(variation * (drier * dry + paler * pale))
    if any(layer.strata for layer in layers):
        banded = np.tensordot(np.array([layer.strata for layer in layers], np.float32), weights, 1)
        linear *= np.exp(_PALE_STRATUM[:, None, None] * (banded * _strata(site)))
    return to_srgb(linear if water is None else under_water(linear, water, site.depth))


def under_water(linear: Array, water: Array, depth: Array) -> Array:
    """Paint water of that `depth` in metres onto linear colours [3, height, width], in place."""
    clear = _CLEAR / (_CLEAR + depth.clip(0))
    for plane, shallow, deep in zip(linear, _SHALLOWS, _DEEPS, strict=True):
        plane += water * (deep + (shallow - deep) * clear - plane)
    return linear


def _strata(site: Site) -> Array:
    """-1 in the darkest beds of rock to 1 in the palest.

    It depends on the height alone, so they are level.
    """
    thickness, shade = uniform(site.survey.seed, TerrainStream.STRATA + 1, 2 * _STRATA).reshape(2, -1)
    tops = np.cumsum(0.2 + thickness**2)
    return np.interp(site.altitude, 1.2 * tops / tops[-1] - 0.1, 2 * shade - 1).astype(np.float32)
