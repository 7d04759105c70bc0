"""Keeping large blotches upright.

A critic sees only a few of them in a crop, so nothing stops the coarsest layers from drifting into a slant.
Kernels that equal their own mirror image cannot have one.
"""

import numpy as np
import torch

from ....readers.exemplar.filters import blur
from ...parts.weights import Weights
from ...subject.subject import Subject

_SHRINK, _SIGMA = 4, 2  # together, what a cell of the coarsest layers can tell apart
_MOST_SLANT = 0.15  # the correlation of the slopes along x and y; chance gives about 0.05
_COARSEST = ("s64.conv", "s32.conv")
_PULL = 0.04  # a step. A model that is trained already needs time to do without its slant


def is_upright(subject: Subject) -> bool:
    """Whether the exemplars have no pattern, and no slant of their own at large scale."""
    for exemplar in subject.exemplars:
        brightness = exemplar.maps["color"][::_SHRINK, ::_SHRINK].mean(2, keepdims=True)
        down, across = np.gradient(blur(brightness, _SIGMA, exemplar.tileable)[..., 0])
        if abs((down * across).mean()) > _MOST_SLANT * down.std() * across.std():
            return False
    return not subject.harmonics


@torch.no_grad()
def pull_upright(weights: Weights) -> None:
    for name, weight in weights.items():
        if name.startswith(_COARSEST) and weight.ndim == 4:
            weight.lerp_(weight.flip(3), _PULL / 2)
