"""The values of each channel that tanh's -1..1 stands for.

The papers' photos fill that range. A dark or even map would fill a tenth of it, and the discriminator
would then judge the mean colour and never the grain.
"""

from torch import Tensor

from ...parts.weights import Weights

RANGE = "range"  # its part of a checkpoint
_DEVIATIONS, _LEAST_REACH = 4.0, 0.02


def range_of(pixels: Tensor) -> Weights:
    """For [channels, count] in 0..1: each channel's mean, and the distance from it that tanh's 1 means."""
    return {"centre": pixels.mean(1), "reach": (_DEVIATIONS * pixels.std(1)).clamp(min=_LEAST_REACH)}
