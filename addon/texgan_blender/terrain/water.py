"""Water as a mesh of its own. It reaches under the banks, so the shore is where it crosses the ground."""

from typing import Any

import bpy
import numpy as np

from . import grids, parts, water_nodes

ROLE = "water"
_BLOCK = 8  # cells along the side of one face, where the water is deep and level
_HORIZON_METRES, _HORIZON_WIDTHS = 100_000.0, 20  # the sea reaches the further of these
_RINGS = 6  # of faces around the map, each several times as wide as the last
_SHELF = 0.05  # the share of the map, at each edge, over which the sea comes to look deep
_LEVEL_METRES = 0.02


def horizon_of(width: float) -> float:
    """How far the sea reaches from the middle of a land of that width, both in metres."""
    return max(_HORIZON_METRES, _HORIZON_WIDTHS * width)


def build(
    obj: bpy.types.Object, axes: tuple[Any, Any], bed: Any, level: Any, sea: float | None, endless: bool
) -> None:
    """Give a terrain its water, or take it away if the land is dry.

    All lengths are in metres. `axes` are the x and the y of the terrain's vertices, and `bed` and `level`
    the heights of ground and water there, with the south first. An `endless` sea goes on past the map.
    """
    depth = level - bed
    is_sea = np.zeros(depth.shape, bool) if sea is None else np.abs(level - sea) < _LEVEL_METRES
    endless = endless and sea is not None
    if endless:
        edge = np.maximum(*np.meshgrid(*(np.abs(axis / axis[-1]).astype(np.float32) for axis in axes)))
        depth = depth * (1 + is_sea * (depth > 0) * water_nodes.DEEP * ((edge - 1) / _SHELF + 1).clip(0) ** 2)
    used, quads = np.unique(_wet_quads(depth, level), return_inverse=True)
    if not len(used) and not endless:
        parts.remove(obj, ROLE)
        return
    rows, columns = np.divmod(used, depth.shape[1])
    points = np.stack([axes[0][columns], axes[1][rows], level.ravel()[used]], 1)
    looks = np.stack([depth.ravel()[used], is_sea.ravel()[used]], 1)
    quads = quads.reshape(-1, 4)
    if endless and sea is not None:
        outer, rings = _open_sea((axes[0][-1], axes[1][-1]), sea)
        quads = np.concatenate([quads, rings + len(points)])
        points = np.concatenate([points, outer])
        looks = np.concatenate([looks, np.tile((water_nodes.DEEP, 1), (len(outer), 1))])
    mesh, unit = parts.emptied(obj, ROLE).data, obj.texgan.unit
    grids.fill(mesh, points / unit, quads)
    looks = np.pad(looks, ((0, 0), (0, 1)), constant_values=unit).astype(np.float32)
    mesh.attributes.new(water_nodes.ATTRIBUTE, "FLOAT_VECTOR", "POINT").data.foreach_set(
        "vector", looks.ravel()
    )
    if not mesh.materials:
        mesh.materials.append(water_nodes.material())


def _wet_quads(depth: Any, level: Any) -> Any:
    """Faces [n, 4], as indices into the grid: each cell that has a wet corner, or a deep block of them."""
    wet, columns = depth > 0, depth.shape[1]
    cells = wet[:-1, :-1] | wet[1:, :-1] | wet[:-1, 1:] | wet[1:, 1:]
    found = []
    if min(depth.shape) > _BLOCK:
        depths, levels = (
            np.lib.stride_tricks.sliding_window_view(values, (_BLOCK + 1,) * 2)[::_BLOCK, ::_BLOCK]
            for values in (depth, level)
        )
        blocks = (depths.min((2, 3)) >= water_nodes.DEEP) & (np.ptp(levels, axis=(2, 3)) < _LEVEL_METRES)
        covered = blocks.repeat(_BLOCK, 0).repeat(_BLOCK, 1)
        cells[: len(covered), : covered.shape[1]] &= ~covered
        found.append((blocks, _BLOCK))
    corners = np.array([0, 1, columns + 1, columns])
    return np.concatenate(
        [
            side * ((np.argwhere(chosen) @ (columns, 1))[:, None] + corners)
            for chosen, side in (*found, (cells, 1))
        ]
    )


def _open_sea(half: tuple[float, float], sea: float) -> tuple[Any, Any]:
    """Rings of four faces from the map's edge to the horizon: their points and their quads."""
    reaches = np.geomspace(half, horizon_of(2 * max(half)), _RINGS + 1)
    corners = reaches[:, None] * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    points = np.pad(corners.reshape(-1, 2), ((0, 0), (0, 1)), constant_values=sea)
    ring = np.array([[side, side + 4, (side + 1) % 4 + 4, (side + 1) % 4] for side in range(4)])
    return points, (ring + 4 * np.arange(_RINGS)[:, None, None]).reshape(-1, 4)
