"""Height, normal, roughness and occlusion for a photo, by plain means: what is dark lies deep."""

from dataclasses import replace

import numpy as np

from ....base.arrays import Array
from ....base.grids import enlarged, shrunk, smoothed
from ....readers.exemplar.load import Exemplar

_COARSEST = 24  # cells across the widest band of brightness that is taken for relief
_RISE = 1.45  # of each band's height over the next finer one's
_ROUGHNESS, _ROUGHNESS_SPREAD = 0.7, 0.06
_OCCLUSION = 0.16  # at one deviation below the surroundings
_JOINT_SKEW = 0.6  # of the brightness across courses, from which its light lines are taken for mortar


def with_estimates(exemplar: Exemplar) -> Exemplar:
    """For an exemplar that has neither height nor normal. Its own roughness and occlusion are kept."""
    red, green, blue = exemplar.maps["color"].transpose(2, 0, 1)
    grey = np.float32(0.3) * red + np.float32(0.55) * green + np.float32(0.15) * blue
    if _has_light_joints(grey):
        np.negative(grey, out=grey)
    height = _standard(relief_of(grey, exemplar.tileable))
    guesses = {
        "height": height,
        "roughness": (np.float32(_ROUGHNESS) - np.float32(_ROUGHNESS_SPREAD) * height).clip(0, 1),
        "ao": (np.float32(1 - _OCCLUSION / 2) + np.float32(_OCCLUSION) * height).clip(0, 1),
    }
    found = {name: values[..., None] for name, values in guesses.items() if name not in exemplar.maps}
    return replace(exemplar, maps=exemplar.maps | found, estimated=("normal", *found)).with_relief()


def relief_of(grey: Array, tileable: bool, levels: int = 16) -> Array:
    """Up to `levels` bands of the brightness, of which the wider stand higher."""
    if not levels or min(grey.shape) < 2 * _COARSEST:
        return np.zeros_like(grey)
    half = shrunk(grey, 2)
    coarser = _RISE * relief_of(half, tileable, levels - 1) - smoothed(half, 1, tileable)
    return grey + enlarged(coarser, *grey.shape, wrap=tileable)


def _standard(values: Array) -> Array:
    sample = values[::4, ::4]
    values -= sample.mean()
    values /= sample.std() + np.float32(1e-6)
    return values


def _has_light_joints(grey: Array) -> bool:
    """Whether thin light lines run through the picture, as mortar and grout do."""
    small = shrunk(grey, max(1, min(grey.shape) // 400))
    fine = small - smoothed(small, min(small.shape) / 24)
    profile = max((fine.mean(axis) for axis in (0, 1)), key=np.std)
    return bool(profile.std() > 0.3 * fine.std() and (profile**3).mean() > _JOINT_SKEW * profile.std() ** 3)
