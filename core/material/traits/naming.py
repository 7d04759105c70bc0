"""Plain names for the traits of users' models, from the change of colour that each makes."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...base.arrays import Array
from ...model.model import Trait

OPPONENT = np.array([[0.577, 0.577, 0.577], [-0.82, 1.63, -0.82], [1.41, 0.0, -1.41]], np.float32)
"""RGB -> light against dark, green against purple, orange against blue. The eye is keener on the last two."""

_TELLING = (0.5, 1, 0.7)  # most changes are also lighter or darker, so a hue makes the better name
_NAMED = (
    Trait("lightness", "dark", "light", wear=-1),
    Trait("green", "red or grey", "green", wear=1),
    Trait("warmth", "cool", "warm"),
)


def colour_trait(change: Array) -> tuple[Trait, int]:
    """The name for a change in opponent colour, and 1 or -1: whether the change gives more of it, or less."""
    main = int(np.abs(change * _TELLING).argmax())
    return _NAMED[main], 1 if change[main] >= 0 else -1


def distinct(traits: Iterable[Trait]) -> tuple[Trait, ...]:
    """A name that is already taken gets a number."""
    traits = list(traits)
    names = [trait.name for trait in traits]
    return tuple(
        replace(trait, name=f"{trait.name}_{before + 1}")
        if (before := names[:at].count(trait.name))
        else trait
        for at, trait in enumerate(traits)
    )
