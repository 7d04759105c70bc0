"""Boulders and stones: a sphere that random planes have cut to a block with worn edges."""

import numpy as np

from ...base.arrays import Array
from .materials import ROCK_METRES
from .mesh import UP, Part, grid_triangles, part, unit

SHAPES = ((0.85, 0.7, 0.68), (1.0, 0.68, 0.46), (0.72, 0.62, 0.85), (0.9, 0.82, 0.58))  # radii in metres
_PLANES, _EDGE_SHARPNESS = 22, 26
# For each side of a cube, the directions of its columns, its rows and its outside.
_CUBE = np.array(
    [np.roll(np.eye(3), turn, 0) * [[sign], [1], [sign]] for turn in range(3) for sign in (1, -1)]
)


def rock(variant: int, far: bool) -> tuple[Part, ...]:
    return (_block(variant, 2 if far else 9, 1.0, 1.0),)


def stone(variant: int, far: bool) -> tuple[Part, ...]:
    return (_block(variant, 1 if far else 3, 0.1, 3.0),)


def _block(variant: int, cells: int, scale: float, grain: float) -> Part:
    """A cube of `cells` squares a side, pressed onto the block. `grain` makes its texture finer."""
    rng = np.random.default_rng([4, variant])
    planes = unit(
        np.concatenate([_CUBE[:, 2], np.zeros((_PLANES - 6, 3))]) * 4 + rng.normal(size=(_PLANES, 3))
    )
    planes /= rng.uniform(0.72, 1.0, (_PLANES, 1))
    waves, phases = rng.normal(0, 4.5, (3, 12)), rng.uniform(0, 7, 12)

    def surface(directions: Array) -> Array:
        directions = unit(directions)
        radii = ((directions @ planes.T).clip(0) ** _EDGE_SHARPNESS).sum(-1) ** (-1 / _EDGE_SHARPNESS)
        radii *= 1 + 0.011 * np.sin(directions @ waves + phases).sum(-1)
        return directions * radii[..., None] * SHAPES[variant]

    rows, columns = np.tan(np.mgrid[-1 : 1 : (cells + 1) * 1j, -1 : 1 : (cells + 1) * 1j] * np.pi / 4)
    directions = np.stack([columns.ravel(), rows.ravel(), np.ones(rows.size)], 1) @ _CUBE
    positions = surface(directions)
    east = unit(np.cross(directions, (0.21, 0.13, 0.97))) * 0.6 / cells
    north = np.cross(unit(directions), east)
    eastward, northward = (surface(directions + step) - surface(directions - step) for step in (east, north))
    normals = np.cross(eastward, northward)
    uvs = positions @ _CUBE[:, :2].transpose(0, 2, 1) * (1, -1) * scale * grain / ROCK_METRES
    height = positions[..., 2:] / SHAPES[variant][2]
    colours = np.clip(0.85 + 0.45 * height, 0.55, 1) * rng.uniform(0.88, 1)  # damp and soiled at the foot
    positions = (positions + UP * 0.22 * SHAPES[variant][2]) * scale
    triangles = grid_triangles(cells + 1, cells + 1)
    return part("rock", positions, normals, uvs + rng.random((6, 1, 2)), colours, triangles)
