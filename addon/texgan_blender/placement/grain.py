"""UVs for a material with a grain, which follows the long axis of each loose part. It knows no `bpy`."""

from dataclasses import replace
from typing import Any

import numpy as np

from . import courses
from .faces import Faces, components, sums, unit

_ELONGATED = 1.2  # the ratio of a part's length to its width from which it has a long axis
_ALONG = np.cos(np.radians(15))  # edges within this angle of the long axis refine it
QUARTER_TURN = np.array([[0.0, 1.0], [-1.0, 0.0]])  # of UVs, so that u runs where v did


def lay(faces: Faces, tile: Any, grain: str) -> Any:
    """As `courses.lay`. `grain` is the texture's axis, "x" or "y", along which the fibres run."""
    upright, elongated = stood_up(faces)
    uv = np.empty((len(faces.points), 2))
    if not elongated.all():
        uv[~elongated[faces.face]] = courses.lay(faces.only(~elongated), tile[0])
    if elongated.any():
        laid = courses.lay(upright.only(elongated), tile[1 if grain == "x" else 0])  # v runs along each part
        uv[elongated[faces.face]] = laid @ QUARTER_TURN.T if grain == "x" else laid
    return uv


def stood_up(faces: Faces) -> tuple[Faces, Any]:
    """The faces with each elongated part turned so that it is a post, and which faces were turned."""
    parts, frames, elongated = part_frames(faces)
    points = np.einsum("cij,cj->ci", frames[parts], faces.points)
    return replace(faces, points=points), elongated[parts[faces.starts]]


def part_frames(faces: Faces) -> tuple[Any, Any, Any]:
    """Each corner's loose part; and for each part the rotation that stands it up, and if it needs one."""
    vertices = np.unique(faces.vertices, return_inverse=True)[1]
    parts = components(vertices.max() + 1, vertices, vertices[faces.following])[vertices]
    axes, elongated = _long_axes(faces, parts)
    level = np.cross((0, 0, 1), axes)
    level = unit(np.where(np.linalg.norm(level, axis=1, keepdims=True) > 1e-3, level, (0, 1, 0)))
    across = unit(np.cross(level, axes))
    frames = np.stack([across, np.cross(axes, across), axes], 1)  # the grain on a part's ends is level
    return parts, np.where(elongated[:, None, None], frames, np.eye(3)), elongated


def _long_axes(faces: Faces, parts: Any) -> tuple[Any, Any]:
    """By principal component analysis, and then by the edges that run along the first component."""
    weights = (faces.areas / faces.counts)[faces.face, None] + 1e-12
    offsets = faces.points - (sums(parts, faces.points * weights) / sums(parts, weights))[parts]
    products = (offsets[:, :, None] * offsets[:, None]).reshape(-1, 9)
    directions = np.linalg.eigh(sums(parts, products * weights).reshape(-1, 3, 3))[1]
    along = np.einsum("ci,cij->cj", offsets, directions[parts])
    low, high = np.zeros((2, len(directions), 3))
    np.minimum.at(low, parts, along)
    np.maximum.at(high, parts, along)
    extents = high - low
    axes = np.take_along_axis(directions, extents.argmax(1)[:, None, None], 2)[..., 0]

    cosines = (unit(faces.sides) * axes[parts]).sum(1)
    cosines[np.concatenate([corners[faces.coplanar] for corners in faces.twins])] = 0  # such as diagonals
    votes = faces.sides * (np.sign(cosines) * (abs(cosines) > _ALONG))[:, None]
    axes = unit(sums(parts, votes) + 1e-9 * axes)
    axes *= np.sign(axes @ (0.01, 0.1, 1) + 1e-12)[:, None]  # upward, or else north, or else east
    _, width, length = np.sort(extents, 1).T
    return axes, length > _ELONGATED * width
