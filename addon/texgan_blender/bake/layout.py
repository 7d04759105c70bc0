"""Judging a UV layout: its overlaps, tiles and texel density. It knows no `bpy`."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..engine import api

_TRIAL_SIDE = 768  # texels on which overlaps and coverage are counted
_TOLERANCE = 0.002  # the share of the area that may overlap, or have no UVs
_BORDER = 1e-3  # of a tile, by which a face may stick out of it


@dataclass(frozen=True, eq=False)
class Layout:
    """Triangles in space and in a UV map."""

    points: Any  # [triangles, 3, 3]
    uv: Any  # [triangles, 3, 2]

    @cached_property
    def areas(self) -> Any:
        sides = self.points[:, 1:] - self.points[:, :1]
        return np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1) / 2

    @cached_property
    def uv_areas(self) -> Any:
        return abs(np.linalg.det(self.uv[:, 1:] - self.uv[:, :1])) / 2

    @cached_property
    def tiles(self) -> list[api.baking.Tile]:
        """The UDIM tiles that it uses."""
        return [(u, v) for u, v in np.unique(self._homes[self.uv_areas > 0], axis=0).tolist()]

    @property
    def span(self) -> int:
        """The side of the least square of tiles that holds it."""
        return 1 + max(map(max, self.tiles))

    @cached_property
    def _homes(self) -> Any:
        return np.floor(self.uv.mean(1)).astype(int)

    def is_unique(self) -> bool:
        """Whether each triangle has a part of one UDIM tile to itself."""
        if not np.isfinite(self.uv).all():
            return False
        mapped = self.uv_areas > 1e-5 * self.areas * self.uv_areas.sum() / self.areas.sum()
        if self.areas[~mapped].sum() > _TOLERANCE * self.areas.sum():
            return False
        homes = self._homes[mapped]
        if (
            homes.min() < 0
            or homes.max() > 9
            or abs(self.uv[mapped] - homes[:, None] - 0.5).max() > 0.5 + _BORDER
        ):
            return False
        if self.uv_areas.sum() > 1.01 * len(self.tiles):
            return False
        side = _TRIAL_SIDE * min(self.span, 3)
        _, texels = api.baking.fragments(self.uv * (side / self.span), side, side)
        return bool(len(texels) and (np.bincount(texels) > 1).sum() <= _TOLERANCE * len(texels))

    def density(self) -> float:
        """UV units for each unit of length, in the blurrier direction: the median over the surface."""
        sound = self.uv_areas > 0
        steps, sides = (at[sound, 1:] - at[sound, :1] for at in (self.uv, self.points))
        tangents = np.linalg.solve(steps, sides)
        stretch = np.linalg.eigvalsh(tangents @ tangents.swapaxes(1, 2))[:, 1]
        order = np.argsort(stretch)
        totals = self.areas[sound][order].cumsum()
        return float(stretch[order[np.searchsorted(totals, totals[-1] / 2)]] ** -0.5)


def bounds(groups: Any, values: Any) -> tuple[Any, Any]:
    """The least and the greatest of [count, width] values, for each group."""
    order = np.argsort(groups, kind="stable")
    starts = np.searchsorted(groups[order], np.arange(groups.max() + 1))
    return np.minimum.reduceat(values[order], starts), np.maximum.reduceat(values[order], starts)
