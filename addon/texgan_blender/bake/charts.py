"""Laying a mesh's charts side by side on the generator's endless plane. It knows no `bpy`.

A chart keeps the orientation that the material's placement gave it, and a wall's keeps its height too. So
courses still run round corners, and only the texture along them is new.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..engine import api
from ..placement.faces import Faces, components, sums
from .layout import bounds

_CREASE = np.cos(np.radians(30))
_CELLS = 160  # across a square of the surface's area, on which overlaps are counted
_OVERLAP = 0.25  # the share of a panel that may cover the chart which it joins
_SAY = 0.45  # a side of the blended projection shows nowhere that another faces more squarely by this much
_BANDS = 256  # of height, in each of which the plane is filled from the left
_PLANES = np.array([(1, 2), (0, 2), (0, 1)])  # each side's u and v; the side of y sees x reversed


@dataclass(frozen=True)
class Plane:
    """Lengths are in the scene's units, with v upwards."""

    chosen: Any  # [faces]: those that are on it
    points: Any  # [corners, 2]
    rings: Any  # [faces]: an index into `girths`
    girths: Any  # of each chart that meets itself along u; the first is 0, for all that do not


def from_uvs(faces: Faces, triangles: Any, uv: Any, gap: float, least_girth: float) -> Plane:
    """For a material that is laid through `uv`, which is in lengths on the surface."""
    one, other = faces.twin_ends
    steps = uv[one] - uv[other]
    tolerance = gap / 100
    continuous = abs(steps).max((0, 2), initial=0) < tolerance
    panels = faces.islands(continuous & (faces.bends > _CREASE))
    lengths = np.linalg.norm(faces.sides[one[0]], axis=1)
    first, second = (panels[faces.face[ends[0, continuous]]] for ends in (one, other))
    cells = _cells_of(panels[faces.face[triangles[:, 0]]], uv[triangles], np.sqrt(faces.areas.sum()) / _CELLS)
    charts = _joined(panels.max() + 1, first, second, lengths[continuous], cells)[panels]

    chart_of = charts[faces.face[one[0]]]
    closing = (chart_of == charts[faces.face[other[0]]]) & (abs(steps[..., 1]).max(0, initial=0) < tolerance)
    closing &= (abs(steps[0, :, 0] - steps[1, :, 0]) < tolerance) & (abs(steps[0, :, 0]) > least_girth)
    low, high = bounds(charts[faces.face], uv)
    rings, girths = np.zeros(len(low), int), [0.0]
    for chart in np.unique(chart_of[closing]):
        seam = closing & (chart_of == chart)
        widths = abs(steps[0, seam, 0])
        girth = widths[lengths[seam].argmax()]
        width, height = high[chart] - low[chart]
        if girth > 0.7 * width and lengths[seam][abs(widths - girth) < gap / 10].sum() > 0.4 * height:
            rings[chart] = len(girths)
            girths.append(girth)
    rise = np.bincount(charts, faces.areas * abs(faces.normals[:, 2])) / (
        np.bincount(charts, faces.areas) + 1e-30
    )
    points = uv + _shifts(low, high + gap, rise < 0.5)[charts[faces.face]]
    return Plane(np.ones(len(charts), bool), points, rings[charts], np.array(girths))


def from_side(faces: Faces, normals: Any, side: int, angle: float, gap: float) -> Plane:
    """For one side of the blended projection. `normals` are the corners', and all stands upright."""
    shows = abs(normals[:, side]) > abs(normals).max(1) - _SAY
    chosen = np.logical_or.reduceat(shows, faces.starts)
    sign = np.where(sums(faces.face, normals * shows[:, None])[:, side] < 0, -1, 1)
    one, other = (faces.face[corners] for corners in faces.twins)
    charts = faces.islands(chosen[one] & chosen[other] & (sign[one] == sign[other]))
    charts = np.unique(np.where(chosen, charts, charts[chosen.argmax()]), return_inverse=True)[1]
    uv = faces.points[:, _PLANES[side]]
    uv[:, 0] *= sign[faces.face] * (-1 if side == 1 else 1)
    uv = uv @ np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    if chosen.any():
        corners = chosen[faces.face]
        low, high = bounds(charts[faces.face][corners], uv[corners])
        uv += _shifts(low, high + gap, np.full(len(low), side < 2))[charts[faces.face]]
    return Plane(chosen, uv, np.zeros(len(chosen), int), np.zeros(1))


def _cells_of(panels: Any, triangles: Any, cell: float) -> dict[int, set[int]]:
    """The cells of a coarse grid that each panel covers."""
    corners = triangles - triangles.min((0, 1))
    corners /= max(cell, corners.max() / 30_000)
    width, height = corners.max((0, 1)).astype(int) + 1
    owners, covered = api.baking.fragments(corners, height, width)
    cells = defaultdict(set)
    for panel, one in zip(panels[owners].tolist(), covered.tolist(), strict=True):
        cells[panel].add(one)
    return cells


def _joined(count: int, one: Any, other: Any, lengths: Any, cells: dict[int, set[int]]) -> Any:
    """Each panel's chart. Panels join at their longest edges first, unless one would cover the other."""
    apart = one != other
    pairs, which = np.unique(np.sort([one[apart], other[apart]], 0).T @ (count, 1), return_inverse=True)
    roots = list(range(count))

    def root(panel: int) -> int:
        while roots[panel] != panel:
            roots[panel] = roots[roots[panel]]
            panel = roots[panel]
        return panel

    for pair in pairs[np.argsort(-np.bincount(which, lengths[apart]), kind="stable")].tolist():
        small, large = sorted(map(root, divmod(pair, count)), key=lambda panel: len(cells[panel]))
        if small != large and len(cells[small] & cells[large]) <= _OVERLAP * len(cells[small]) + 2:
            cells[large] |= cells.pop(small)
            roots[small] = large
    return components(count, np.arange(count), np.array(roots))


def _shifts(low: Any, high: Any, upright: Any) -> Any:
    """[charts, 2]: moves after which no two of these boxes overlap. `upright` ones keep their v."""
    sizes = high - low
    bottom, top = (low[upright, 1].min(), high[upright, 1].max()) if upright.any() else (0.0, 0.0)
    band = max(top - bottom, sizes[:, 1].max(), np.sqrt(sizes.prod(1).sum())) / (_BANDS - 2)
    filled = np.zeros(_BANDS)
    shifts = np.zeros_like(low)
    for chart in np.lexsort((-sizes[:, 1], ~upright)):
        count = int(sizes[chart, 1] / band) + 2
        if upright[chart]:
            first = int((low[chart, 1] - bottom) / band)
        else:
            first = int(np.lib.stride_tricks.sliding_window_view(filled, min(count, _BANDS)).max(1).argmin())
            shifts[chart, 1] = bottom + first * band - low[chart, 1]
        left = filled[first : first + count].max()
        shifts[chart, 0] = left - low[chart, 0]
        filled[first : first + count] = left + sizes[chart, 0]
    return shifts
