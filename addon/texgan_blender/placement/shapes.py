"""Classifying a shape, and rescaling or checking the UVs that it came with. It knows no `bpy`."""

from typing import Any

import numpy as np

from .faces import Faces, sums, unit

NEAR_TILES = 16  # how far from the origin of UV space an island may lie
_COLLAPSED = 0.01  # of the UV area that a face of its size has on average
_PLUMB = np.sin(np.radians(1))  # what is built is level or plumb to within this
_GRID, _SAMPLES = 64, 100  # cells a side, and samples in a cell that is covered once


def is_built(faces: Faces) -> bool:
    """Whether most of its area is floors, walls, roofs, vaults and slabs, and not freely curved."""
    one, other = faces.twins
    panel = faces.panels[faces.face]
    rise = abs(faces.normals[:, 2])
    level = abs(unit(faces.sides)[:, 2]) < _PLUMB
    soft, inner = np.zeros((2, len(panel)), bool)
    for corners in (one, other):
        inner[corners] = panel[one] == panel[other]
        soft[corners] = faces.soft
    has_eaves = np.bincount(panel, level & ~soft) > 0
    curved = np.bincount(panel, soft & ~inner & ~level) > 0
    built = (rise < _PLUMB) | (1 - rise**2 < _PLUMB**2) | (has_eaves | ~curved)[faces.panels]
    return bool(faces.areas[built].sum() >= faces.areas.sum() / 2)


def boxed(faces: Faces) -> Any:
    """Each face as seen from the nearest side of a box."""
    facing = abs(faces.normals).argmax(1)[faces.face]
    return np.take_along_axis(faces.points, np.array([(1, 2), (0, 2), (0, 1)])[facing], 1)


def at_life_size(faces: Faces, uv: Any) -> Any:
    """Each island of `uv`, scaled along u and v so that most of its area is in the units of the world."""
    one, other = faces.twin_ends
    islands = faces.islands(abs(uv[one] - uv[other]).max((0, 2)) < 1e-5)
    # Least squares for each face's sides = steps @ (dP/du, dP/dv).
    steps = uv[faces.following] - uv
    moments = np.add.reduceat(steps[:, :, None] * steps[:, None], faces.starts)
    tangents = np.linalg.pinv(moments) @ np.add.reduceat(
        steps[:, :, None] * faces.sides[:, None], faces.starts
    )
    scales = [_medians(islands, lengths, faces.areas) for lengths in np.linalg.norm(tangents, axis=2).T]
    return uv * np.stack(scales, 1)[islands[faces.face]]


def are_collapsed(faces: Faces, uv: Any) -> Any:
    """For each face, whether it has an area but its UVs have next to none."""
    near = uv - uv[faces.starts][faces.face]
    far = near[faces.following]
    areas = abs(np.bincount(faces.face, near[:, 0] * far[:, 1] - near[:, 1] * far[:, 0])) / 2
    return areas * faces.areas.sum() <= _COLLAPSED * faces.areas * areas.sum()


def near_origin(faces: Faces, uv: Any) -> Any:
    """`uv` with each far island moved by whole tiles, since float32 cannot place pixels that far out."""
    if abs(uv).max() < NEAR_TILES:
        return uv
    one, other = faces.twin_ends
    islands = faces.islands(abs(uv[one] - uv[other]).max((0, 2)) < 1e-5)[faces.face]
    middles = sums(islands, uv) / np.bincount(islands)[:, None]
    return uv - (np.trunc(middles / NEAR_TILES) * NEAR_TILES)[islands]


def _medians(groups: Any, values: Any, weights: Any) -> Any:
    order = np.lexsort((values, groups))
    totals = np.bincount(groups, weights + 1e-12)
    middles = np.searchsorted((weights[order] + 1e-12).cumsum(), totals.cumsum() - totals / 2)
    return values[order[middles.clip(0, len(order) - 1)]]


def is_unique(faces: Faces, uv: Any) -> bool:
    """Whether each face has a part of the unit square to itself, judged by random samples on the faces."""
    first = uv[faces.starts][faces.face]
    near, far = uv - first, uv[faces.following] - first  # a fan of triangles
    signed = (near[:, 0] * far[:, 1] - near[:, 1] * far[:, 0]) / 2
    areas = abs(np.bincount(faces.face, signed))
    if abs(uv - 0.5).max() > 0.501 or faces.areas[areas < 1e-12].sum() > 0.01 * faces.areas.sum():
        return False
    if not 0 < areas.sum() < 1.01:
        return False
    random = np.random.default_rng(0)
    shares = abs(signed)
    hit = random.choice(len(uv), round(shares.sum() * _GRID**2 * _SAMPLES) + 1, p=shares / shares.sum())
    a, b = np.sort(random.random((2, len(hit), 1)), 0)
    samples = first[hit] + a * near[hit] + (b - a) * far[hit]
    # Where a face is concave, the fan's triangles outside it cancel.
    signs = np.sign(signed * np.bincount(faces.face, signed)[faces.face])[hit]
    counts = np.histogram2d(samples[:, 0], samples[:, 1], _GRID, [(0, 1)] * 2, weights=signs)[0]
    return bool((counts > 1.5 * _SAMPLES).sum() <= 0.005 * (counts > 0).sum())
