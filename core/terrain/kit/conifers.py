"""Spruces: a straight trunk with drooping boughs, each of which is a folded card."""

import numpy as np

from ...base.arrays import Array
from .materials import BARK_METRES
from .mesh import UP, Part, grid_triangles, joined, level_direction, part, tubes, unit

HEIGHT = 16.0
# For each variant: the crown's radius in metres, the share of the trunk that is bare, and the needles' tint.
SHAPES = ((3.1, 0.15, (0.85, 0.95, 0.85)), (2.6, 0.27, (0.72, 0.88, 1.0)), (3.3, 0.38, (1.0, 1.0, 0.72)))
_BOUGHS, _DEAD_BOUGHS, _TIERS = 165, 14, 5
_GOLDEN_ANGLE = 2.39996
_FAR_COLOUR = np.array([0.11, 0.18, 0.07])


def conifer(variant: int, far: bool) -> tuple[Part, ...]:
    rng = np.random.default_rng([1, variant])
    radius, bare, tint = SHAPES[variant]
    if far:
        return (_far_tree(rng, radius, bare, np.array(tint)),)
    heights = np.array([-1.2, 0.05, 0.5, 1.6, 5, 10, HEIGHT - 0.5])
    radii = np.array([0.44, 0.33, 0.25, 0.215, 0.17, 0.1, 0.012])
    trunk = tubes("bark", (heights[:, None] * UP)[None], radii[None], 9, BARK_METRES, (0.95, 0.85, 0.8))
    return joined([trunk, _dead_boughs(rng, bare)]), _boughs(rng, radius, bare, np.array(tint))


def _reach(along: Array) -> Array:
    """The crown's radius as a share of its greatest, from its foot at 0 to its top at 1."""
    return (1.04 - along) ** 0.85 * np.minimum(1, 0.75 + 2.5 * along)


def _boughs(rng: np.random.Generator, radius: float, bare: float, tint: Array) -> Part:
    shape = (_BOUGHS, 1, 1, 1)  # a bough, a row along it, a column across it, and the axis
    along = (1 - np.linspace(1, 0, _BOUGHS) ** 0.85).reshape(shape)
    outward = level_direction(_GOLDEN_ANGLE * np.arange(_BOUGHS) + rng.normal(0, 0.35, _BOUGHS))[
        :, None, None
    ]
    length = 0.3 + radius * _reach(along) * rng.uniform(0.68, 1.2, shape)
    t = np.array([0, 0.55, 1]).reshape(-1, 1, 1)
    across = np.array([-1, 0, 1]).reshape(-1, 1)
    # Low boughs hang and lift their tips, and the youngest point upwards.
    rise = (-0.62 + 0.8 * along + 1.1 * along**8 + rng.normal(0, 0.1, shape)) * t + 0.24 * t**3
    sideways = unit(np.cross(UP, outward) + UP * rng.normal(0, 0.28, shape))
    fold = np.abs(across) * rng.uniform(0.14, 0.3, shape)
    base = UP * (HEIGHT - 0.7) * (bare + (1 - bare) * along)
    positions = base + length * (outward * t + UP * (rise - fold) - sideways * across * 0.34)
    shade = (0.5 + 0.5 * t) * (0.8 + 0.2 * along) * rng.uniform(0.78, 1.12, shape) + 0 * across
    normals = outward * (0.3 + t) + UP * 0.75 - sideways * across * 0.35
    uvs = np.concatenate(np.broadcast_arrays(0.5 + across / 2, 1 - t), -1).reshape(-1, 2)
    values = (one.reshape(_BOUGHS, -1, 3) for one in (positions, normals, shade * tint))
    return part("needles", next(values), next(values), uvs, next(values), grid_triangles(3, 3))


def _dead_boughs(rng: np.random.Generator, bare: float) -> Part:
    starts = UP * rng.uniform(1.3, 2 + bare * HEIGHT, (_DEAD_BOUGHS, 1))
    ends = starts + (level_direction(rng.uniform(0, 7, _DEAD_BOUGHS)) - 0.25 * UP) * rng.uniform(
        0.5, 1.5, (_DEAD_BOUGHS, 1)
    )
    radii = np.tile([0.024, 0.006], (_DEAD_BOUGHS, 1))
    return tubes("bark", np.stack([starts, ends], 1), radii, 3, BARK_METRES, 0.7)


def _far_tree(rng: np.random.Generator, radius: float, bare: float, tint: Array) -> Part:
    """Tiers of ragged skirts, on a trunk of three triangles."""
    points = 10
    along = np.linspace(0, 0.76, _TIERS).reshape(-1, 1, 1)
    outward = level_direction(
        np.linspace(0, 2 * np.pi, points, endpoint=False) + rng.uniform(0, 7, (_TIERS, 1))
    )
    tip = (np.arange(points) % 2)[:, None]
    reach = radius * _reach(along) * (0.52 + 0.55 * tip) * rng.uniform(0.85, 1.15, (_TIERS, points, 1))
    rim = UP * (HEIGHT * (bare + (1 - bare) * along) - 0.42 * reach) + outward * reach
    apex = UP * HEIGHT * np.minimum(1, bare + (1 - bare) * (along + 0.4))
    positions = np.concatenate([apex, rim], 1)
    normals = np.concatenate([np.broadcast_to(UP, apex.shape), outward + 0.6 * UP], 1)
    shade = np.concatenate([[[0.6]], 0.6 + 0.55 * tip]) * (0.85 + 0.3 * along)
    uvs = (
        np.stack([positions[..., 0] + 0.6 * positions[..., 1], positions[..., 2] + positions[..., 1]], -1) / 9
    )
    fan = np.array([[0, 1 + one, 1 + (one + 1) % points] for one in range(points)])
    skirts = part("crown", positions, normals, uvs, shade * tint * _FAR_COLOUR, fan)
    return joined([skirts, far_trunk(0.33, 0.6 * HEIGHT)])


def far_trunk(radius: float, height: float) -> Part:
    """A spike that wears the crown's material, so that a distant tree is one draw."""
    outward = level_direction(np.array([0, 2.1, 4.2]))
    positions = np.concatenate([radius * 1.4 * outward - 1.5 * UP, [height * UP]])
    triangles = np.array([[0, 1, 3], [1, 2, 3], [2, 0, 3]])
    return part("crown", positions[None], np.concatenate([outward, [UP]]), 0.5, (0.16, 0.12, 0.09), triangles)
