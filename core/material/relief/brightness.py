"""Relief by the plain rule that what is dark lies deep."""

import numpy as np

from ...base.arrays import Array
from ...base.grids import enlarged, shrunk, smoothed

_COARSEST = 24  # cells across the widest band of brightness that is taken for relief
_RISE = 1.45  # of each band's height over the next finer one's
_JOINT_SKEW = 0.6  # of the brightness across courses, from which its light lines are taken for mortar


def height_from_brightness(colour: Array, wrap: bool) -> Array:
    """From sRGB [3, height, width], with a mean of 0 and a deviation of 1."""
    red, green, blue = colour
    grey = np.float32(0.3) * red + np.float32(0.55) * green + np.float32(0.15) * blue
    if _has_light_joints(grey):
        np.negative(grey, out=grey)
    height = _bands(grey, wrap)
    sample = height[::4, ::4]
    height -= sample.mean()
    height /= sample.std() + np.float32(1e-6)
    return height


def _bands(grey: Array, wrap: bool) -> Array:
    """The sum of the brightness's bands, of which the wider stand higher."""
    if min(grey.shape) < 2 * _COARSEST:
        return np.zeros_like(grey)
    half = shrunk(grey, 2)
    coarser = _RISE * _bands(half, wrap) - smoothed(half, 1, wrap)
    return grey + enlarged(coarser, *grey.shape, wrap=wrap)


def _has_light_joints(grey: Array) -> bool:
    """Whether thin light lines run through the picture, as mortar and grout do."""
    small = shrunk(grey, max(1, min(grey.shape) // 400))
    fine = small - smoothed(small, min(small.shape) / 24)
    profile = max((fine.mean(axis) for axis in (0, 1)), key=np.std)
    return bool(profile.std() > 0.3 * fine.std() and (profile**3).mean() > _JOINT_SKEW * profile.std() ** 3)
