"""What the artist decides of an estimated material, since no photo shows it."""

from dataclasses import dataclass
from typing import Literal, get_args

from ...base.errors import TexganError, unknown

Method = Literal["learnt", "brightness"]
MOST_STRENGTH = 10.0


@dataclass(frozen=True)
class SurfaceKind:
    description: str
    depth: float  # of the relief, against that of stone
    roughness: float
    variation: float  # of the roughness, for one deviation of the estimate
    metalness: float = 0.0


SURFACES = {
    "stone": SurfaceKind("Brick, rock, concrete and paving", 1.0, 0.8, 0.1),
    "ground": SurfaceKind("Soil, gravel, leaves and grass", 1.2, 0.9, 0.07),
    "bark": SurfaceKind("Bark, thatch and deeply weathered wood", 1.5, 0.88, 0.07),
    "plaster": SurfaceKind("Plaster, render and paper", 0.35, 0.88, 0.06),
    "wood": SurfaceKind("Planks and planed wood", 0.4, 0.62, 0.12),
    "fabric": SurfaceKind("Cloth, wool and carpet", 0.5, 0.95, 0.04),
    "leather": SurfaceKind("Leather and rubber", 0.3, 0.5, 0.12),
    "paint": SurfaceKind("Paint, varnish and plastic", 0.3, 0.4, 0.14),
    "metal": SurfaceKind("Bare metal", 0.3, 0.35, 0.14, metalness=1.0),
    "glazed": SurfaceKind("Glazed tiles, whose joints stay rough", 0.35, 0.16, 0.22),
    "polished": SurfaceKind("Polished stone, whose veins are flat", 0.04, 0.12, 0.04),
}


@dataclass(frozen=True, kw_only=True)
class ReliefOptions:
    """For a picture that has neither heights nor normals."""

    estimate: Method = "learnt"
    surface: str = "stone"  # a key of SURFACES
    invert: bool = False  # whether hollows become bumps
    coarse: float = 1.0  # the strength of stones, joints and folds
    fine: float = 1.0  # the strength of their grain

    def __post_init__(self) -> None:
        if self.estimate not in get_args(Method):
            raise unknown("--estimate", self.estimate, get_args(Method))
        if self.surface not in SURFACES:
            raise unknown("--surface", self.surface, SURFACES)
        for name in ("coarse", "fine"):
            if not 0 <= getattr(self, name) <= MOST_STRENGTH:
                raise TexganError(
                    f"--{name} {getattr(self, name)} is out of range. Give 0 to {MOST_STRENGTH:g}."
                )

    @property
    def kind(self) -> SurfaceKind:
        return SURFACES[self.surface]

    @property
    def gains(self) -> tuple[float, float]:
        """Of the coarse and of the fine relief, against the defaults."""
        depth = -self.kind.depth if self.invert else self.kind.depth
        return depth * self.coarse, depth * self.fine
