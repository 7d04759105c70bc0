"""From the layers' rules to their weights, and from those to the land's overall colour."""

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Array
from ...maps.colour import to_linear, to_srgb
from ..grid import ramp
from .layers import Layer
from .site import Site

_SLOPE_EDGE, _HEIGHT_EDGE = 5.0, 0.06  # how far to each side of a rule's limit the layer fades
_PULL, _RAGGED = 1.8, 0.45  # how many such fades a hollow and the mottling move that limit by
_STREAMS = (0.2, 0.5)  # the flows between which a gully comes to be a stream's bed
_STREAM_BED = 0.8  # how wet such a bed counts, beside a river's silt
_ADDED = (0.1, 0.9)  # the flow or scree that begins to add a layer, and that covers all
_ADDED_RAGGED = 0.6  # how much the mottling sways that
_LOOSE = 1  # the layer that roads are made of
# Each in the logarithm of linear red, green and blue.
_DRY = np.array([0.27, 0.13, 0.05], np.float32)  # what high, sunny and convex ground turns to
_LUSH_BELOW, _DRIEST_AT = 0.3, 0.7  # altitudes
_DRYING = (3.0, -0.6, -1.5, 0.55)  # how much altitude, hollows, flow and the mottling dry the ground
_DAMP = 0.8  # how much darker a hollow is, in units of the mottling
_STONY = 0.25  # of that, for the layers on the first, which are seldom plants
_PALE = np.array([0.13, 0.13, 0.13], np.float32)
_SHALLOWS, _DEEPS = (0.07, 0.12, 0.11), (0.008, 0.035, 0.055)  # linear
_CLEAR = 3.0  # metres of water that are halfway between those


def weights(layers: Sequence[Layer], site: Site) -> Array:
    """[layers, height, width], which sum to 1."""
    wet = np.maximum(site.silt, _STREAM_BED * ramp(site.flow, *_STREAMS))
    found, left = [], 1 - site.bare
    for number, layer in reversed(list(enumerate(layers))[1:]):
        assert layer.slope
        assert layer.height
        ragged = _RAGGED * site.mottle[number % 2]
        inside = np.minimum(
            _within(site.slope, layer.slope, 90, _SLOPE_EDGE),
            _within(site.altitude, layer.height, 1, _HEIGHT_EDGE),
        )
        cover = ramp(inside + np.float32(_PULL * (layer.hollows or 0)) * site.hollow + ragged, -1, 1)
        for amount, where in ((layer.flow, wet), (layer.scree, site.scree)):
            if amount:
                cover += ((amount > 0) - cover) * ramp(
                    abs(amount) * where * (1 + _ADDED_RAGGED * ragged), *_ADDED
                )
        found.append(left * cover)
        left = left - found[-1]
    shares = np.stack([left, *found[::-1]])
    shares[_LOOSE] += site.bare
    return shares


def _within(values: Array, limits: tuple[float, float], most: float, edge: float) -> Array:
    """How many fades inside the limits each value is. A limit at the end of the scale is none."""
    above = values - np.float32(limits[0] if limits[0] > 0 else -np.inf)
    below = np.float32(limits[1] if limits[1] < most else np.inf) - values
    return np.minimum(above, below) / np.float32(edge)


def colour(layers: Sequence[Layer], site: Site, shares: Array, water: Array, depth: Array) -> Array:
    """sRGB [3, height, width]. `water` is the share of each pixel that is under `depth` metres of it."""
    means = to_linear(np.array([layer.srgb for layer in layers])).astype(np.float32)
    variation = np.tensordot(np.array([layer.variation for layer in layers], np.float32), shares, 1)
    causes = (site.altitude.clip(0, _DRIEST_AT) - _LUSH_BELOW, site.hollow, site.flow, site.mottle[0])
    dry = np.add.reduce([weight * cause for weight, cause in zip(_DRYING, causes, strict=True)])
    dry *= _STONY + (1 - _STONY) * shares[0]
    pale = site.mottle[1] - _DAMP * site.hollow
    linear = np.tensordot(means.T, shares, 1)
    clear = _CLEAR / (_CLEAR + depth.clip(0))
    for plane, drier, paler, shallow, deep in zip(linear, _DRY, _PALE, _SHALLOWS, _DEEPS, strict=True):
        plane *= np.exp(variation * (drier * dry + paler * pale))
        plane += water * (deep + (shallow - deep) * clear - plane)
    return to_srgb(linear)


def control_bits(shares: Array) -> Array:
    """Terrain3D's control map: the two strongest layers and their blend, as the bits of a float32."""
    second, first = np.argsort(shares, 0, kind="stable")[-2:]
    weaker, stronger = np.sort(shares, 0)[-2:]
    # In the order of their numbers, so that the pair stays the same where one overtakes the other.
    upper = np.where(first > second, stronger, weaker) / (stronger + weaker)
    bits = (
        np.minimum(first, second) << 27
        | np.maximum(first, second) << 22
        | np.rint(255 * upper).astype(int) << 14
    )
    return bits.astype(np.uint32).view(np.float32)
