"""Reading relief from colour with the network, over a pyramid of the picture.

The network sees about 150 pixels around it. Run at several sizes, it finds both a stone and its grain.
"""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...readers.pictures.raster import sample
from .network import ReliefNetwork
from .pyramid import grown_to, halved, local_mean, side_of
from .unet import COLOUR_FLOOR, CONTRAST_FLOOR, LIGHT_GAIN

_LARGEST, _SMALLEST = 1200, 90  # pixels: the sides between which the network is run
_NEIGHBOURHOOD = 40  # pixels, over which colour is standardised: as much as a training crop
_RISE = 1.15  # of each level's height over that of the next finer one
_GUIDE_SIGMA, _GUIDE_FLOOR = 2.0, 0.02  # of the local fit of height to brightness: pixels, and log colour
_GUIDE_GAIN = 0.6
_GRAIN = 45  # over a level's side: the height of its grain
_ROUGH_HOLLOWS = 0.5  # dust and mortar lie there


@dataclass(frozen=True, eq=False)
class Estimate:
    """Planes around 0, which spread by about 1 where the relief is plain to see and by less elsewhere.

    The height has the picture's size. The others may be smaller.
    """

    height: Array
    occlusion: Array  # lower in hollows
    roughness: Array
    light: Array  # the logarithm of the gain by which small shadows and glints changed the sRGB colour


def estimate(colour: Array, wrap: bool, network: ReliefNetwork) -> Estimate:
    """`colour` is sRGB [3, height, width]."""
    greys, levels = [], []  # from the finest to the coarsest
    while True:
        greys.append(log_grey(colour))
        if side_of(colour) <= _LARGEST:
            levels.append(network(_standardised(np.log(colour + np.float32(COLOUR_FLOOR)), wrap), wrap))
        if levels and side_of(colour) < 2 * _SMALLEST:
            break
        colour = halved(colour, wrap)
    skipped = len(greys) - len(levels)
    height, occlusion, roughness, light = _merged(levels, greys[skipped:], wrap)
    roughness -= _ROUGH_HOLLOWS * occlusion
    for plane in (height, occlusion, roughness):  # a regression is timid, so half of its caution is undone
        plane /= np.sqrt(sample(plane).std() + np.float32(0.01))
    height += _grain(greys[skipped], wrap)
    for level in reversed(range(skipped)):
        height = _guided_doubling(height, greys[level + 1], greys[level], wrap)
        height += _grain(greys[level], wrap)
    return Estimate(height, occlusion, roughness, light / np.float32(LIGHT_GAIN))


def log_grey(colour: Array) -> Array:
    grey = colour[0] + colour[1]
    grey += colour[2]
    grey *= np.float32(1 / 3)
    grey += np.float32(COLOUR_FLOOR)
    return np.log(grey, out=grey)


def _standardised(log_colour: Array, wrap: bool) -> Array:
    centred = log_colour - local_mean(log_colour, _NEIGHBOURHOOD, wrap)
    variance = local_mean(np.einsum("cyx,cyx->yx", centred, centred) / 3, 1.5 * _NEIGHBOURHOOD, wrap)
    centred /= np.sqrt(np.maximum(variance, 0)) + np.float32(CONTRAST_FLOOR)
    return centred


def _merged(levels: list[Array], greys: list[Array], wrap: bool) -> Array:
    """The network's outputs at sizes that halve. Relief is summed, and the light is averaged band by band."""
    weights = (_RISE ** np.arange(len(levels))).astype(np.float32)
    weights /= weights.sum()
    merged = levels[-1]
    merged[:-1] *= weights[-1]
    for index in reversed(range(len(levels) - 1)):
        level = levels[index]
        merged[-1] = (merged[-1] - halved(level[-1], wrap)) / 2
        level[:-1] *= weights[index]
        level[0] += _guided_doubling(merged[0], greys[index + 1], greys[index], wrap)
        level[1:] += grown_to(merged[1:], level.shape[1:], wrap)
        merged = level
    return merged


def _grain(grey: Array, wrap: bool) -> Array:
    """The finest band of brightness as shallow relief, which a regression would smooth away."""
    detail = grey - grown_to(halved(grey, wrap), grey.shape, wrap)
    detail *= np.float32(1 / (np.median(np.abs(sample(detail))) * 4 + _GUIDE_FLOOR))
    return np.tanh(detail, out=detail) * np.float32(_GRAIN / side_of(grey))


def _guided_doubling(height: Array, coarse_grey: Array, grey: Array, wrap: bool) -> Array:
    """The height at the size of `grey`, whose detail rises or sinks as that just above it in scale does.

    This is a guided filter (He et al. 2010) on one band, so light mortar gets sharp edges and stays low.
    """
    pair = np.stack([height, coarse_grey])
    detail = pair - grown_to(halved(pair, wrap), height.shape, wrap)
    covariance, variance = local_mean(halved(detail * detail[1], wrap), _GUIDE_SIGMA, wrap)
    slope = _GUIDE_GAIN * covariance / (np.maximum(variance, 0) + np.float32(_GUIDE_FLOOR**2))
    result = grey - grown_to(coarse_grey, grey.shape, wrap)
    result *= grown_to(grown_to(slope, height.shape, wrap), grey.shape, wrap)
    result += grown_to(height, grey.shape, wrap)
    return result
