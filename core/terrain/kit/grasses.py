"""Patches of grass, about a metre across: tufts of curved blades, which need no transparency."""

import numpy as np

from ...base.arrays import Array
from .mesh import UP, Part, joined, level_direction, part

GRASS_COLOUR = (0.12, 0.17, 0.04)  # about its mean in linear light, for tinting it to the ground
STRAW_COLOUR = (0.17, 0.17, 0.065)  # the brightest that a tuft is tinted, or it would glow on sand
# For each variant: its height in metres, the share of its blades that are dry, and the colour of any flowers.
SHAPES = ((0.19, 0.08, None), (0.29, 0.14, None), (0.42, 0.25, None), (0.27, 0.08, (0.85, 0.8, 0.5)))
_DRY = np.array([0.22, 0.21, 0.085])
_BLADE = np.array([[0, 1, 3], [0, 3, 2], [2, 3, 4]])


def grass(variant: int, far: bool) -> tuple[Part, ...]:
    rng = np.random.default_rng([5, variant])
    height, dry, flowers = SHAPES[variant]
    tufts, each, width = (12, 4, 0.028) if far else (22, 12, 0.0065)
    count = tufts * each
    centres = level_direction(2.39996 * np.arange(tufts)) * 0.6 * np.sqrt(rng.random((tufts, 1)))
    outward = level_direction(rng.uniform(0, 2 * np.pi, (count, 1)))
    lengths = (
        height * rng.uniform(0.55, 1.3, (tufts, 1, 1)).repeat(each, 0) * rng.uniform(0.5, 1.1, (count, 1, 1))
    )
    lean = rng.uniform(0.1, 1.0, (count, 1, 1))
    t = np.array([0, 0, 0.6, 0.6, 1])[:, None]
    sideways = np.cross(UP, outward) * np.array([-1, 1, -0.8, 0.8, 0])[:, None] * width
    roots = centres.repeat(each, 0)[:, None] + outward * lean * 0.07 - 0.03 * UP
    positions = roots + sideways + lengths * (outward * lean * t**2 + UP * (1.15 * t - 0.4 * lean * t**3))
    hues = np.where(rng.random((count, 1, 1)) < dry, _DRY, GRASS_COLOUR) * rng.uniform(
        0.8, 1.25, (count, 1, 1)
    )
    colours = hues * (0.6 + t * (0.75, 0.6, 0.5))
    normals = UP + 0.35 * outward
    if far:
        return (
            part(
                "grass", positions[:, [0, 1, 4]], normals, 0.5, colours[:, [0, 1, 4]], np.array([[0, 1, 2]])
            ),
        )
    blades = part("grass", positions, normals, 0.5, colours, _BLADE)
    return (joined([blades, _flowers(positions[::44, 4], flowers)]) if flowers else blades,)


def _flowers(tips: Array, colour: tuple[float, float, float]) -> Part:
    petals = level_direction(np.arange(5) * 2 * np.pi / 5) * 0.015
    petals[:, 2] = 0.5 * petals[:, 0]
    return part("grass", tips[:, None] + petals, UP, 0.5, colour, np.array([[0, 1, 2], [0, 2, 3], [0, 3, 4]]))
