"""A level's meshes beside its ground: the sea, lakes and rivers, and bridges.

Positions count from the level's top left corner.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...base.arrays import Array
from ...maps.colour import to_srgb
from ..writers.png import save_png
from .assets import Level, MeshMaterial, Primitive, Road

_MOST_SIDE = 1536  # vertices of the grid that the water is meshed on
_HORIZON = 12  # how far the sea reaches past each edge, in widths of the land
_SHALLOWS, _DEEPS = np.array([0.035, 0.11, 0.1]), np.array([0.006, 0.028, 0.05])  # linear
_CLEAR_METRES = 3.0  # of water, through which about a third of the bed shows
_LEAST_OPACITY = 0.45
_DECK_METRES = 0.6  # a bridge's thickness
_WATER = MeshMaterial("water", roughness=0.08, alpha="BLEND")
_BRIDGE = MeshMaterial("bridge", tint=(0.2, 0.18, 0.15))


def grid_triangles(rows: int, columns: int) -> Array:
    """[squares, 2, 3] for a grid of vertices whose rows run south. They face up."""
    corners = np.arange(rows * columns, dtype=np.uint32).reshape(rows, columns)[:-1, :-1].reshape(-1, 1, 1)
    return corners + np.array([[0, columns, 1], [1, columns, columns + 1]], np.uint32)


def surfaces_of(level: Level, textured: bool) -> dict[str, Primitive]:
    """Those of Sea, Water and Bridges that the level has.

    If `textured`, this writes the water's colour and opacity as a picture, which its material then names.
    """
    found = (
        dict(_waters(level, textured)) if level.rasters.keys() >= {"height", "water", "water_level"} else {}
    )
    decks = [deck for road in level.roads for deck in _decks(road)]
    if decks:
        found["Bridges"] = _flat_shaded(np.concatenate(decks), _BRIDGE)
    return found


def _waters(level: Level, textured: bool) -> Iterator[tuple[str, Primitive]]:
    rows, columns = (
        np.linspace(0, side - 1, min(side, _MOST_SIDE)) for side in (level.area.height, level.area.width)
    )
    ground, surface = (
        level.in_metres(level.rasters[key].grid(rows, columns)) for key in ("height", "water_level")
    )
    wet = (level.rasters["water"].grid(rows, columns) > 0.25) & (surface > ground)
    if not wet.any():
        return
    material = _WATER
    if textured:
        material = replace(_WATER, color=level.path("_WaterColor.png"))
        save_png(level.path("_WaterColor.png"), _water_colour(surface - ground, wet))
    width, length = level.metres
    if level.sea is not None and ground.min() < level.sea:
        reach = _HORIZON * max(width, length)
        z, x = np.meshgrid(
            [-reach, 0, length, length + reach], [-reach, 0, width, width + reach], indexing="ij"
        )
        yield "Sea", _facing_up(level, x, np.full_like(x, level.sea), z, grid_triangles(4, 4), material)
        wet &= surface > level.sea + 0.02
    if wet.any():
        # The surface goes on level under the bank, so that the shore is where the two cross.
        carried = _around(np.where(wet, surface, -np.inf))
        surface = np.where(wet, surface, np.minimum(surface, carried))
        squares = (wet[:-1, :-1] | wet[1:, :-1] | wet[:-1, 1:] | wet[1:, 1:]).ravel()
        z, x = np.meshgrid(
            (rows + 0.5) * level.pixel[1], (columns + 0.5) * level.pixel[0], indexing="ij", copy=False
        )
        yield "Water", _facing_up(level, x, surface, z, grid_triangles(*wet.shape)[squares], material)


def _around(values: Array) -> Array:
    """The largest of the 3 x 3 values around each."""
    padded = np.pad(values, 1, "edge")
    rows = np.maximum(np.maximum(padded[:-2], padded[1:-1]), padded[2:])
    return np.maximum(np.maximum(rows[:, :-2], rows[:, 1:-1]), rows[:, 2:])


def _water_colour(depth: Array, wet: Array) -> Array:
    """sRGB and opacity. The border is deep, since the sea beyond the map repeats it."""
    rows, columns = (
        np.minimum(line, line[::-1]) / (0.04 * len(line)) for line in map(np.arange, depth.shape)
    )
    inside = np.minimum(rows[:, None], columns).clip(0, 1)
    clear = (np.exp(-(depth * wet) / _CLEAR_METRES) * inside)[..., None].astype(np.float32)
    colour = to_srgb((_DEEPS + (_SHALLOWS - _DEEPS) * np.sqrt(clear)).astype(np.float32))
    return np.concatenate([colour, 1 - (1 - _LEAST_OPACITY) * clear], 2)


def _facing_up(
    level: Level, x: Array, y: Array, z: Array, triangles: Array, material: MeshMaterial
) -> Primitive:
    """The vertices of the grids `x`, `y` and `z` that `triangles` use."""
    used, renumbered = np.unique(triangles.ravel(), return_inverse=True)
    positions = np.stack([values.flat[used] for values in (x, y, z)], 1)
    normals = np.broadcast_to((0.0, 1.0, 0.0), positions.shape)
    return Primitive(
        material, positions, normals, positions[:, ::2] / level.metres, renumbered.reshape(-1, 3)
    )


def _decks(road: Road) -> Iterator[Array]:
    """For each stretch over water, the corners [triangles, 3, 3] of a slab that rests on both banks."""
    over = np.convolve(road.bridges, np.ones(5))[2:-2] > 0
    ends = np.flatnonzero(np.diff(over, prepend=False, append=False)).reshape(-1, 2)
    for start, stop in ends[ends[:, 1] - ends[:, 0] > 1]:
        middle = road.points[start:stop]
        along = np.gradient(middle, axis=0)
        right = np.stack([-along[:, 2], np.zeros(len(along)), along[:, 0]], 1)
        right *= road.width / 2 / (np.linalg.norm(right, axis=1, keepdims=True) + 1e-9)
        below = np.array([0, -_DECK_METRES, 0])
        ring = np.stack([right, -right, below - right, below + right, right], 1) + middle[:, None]
        yield ring.reshape(-1, 3)[grid_triangles(len(middle), 5).reshape(-1, 3)]


def _flat_shaded(corners: Array, material: MeshMaterial) -> Primitive:
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    areas = np.linalg.norm(normals, axis=1)
    solid = areas > 1e-9
    positions = corners[solid].reshape(-1, 3)
    normals = (normals[solid] / areas[solid, None]).repeat(3, 0)
    return Primitive(
        material, positions, normals, positions[:, ::2], np.arange(len(positions)).reshape(-1, 3)
    )
