"""Losses on the fine octaves of all the maps together."""

import torch
from torch import Tensor
from torch.nn import functional

from .losses import remember

_MEMORY = 0.85
_NEIGHBOURS = ((0, 0), (0, 1), (1, 0), (1, 1))
_LEAST_SPREAD = 0.01  # in the palette's units; a flat map must not divide by zero
_LEAST_PYRAMID_SPREAD = 0.1  # or a smooth map's faint noise would outweigh the errors of all the others
_OCTAVES = 4


def finest_octave(maps: Tensor) -> Tensor:
    """What a binomial blur takes out of [batch, channels, h, w]; it is a pixel smaller on each side."""
    rows = maps[..., :-2, :] + 2 * maps[..., 1:-1, :] + maps[..., 2:, :]
    return maps[..., 1:-1, 1:-1] - (rows[..., :-2] + 2 * rows[..., 1:-1] + rows[..., 2:]) / 16


class Grain:
    """Of crops like `real`: each map's strength there, and how it goes with its neighbours and the others.

    The critic sees neither roughness nor height. This gives a dark speck its dent, and a dent its two slopes.
    """

    def __init__(self, real: Tensor, least_spread: float = _LEAST_SPREAD) -> None:
        self.spread = finest_octave(real).std((0, 2, 3)).clamp_min(least_spread)
        self._target = self._covariance(self.of(real))
        self.running = self._target.clone()

    def of(self, maps: Tensor) -> Tensor:
        """The finest octave, scaled so that the exemplar's has spread 1 in each channel."""
        return finest_octave(maps) / self.spread[:, None, None]

    @staticmethod
    def _covariance(octave: Tensor) -> Tensor:
        """It is symmetric, so only one of its factors carries a gradient, which is half of the whole."""
        planar = octave.contiguous()  # the products are quickest with each channel in one piece
        height, width = planar.shape[2] - 1, planar.shape[3] - 1
        shifted = torch.cat([planar[..., y : y + height, x : x + width] for y, x in _NEIGHBOURS], 1)
        samples = shifted.flatten(2)
        return (samples @ samples.detach().mT).mean(0) / (height * width)

    def loss(self, octave: Tensor) -> Tensor:
        """The error is that of a running mean, so that smooth places may stay smooth."""
        covariance = self._covariance(octave)
        error = remember(self.running, covariance, _MEMORY) - self._target
        return 2 * (error * covariance).sum() / (error.norm() * self._target.norm() + 1e-8)


class GrainPyramid:
    """A `Grain` for each of the finest octaves of crops like `real`."""

    def __init__(self, real: Tensor) -> None:
        self._grains = [Grain(level, _LEAST_PYRAMID_SPREAD) for level in _pyramid(real)]

    def loss(self, maps: Tensor) -> Tensor:
        levels = zip(self._grains, _pyramid(maps), strict=True)
        return torch.stack([grain.loss(grain.of(level)) for grain, level in levels]).mean()


def _pyramid(maps: Tensor) -> list[Tensor]:
    levels = [maps]
    while len(levels) < _OCTAVES:
        levels.append(functional.avg_pool2d(levels[-1], 2))
    return levels


def checkerboard(octave: Tensor, block: int) -> Tensor:
    """How much the places in a `block` of pixels differ on average. In a scan they do not."""
    side = min(octave.shape[2:]) // block * block
    means = functional.pixel_unshuffle(octave[..., :side, :side], block).mean((2, 3))
    return means.square().mean().add(1e-6).sqrt()
