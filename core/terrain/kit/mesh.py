"""Triangle meshes, and the shapes that the kit is built from."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Array

UP = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True, eq=False)
class Part:
    """The triangles of a prop that wear one material. Z is up, and the origin is at ground level."""

    material: str
    positions: Array  # float32 [n, 3], in metres
    normals: Array  # float32 [n, 3]
    uvs: Array  # float32 [n, 2], with v downwards as in glTF
    colours: Array  # float32 [n, 3] in linear light, which multiply the material's colour
    triangles: Array  # uint32 [m, 3], counter-clockwise


def unit(vectors: Array) -> Array:
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-12)


def level_direction(angles: ArrayLike) -> Array:
    """Horizontal unit vectors [..., 3], for angles in radians from the X axis."""
    return np.stack([np.cos(angles), np.sin(angles), np.zeros_like(angles)], -1)


def part(
    material: str, positions: Array, normals: Array, uvs: ArrayLike, colours: ArrayLike, triangles: Array
) -> Part:
    """Copies of one shape: `positions` are [copies, n, 3], and `triangles` index one copy's vertices."""
    copies, count, _ = positions.shape

    def flat(values: ArrayLike, width: int) -> Array:
        return np.broadcast_to(values, (copies, count, width)).reshape(-1, width).astype(np.float32)

    indices = (triangles + count * np.arange(copies)[:, None, None]).reshape(-1, 3).astype(np.uint32)
    return Part(
        material,
        flat(positions, 3),
        flat(unit(normals), 3),
        flat(uvs, 2),
        flat(colours, 3).clip(0, 1),
        indices,
    )


def joined(parts: Sequence[Part]) -> Part:
    """One part of several that wear the same material."""
    starts = np.cumsum([0, *(len(one.positions) for one in parts)], dtype=np.uint32)
    values = (np.concatenate([getattr(one, field.name) for one in parts]) for field in fields(Part)[1:-1])
    positions, normals, uvs, colours = values
    triangles = np.concatenate([one.triangles + start for one, start in zip(parts, starts, strict=False)])
    return Part(parts[0].material, positions, normals, uvs, colours, triangles)


def grid_triangles(rows: int, columns: int) -> Array:
    """The triangles of a grid of vertices. It faces the viewer if columns run right and rows up."""
    corners = np.arange(rows * columns).reshape(rows, columns)[:-1, :-1].reshape(-1, 1, 1)
    return (corners + np.array([[0, 1, columns + 1], [0, columns + 1, columns]])).reshape(-1, 3)


def tubes(material: str, spines: Array, radii: Array, sides: int, tile: float, colours: ArrayLike) -> Part:
    """Tubes around `spines` [copies, rings, 3]. `tile` is the side of the material's texture in metres."""
    copies, rings, _ = spines.shape
    along = unit(np.gradient(spines, axis=1))
    across = unit(np.cross(along, np.cross((spines[:, -1:] - spines[:, :1]), (0.3, 0.95, 0.02))))
    angles = np.linspace(0, 2 * np.pi, sides + 1)[:, None]
    normals = across[:, :, None] * np.cos(angles) + np.cross(along, across)[:, :, None] * np.sin(angles)
    positions = spines[:, :, None] + radii[..., None, None] * normals
    lengths = np.linalg.norm(np.diff(spines, axis=1, prepend=spines[:, :1]), axis=2).cumsum(1)
    wraps = np.rint(2 * np.pi * radii.mean(-1) / tile).clip(1).reshape(-1, 1, 1)
    uvs = np.stack(np.broadcast_arrays(wraps * angles.T / (2 * np.pi), -lengths[..., None] / tile), -1)
    return part(
        material,
        positions.reshape(copies, -1, 3),
        normals.reshape(copies, -1, 3),
        uvs.reshape(copies, -1, 2),
        colours,
        grid_triangles(rings, sides + 1),
    )


def arcs(starts: Array, bends: Array, ends: Array, points: int) -> Array:
    """Quadratic Bezier curves [n, points, 3], from their control points [n, 3]."""
    t = np.linspace(0, 1, points)[:, None]
    return (1 - t) ** 2 * starts[:, None] + 2 * t * (1 - t) * bends[:, None] + t**2 * ends[:, None]
