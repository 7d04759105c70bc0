"""Where each kind of plant and rock occurs by nature, before the user's rules."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Array
from ..grid import ramp
from ..layers.site import Site

_LONE_TREES = 0.005  # the density of trees on open ground
_THINNING = 0.3  # the share of the heights below the tree line in which the woods thin out
_LEAST_THINNING = 40.0  # in metres
_STREAM_FLOWS = (0.3, 0.55)  # the flows between which a gully comes to be a stream's bed


@dataclass(frozen=True, eq=False)
class Habitat:
    """A part of the land. Each array is [rows, columns]."""

    site: Site
    layers: Mapping[str, Array]  # the weights of the terrain's layers, by their roles
    stands: Array  # [2, rows, columns]: noise of spread 1, in patches about 170 m across
    clumps: Array  # [2, rows, columns]: the same, about 25 m across
    plants: Mapping[str, float]  # how well each kind suits the land, 0 to 1
    lowest: float  # in metres
    tree_line: float
    has_woods: bool  # whether the land's forest floor layer says where they are

    @cached_property
    def vigour(self) -> Array:
        """1 where trees thrive, falling to 0 at the tree line."""
        band = max(_LEAST_THINNING, _THINNING * (self.tree_line - self.lowest))
        return ramp(self.site.height, self.tree_line + 0.1 * band, self.tree_line - band)

    def densities(self) -> dict[str, Array]:
        """For each kind of the kit, the share of its candidate places that it takes."""
        site, vigour = self.site, self.vigour
        ground, loose, rock, snow, bank, beach = (
            self.layers.get(role, np.float32(0))
            for role in ("ground", "loose", "rock", "snow", "river_bank", "beach")
        )
        woods = self._woods(vigour)
        meadow = ground if self.has_woods else ground * (1 - woods)
        thickets = ramp(self.clumps[0] + 0.6 * self.stands[0], 0.6, 1.9)
        boulder_fields = ramp(self.clumps[1], -0.6, 1.4)

        gaps = ramp(self.clumps[1], 1.1, 1.8)
        trees = ramp(woods, 0.25, 0.8) * (0.85 - 0.7 * gaps) * (0.35 + 0.65 * vigour)
        trees += meadow * vigour * _LONE_TREES * (1 + 8 * thickets)
        trees *= max(self.plants["conifer"], self.plants["broadleaf"])
        conifers = self._conifer_share()

        edges = 4 * woods * (1 - woods)
        timberline = 4 * vigour * (1 - vigour)
        shrubs = 0.4 * edges + 0.1 * woods + 0.08 * bank + 0.05 * loose * thickets
        shrubs += meadow * (0.012 + thickets * (0.3 + 0.3 * timberline))
        shrubs *= ramp(
            site.height, self.tree_line + 0.25 * (self.tree_line - self.lowest) + 50, self.tree_line
        )

        streams = ramp(site.flow, *_STREAM_FLOWS) * ramp(site.slope, 1, 6)
        rocks = 0.4 * site.scree + 0.35 * streams + 0.15 * bank + 0.06 * (loose + rock)
        rocks = rocks * (0.15 + boulder_fields) * (1 - 0.8 * beach) + 0.02 * boulder_fields**2
        found = {
            "conifer": trees * conifers,
            "broadleaf": trees * (1 - conifers),
            "shrub": shrubs * self.plants["shrub"],
            "rock": rocks * (1 - snow) * self.plants["rock"],
            "grass": (meadow + 0.15 * woods + 0.15 * bank) * self.plants["grass"],
            "stone": 0.8 * (loose + bank) + 0.3 * rock + 0.12 * woods + 0.05 * (meadow + beach),
        }
        return {kind: values.clip(0, 1) for kind, values in found.items()}

    def _woods(self, vigour: Array) -> Array:
        if self.has_woods:
            return self.layers["forest_floor"]
        site = self.site
        favour = site.woods + 0.6 * site.hollow + 2.5 * (vigour - 1)
        return self.layers["ground"] * ramp(favour, -0.35, 0.25) * ramp(vigour, 0, 0.15)

    def _conifer_share(self) -> Array:
        """Conifers take the high and dry ground, and the two kinds meet in stands."""
        conifer, broadleaf = self.plants["conifer"], self.plants["broadleaf"]
        if not conifer or not broadleaf:
            return np.full_like(self.site.height, conifer > 0)
        altitude = ((self.site.height - self.lowest) / max(self.tree_line - self.lowest, 1)).clip(0, 1)
        favour = 2 * (altitude - 0.35) - (self.site.moisture - 0.5) + 0.55 * self.stands[1]
        favour += 2 * (conifer - broadleaf) / (conifer + broadleaf)
        return 0.04 + 0.92 * ramp(favour, -0.5, 0.5)
