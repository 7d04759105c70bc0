"""Shading for the critic, which reads three colour channels and would otherwise never see the relief."""

import math

import torch
from torch import Tensor

from ...maps.kinds import channel_slices

_AMBIENT = 0.2  # the share of the light that comes from the sky
_ELEVATIONS = (math.radians(27), math.radians(43))
# From above the picture, round to its left. The critic is not told the azimuth, so under a sun that went
# all the way round it could not tell a bump from a dent, nor true normals from rotated ones.
_AZIMUTHS = (math.radians(75), math.radians(195))
_GOLDEN_STEP = (math.sqrt(5) - 1) / 2  # a running mean over a few steps then covers the whole arc
_LEAST_CONTRAST, _MOST_GAIN = 0.08, 4.0
_GAMMA = 2.2


def _gain_for(colour: Tensor) -> float:
    contrast = float(colour.var((2, 3)).mean().sqrt())
    return min(_MOST_GAIN, max(1.0, _LEAST_CONTRAST / (contrast + 1e-6)))


class Lighting:
    """Shades crops of `maps` under a low sun that moves with each call.

    Under one fixed light, a generator would paint the shading into its colour map. `pixels` is a sample
    [channels, count] of the exemplar. If that is pale and even, as plaster is, every view of it is
    stretched in contrast, since ResNet hardly responds to it otherwise.
    """

    def __init__(self, maps: tuple[str, ...], pixels: Tensor) -> None:
        self._normal = channel_slices(maps).get("normal")
        self._turn = 0.0  # of the way along the arc
        sample = pixels[None, :, :, None]
        self._mean = sample[:, :3].mean((2, 3), keepdim=True)
        self._gains = {False: _gain_for(sample[:, :3]), True: _gain_for(self._shaded(sample))}

    def view(self, crop: Tensor, lit: bool) -> Tensor:
        """The sRGB picture that the critic sees of `crop` [1, channels, height, width]."""
        colour = self._shaded(crop) if lit else crop[:, :3]
        return self._mean + self._gains[lit] * (colour - self._mean)

    def _shaded(self, crop: Tensor) -> Tensor:
        """Lambert's law, scaled so that a flat surface keeps its colour."""
        if self._normal is None:
            return crop[:, :3]
        self._turn = (self._turn + _GOLDEN_STEP) % 1
        azimuth = _AZIMUTHS[0] + self._turn * (_AZIMUTHS[1] - _AZIMUTHS[0])
        elevation = float(torch.empty(()).uniform_(*_ELEVATIONS))
        x, y = torch.split(2 * crop[:, self._normal] - 1, 1, 1)
        z = (1 - x.square() - y.square()).clamp_min(0.04).sqrt()
        sun = z + (x * math.cos(azimuth) + y * math.sin(azimuth)) / math.tan(elevation)
        return crop[:, :3] * (_AMBIENT + (1 - _AMBIENT) * sun.relu()) ** (1 / _GAMMA)
