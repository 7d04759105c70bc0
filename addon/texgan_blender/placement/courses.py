"""UVs for architecture, as a mason and a roofer would lay it. It knows no `bpy`.

On a wall or a roof u runs level and v up the slope. Each flat panel is then slid along to meet a
neighbour, which carries the courses round corners. Floors are seen from above.
"""

import heapq
from collections import defaultdict
from typing import Any

import numpy as np

from .faces import Faces, components, sums, unit

_FLOOR = np.cos(np.radians(5))  # a gentler slope has no "down" worth following
_WALL = np.sin(np.radians(6))  # a wall that leans less counts its courses by height alone
_MOST_STRETCH = 0.1  # of the pieces' length, to let a ring of walls close on whole tiles
_WELD = 0.15  # of a face's width: smaller steps between neighbours are evened out
LEVEL = np.cos(np.radians(0.2))  # in a vault, only a facet this level has no "down"
_MISMATCH = 0.3  # of an edge's length: panels whose UVs along it differ by more cannot meet there
_UP = np.array([0.0, 0.0, 1.0])


def lay(faces: Faces, tile_width: float) -> Any:
    """UVs [corners, 2], in the units of the world."""
    panel = faces.panels[faces.face]
    normals = unit(sums(faces.panels, faces.normals * faces.areas[:, None]))
    floors, crowns = _floors(faces, normals)
    walls = abs(normals[:, 2]) < _WALL
    along = unit(np.cross(_UP, normals))
    upward = np.where(walls[:, None], _UP, np.cross(normals, along))
    if floors.any():
        headings = np.where(crowns.any(1, keepdims=True), crowns, _heading(faces.sides[floors[panel]]))
        along[floors] = np.sign(normals[floors, 2:]) * headings[floors]
        upward[floors] = np.cross(_UP, headings[floors])
    uv = np.stack([(faces.points * axis[panel]).sum(1) for axis in (along, upward)], 1)

    one, other = faces.twin_ends
    lengths = np.linalg.norm(faces.sides[one[0]], axis=1)
    steps = uv[one] - uv[other]
    meets_in_u, meets_in_v = (abs(steps[0] - steps[1]) < _MISMATCH * lengths[:, None]).T
    linked = meets_in_v & ~floors[panel[one[0]]] & ~floors[panel[other[0]]]
    links = panel[one[0, linked]], panel[other[0, linked]]
    weights = lengths * np.where(faces.soft, 1000, 1)  # a vault's facets meet each other before the facade
    uv += _slides(*links, steps.mean(0)[linked], weights[linked], normals, walls)[panel]

    rings = components(len(normals), *links)
    gaps = abs((uv[one] - uv[other]).mean(0)[:, 0]) * meets_in_u
    girths = np.zeros(len(normals))
    np.maximum.at(girths, rings[links[0]], gaps[linked])
    stretch = np.round(girths / tile_width) * tile_width / np.maximum(girths, 1e-9)
    uv[:, 0] *= np.where(abs(stretch - 1) < _MOST_STRETCH, stretch, 1)[rings[panel]]
    smooth = linked & meets_in_u & faces.soft
    return _welded(faces, uv, one[:, smooth], other[:, smooth], tile_width)


def _floors(faces: Faces, normals: Any) -> tuple[Any, Any]:
    """Which panels are seen from above; and for those of a vault, the direction in which it runs.

    The gentle facets near a vault's crown are no floors: they go on with the vault.
    """
    rise = abs(normals[:, 2])
    one, other = (faces.panels[faces.face[corners]] for corners in faces.twins)
    hinges = unit(faces.sides[faces.twins[0]])
    curving = faces.soft & ~faces.coplanar & (abs(hinges[:, 2]) < 0.01)
    surfaces = components(len(normals), one[curving], other[curving])
    areas = np.bincount(faces.panels, faces.areas)
    mostly_sloped = np.bincount(surfaces, areas * (rise <= _FLOOR)) > np.bincount(surfaces, areas) / 2
    vaulted = mostly_sloped[surfaces]
    directions = np.zeros_like(normals)
    directions[one[curving]] = directions[other[curving]] = hinges[curving]
    return rise > np.where(vaulted, LEVEL, _FLOOR), directions * vaulted[:, None]


def _heading(sides: Any) -> Any:
    """The level direction, within 45 degrees of x, that most of these run along or across."""
    flat = sides[:, 0] + 1j * sides[:, 1]
    votes = abs(flat) * np.exp(4j * np.angle(flat))
    angle = np.angle(votes.sum()) / 4 if abs(votes.sum()) > 0.1 * abs(votes).sum() else 0.0
    return np.array([np.cos(angle), np.sin(angle), 0.0])


def _slides(ones: Any, others: Any, steps: Any, weights: Any, normals: Any, walls: Any) -> Any:
    """How far to move each panel. The heaviest edges are met first, and from the front, so that
    a ring's one seam comes at its back, and a window's reveal decides nothing.
    """
    neighbours: dict[int, dict[int, list[Any]]] = defaultdict(dict)
    apart = ones != others
    for one, other, step, length in zip(
        *(a[apart].tolist() for a in (ones, others, steps, weights)), strict=True
    ):
        neighbours[one].setdefault(other, [0.0, step])[0] += length
        neighbours[other].setdefault(one, [0.0, [-step[0], -step[1]]])[0] += length
    slides: dict[int, tuple[float, float]] = {}
    for first in sorted(neighbours, key=lambda panel: normals[panel, 1]):
        waiting = [(0.0, 0, first, 0.0, 0.0)]
        while waiting:
            _, depth, panel, u, v = heapq.heappop(waiting)
            if panel in slides:
                continue
            u, v = slides[panel] = u, 0.0 if walls[panel] else v
            for other, (length, step) in neighbours[panel].items():
                heapq.heappush(waiting, (-round(length, 2), depth + 1, other, u + step[0], v + step[1]))
    return np.array([slides.get(panel, (0.0, 0.0)) for panel in range(len(normals))])


def _welded(faces: Faces, uv: Any, one: Any, other: Any, tile_width: float) -> Any:
    """Panels of a tapering tower meet only in the middle of their edge, and are made to meet all along."""
    widths = np.maximum.reduceat(uv[:, 0], faces.starts) - np.minimum.reduceat(uv[:, 0], faces.starts)
    room = _WELD * np.minimum(widths[faces.face[one[0]]], widths[faces.face[other[0]]])
    steps = uv[one] - uv[other]
    laps = np.round(steps.mean(0) / tile_width) * (tile_width, 0)  # whole tiles, where a ring closes
    near = abs(steps - laps).max((0, 2)) < room
    closing = laps.any(1)
    spots = components(len(uv), one[:, near & ~closing].ravel(), other[:, near & ~closing].ravel())
    places = sums(spots, uv) / np.bincount(spots)[:, None]
    places[spots[other[:, near & closing]]] = places[spots[one[:, near & closing]]] - laps[near & closing]
    return places[spots]
