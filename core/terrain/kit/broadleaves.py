"""Broadleaf trees and shrubs: limbs that carry clumps of leaf cards."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from .conifers import far_trunk
from .materials import BARK_METRES
from .mesh import UP, Part, arcs, grid_triangles, joined, level_direction, part, tubes, unit

TREE_HEIGHT, SHRUB_HEIGHT = 13.0, 1.6
_FAR_COLOUR = np.array([0.19, 0.27, 0.065])
# A lobe of a distant crown: a hexagon with a peak above and below it.
_LOBE = np.concatenate([level_direction(np.arange(6) * np.pi / 3), [0.72 * UP, -0.6 * UP]])
_LOBE_FACES = np.array([face for a in range(6) for face in ([a, (a + 1) % 6, 6], [(a + 1) % 6, a, 7])])


@dataclass(frozen=True)
class _Crown:
    """An ellipsoid that clumps of leaves fill. Lengths are in metres."""

    radius: float
    bottom: float
    top: float
    tint: tuple[float, float, float]

    @property
    def middle(self) -> Array:
        return UP * (self.bottom + self.top) / 2

    @property
    def radii(self) -> Array:
        return np.array([self.radius, self.radius, (self.top - self.bottom) / 2])

    def clumps(self, rng: np.random.Generator, count: int, lowest: float, depth: float) -> Array:
        """Centres that are spread evenly over its surface above `lowest` (-1 to 1), and `depth` inside it."""
        heights = np.linspace(0.97, lowest, count)[:, None]
        around = level_direction(2.39996 * np.arange(count) + rng.normal(0, 0.3, count))
        directions = around * np.sqrt(1 - heights**2) + UP * heights
        return self.middle + directions * (self.radii - depth) * rng.uniform(0.68, 1.14, (count, 1))


TREES = (
    _Crown(5.4, 2.4, TREE_HEIGHT, (0.8, 0.92, 0.8)),
    _Crown(4.1, 2.8, TREE_HEIGHT + 1, (1.0, 1.0, 0.7)),
    _Crown(6.0, 2.2, TREE_HEIGHT - 1.5, (0.66, 0.8, 0.85)),
)
SHRUBS = (
    _Crown(1.15, -0.5, SHRUB_HEIGHT, (0.7, 0.8, 0.8)),
    _Crown(1.4, -0.5, SHRUB_HEIGHT - 0.4, (1.0, 0.88, 0.7)),
    _Crown(0.9, -0.2, SHRUB_HEIGHT + 0.4, (0.6, 0.72, 1.0)),
)


def broadleaf(variant: int, far: bool) -> tuple[Part, ...]:
    rng, crown = np.random.default_rng([2, variant]), TREES[variant]
    if far:
        return (joined([_far_crown(rng, crown, 5, -0.7, 0.72), far_trunk(0.4, crown.top * 0.7)]),)
    clumps = crown.clumps(rng, 34, -0.8, 1.5)
    return _wood(rng, crown, clumps), _leaves(rng, crown, clumps, 22, 1.65)


def shrub(variant: int, far: bool) -> tuple[Part, ...]:
    rng, crown = np.random.default_rng([3, variant]), SHRUBS[variant]
    if far:
        return (_far_crown(rng, crown, 4, -0.75, 0.9),)
    clumps = crown.clumps(rng, 13, -0.45, 0.45)
    roots = clumps * (0.12, 0.12, 0) - 0.3 * UP
    spines = arcs(roots, clumps * (0.3, 0.3, 0.7), clumps, 3)
    stems = tubes("bark", spines, np.tile([0.022, 0.014, 0.006], (len(clumps), 1)), 3, BARK_METRES, 0.7)
    return stems, _leaves(rng, crown, clumps, 13, 0.66)


def _wood(rng: np.random.Generator, crown: _Crown, clumps: Array) -> Part:
    """A trunk that leans a little, limbs to a few clumps, and a branch to each of the others."""
    heights = np.array([-1.2, 0.05, 0.45, 1.3, crown.bottom + 0.5, crown.middle[2], clumps[0, 2]])
    trunk = heights[:, None] * UP + (
        rng.normal(0, 0.07, (7, 3)) * (1, 1, 0) * heights[:, None] ** 2 / 9
    ).clip(-1, 1)
    radii = np.array([0.62, 0.48, 0.35, 0.3, 0.28, 0.15, 0.025])
    carried = np.arange(len(clumps)) % 4 == 2
    ends = clumps[carried]
    forks = np.maximum(crown.bottom - 0.2, 0.45 * ends[:, 2]) + rng.uniform(-0.3, 0.5, len(ends))
    starts = np.stack([np.interp(forks, heights, axis) for axis in trunk.T], 1)
    bends = starts + (ends - starts) * (0.6, 0.6, 0.35) + rng.normal(0, 0.3, ends.shape)
    limbs = arcs(starts, bends, ends, 5)
    joints, tips = np.concatenate([limbs[:, 1:4].reshape(-1, 3), trunk[4:]]), clumps[~carried]
    costs = np.linalg.norm(tips[:, None] - joints, axis=2) + 0.6 * joints[:, 2]  # branches tend upwards
    bases = joints[costs.argmin(1)]
    branches = arcs(bases, (bases + tips) / 2 + rng.normal(0, 0.3, tips.shape), tips, 3)
    grey = (0.9, 0.98, 1.0)
    return joined(
        [
            tubes("bark", trunk[None], radii[None], 10, BARK_METRES, grey),
            tubes(
                "bark", limbs, np.tile([0.16, 0.12, 0.09, 0.06, 0.02], (len(ends), 1)), 5, BARK_METRES, grey
            ),
            tubes("bark", branches, np.tile([0.06, 0.04, 0.015], (len(tips), 1)), 3, BARK_METRES, grey),
        ]
    )


def _leaves(rng: np.random.Generator, crown: _Crown, clumps: Array, each: int, side: float) -> Part:
    """`each` cards of that `side` grow out of every clump, and turn their faces outwards and to the sky."""
    centres = clumps.repeat(each, 0)
    outward = unit(centres - crown.middle)
    offsets = unit(rng.normal(size=centres.shape) + 0.45 * outward) * (1, 1, 0.6)
    facing = unit(0.6 * offsets + 0.45 * outward + 0.6 * UP + rng.normal(0, 0.4, centres.shape))
    across = unit(np.cross(offsets + rng.normal(0, 0.3, centres.shape), facing))
    along = np.cross(facing, across)
    uvs = np.array([[0, 1], [1, 1], [0, 0], [1, 0]])
    corners = across[:, None] * (uvs[:, :1] - 0.5) + along[:, None] * (0.75 - uvs[:, 1:])
    sides = side * rng.uniform(0.8, 1.2, (len(centres), 1, 1))
    positions = (centres + offsets * side * 0.5)[:, None] + corners * sides
    from_middle = (positions - crown.middle) / crown.radii
    normals = unit(from_middle) + 0.7 * unit(positions - centres[:, None]) + 0.45 * UP
    exposure = np.linalg.norm(from_middle, axis=2, keepdims=True).clip(0, 1) + 0.2 * from_middle[..., 2:]
    hues = (rng.uniform(0.85, 1.1, (len(clumps), 1, 1)) ** (1.6, 1, 0.6)).repeat(each, 0)
    colours = (0.4 + 0.58 * exposure) * hues * crown.tint
    return part("leaves", positions, normals, uvs, colours, grid_triangles(2, 2))


def _far_crown(rng: np.random.Generator, crown: _Crown, lobes: int, lowest: float, share: float) -> Part:
    """Overlapping lobes that lean outwards, and are shaded as if they were round."""
    size = share * crown.radii.mean()
    centres = crown.clumps(rng, lobes, lowest, 0.5 * crown.radii.mean())
    axes = unit((centres - crown.middle) / crown.radii * (1.6, 1.6, 0) + UP)
    across = unit(np.cross(axes, rng.normal(size=axes.shape)))
    directions = _LOBE @ np.stack([across, np.cross(axes, across), axes], 1)
    positions = centres[:, None] + directions * size * rng.uniform(0.85, 1.15, (lobes, len(_LOBE), 1))
    from_middle = (positions - crown.middle) / crown.radii
    shade = (0.8 + 0.3 * from_middle[..., 2:]) * rng.uniform(0.85, 1.15, (lobes, 1, 1))
    uvs = _LOBE[:, :2] * 0.4 + rng.random((lobes, 1, 2))
    normals = directions + unit(from_middle) + 0.3 * UP
    return part("crown", positions, normals, uvs, shade * crown.tint * _FAR_COLOUR, _LOBE_FACES)
