"""The kinds of prop that the kit holds."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from math import inf

from ...base.errors import TexganError
from . import broadleaves, conifers, grasses, rocks
from .mesh import Part


@dataclass(frozen=True)
class Kind:
    build: Callable[[int, bool], tuple[Part, ...]]
    variants: int
    height: float  # in metres, at a size of 1
    near_metres: float  # beyond this distance the far mesh will do
    visible_metres: float  # and beyond this one it need not be drawn
    aligned: bool = False  # whether it tilts with the ground


KINDS = {
    "conifer": Kind(conifers.conifer, len(conifers.SHAPES), conifers.HEIGHT, 220, inf),
    "broadleaf": Kind(broadleaves.broadleaf, len(broadleaves.TREES), broadleaves.TREE_HEIGHT, 260, inf),
    "shrub": Kind(broadleaves.shrub, len(broadleaves.SHRUBS), broadleaves.SHRUB_HEIGHT, 110, 900),
    "rock": Kind(rocks.rock, len(rocks.SHAPES), 0.9, 70, 900, aligned=True),
    "grass": Kind(grasses.grass, len(grasses.SHAPES), 0.4, 16, 55, aligned=True),
    "stone": Kind(rocks.stone, len(rocks.SHAPES), 0.09, 12, 40, aligned=True),
}


@cache
def prop(kind: str, variant: int = 0, far: bool = False) -> tuple[Part, ...]:
    """The mesh of one plant or rock, with a part for each of its materials. It is always the same."""
    if kind not in KINDS:
        raise TexganError(
            f"The kit has no {kind!r}. Choose from {', '.join(KINDS)}, or give a mesh of your own."
        )
    return KINDS[kind].build(variant % KINDS[kind].variants, far)
