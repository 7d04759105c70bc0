"""A quick unwrap for masks: planar charts, packed into one atlas. It knows no `bpy`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..placement.faces import Faces, sums, unit

MARGIN = 2  # texels round each chart
CORNER = 2  # rows that no chart uses, so that a surface without coordinates reads zeros
_CREASE = np.cos(np.radians(40))
_FLAT = 0.98  # the length of a chart's mean normal from which it counts as a plane
_TIE_BREAK = np.array([1.02, 1.0, 1.04])  # keeps the faces of a plane at 45 degrees in one chart


@dataclass(frozen=True)
class Charts:
    """Connected faces that look the same way. Each chart is projected onto a plane."""

    of_face: Any  # [faces]: the chart's number
    axes: Any  # [charts, 2, 3]: the plane's u and v in the world
    low: Any  # [charts, 2]: the least u and v, in metres
    extent: Any  # [charts, 2]
    areas: Any  # [charts]


def cut(faces: Faces, heading: Any) -> Charts:
    """On walls v runs uphill. On floors u follows `heading`, the object's own x axis."""
    side = abs(faces.normals * _TIE_BREAK).argmax(1)
    nearest_axis = np.eye(3)[side] * np.where(faces.normals < 0, -1, 1)
    one, other = (nearest_axis[faces.face[corners]] for corners in faces.twins)
    of_face = faces.islands((one == other).all(1) & (faces.bends > _CREASE))
    areas = np.bincount(of_face, faces.areas)
    mean = sums(of_face, faces.normals * faces.areas[:, None]) / np.maximum(areas, 1e-30)[:, None]
    is_flat = np.linalg.norm(mean, axis=1, keepdims=True) > _FLAT
    normals = unit(np.where(is_flat, mean, sums(of_face, nearest_axis)))

    turn = np.arctan2(heading[1], heading[0])
    upward = np.where(abs(normals[:, 2:]) > 0.95, (-np.sin(turn), np.cos(turn), 0), (0, 0, 1))
    u = unit(np.cross(upward, normals))
    axes = np.stack([u, np.cross(normals, u)], 1)
    of_corner = of_face[faces.face]
    flat = np.einsum("cij,cj->ci", axes[of_corner], faces.points)
    order = np.argsort(of_corner, kind="stable")
    starts = np.searchsorted(of_corner[order], np.arange(len(areas)))
    low = np.minimum.reduceat(flat[order], starts)
    return Charts(of_face, axes, low, np.maximum.reduceat(flat[order], starts) - low, areas)


def pack(spans: Any) -> tuple[Any, tuple[int, int]]:
    """Shelve charts that span [charts, 2] texels. Returns their origins, and the atlas's width and height."""
    boxes = spans + 1 + 2 * MARGIN
    width = int(max(boxes[:, 0].max(), 1.1 * np.sqrt(boxes.prod(1).sum())))
    origins = np.empty_like(boxes)
    x, y, shelf = 0, CORNER, 0
    for chart in np.argsort(-boxes[:, 1], kind="stable").tolist():
        wide, high = boxes[chart].tolist()
        if x + wide > width:
            x, y, shelf = 0, y + shelf, 0
        origins[chart] = x, y
        x += wide
        shelf = max(shelf, high)
    return origins + MARGIN, (width, y + shelf)


@dataclass(frozen=True)
class Layout:
    """Where one object's faces lie in an atlas, in texels: `matrices @ point + offsets`.

    A chart's bounds pass through texel centres, so a mask is exact on the edges of a box.
    """

    charts: Any  # [faces]: numbers that are unique in the atlas
    matrices: Any  # [faces, 2, 3]
    offsets: Any  # [faces, 2]

    def of_corners(self, faces: Faces) -> Any:
        return np.einsum("cij,cj->ci", self.matrices[faces.face], faces.points) + self.offsets[faces.face]


def lay_out(objects: list[Charts], densities: list[Any]) -> tuple[list[Layout], tuple[int, int]]:
    """`densities` are texels a metre, for each chart of each object. Returns the atlas's size too."""
    spans = [
        np.ceil(charts.extent * density[:, None]).clip(2).astype(int)
        for charts, density in zip(objects, densities, strict=True)
    ]
    origins, size = pack(np.concatenate(spans))
    layouts, first = [], 0
    for charts, span in zip(objects, spans, strict=True):
        scale = span / np.maximum(charts.extent, 1e-6)
        offsets = origins[first : first + len(span)] + 0.5 - charts.low * scale
        matrices = charts.axes * scale[..., None]
        layouts.append(Layout(charts.of_face + first, matrices[charts.of_face], offsets[charts.of_face]))
        first += len(span)
    return layouts, size
