"""The geometry round the surfaces that are measured, and rays cast against it."""

from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np
from mathutils.bvhtree import BVHTree

from ..data.meshes import read
from ..placement.faces import unit
from . import surfaces

_NEAR = np.array([3.0, 3.0, np.inf])  # metres: what is farther off neither touches nor shelters
_MOST_TRIANGLES = 600_000  # of the surroundings; the smallest objects are left out first
_FLAT = 0.35  # the ground is at most this high for its width
_WIDE = 3.0  # metres across a floor
_FOOTING = 0.5  # metres above the lowest object, within which a flat one may start and be the ground


@dataclass(frozen=True)
class Part:
    """One object or instance."""

    triangles: Any  # [triangles, 3, 3], anticlockwise from outside
    is_closed: bool
    low: Any
    high: Any


def _gather(depsgraph: bpy.types.Depsgraph, low: Any, high: Any) -> list[Part]:
    """What is rendered within these bounds. Objects drawn as wires are taken for Boolean cutters."""
    shapes: dict[int, tuple[Any, Any, bool]] = {}
    found = []
    for instance in depsgraph.object_instances:
        obj = instance.object
        if obj.type != "MESH" or obj.hide_render or obj.original.display_type in ("WIRE", "BOUNDS"):
            continue
        mesh, matrix = obj.data, surfaces.in_metres(instance.matrix_world, depsgraph.scene)
        box = np.array(obj.bound_box) @ matrix[:3, :3].T + matrix[:3, 3]
        if not mesh.polygons or (box.min(0) > high).any() or (box.max(0) < low).any():
            continue
        if (key := mesh.as_pointer()) not in shapes:
            is_closed = len(mesh.loops) == 2 * len(mesh.edges)
            shapes[key] = read(mesh.vertices, "co", 3), surfaces.triangles_of(mesh, "vertices"), is_closed
        found.append((float(np.linalg.norm(np.ptp(box, axis=0))), shapes[key], matrix))

    parts: list[Part] = []
    room = _MOST_TRIANGLES
    for _, (vertices, numbers, is_closed), matrix in sorted(found, key=lambda item: -item[0]):
        points = vertices @ matrix[:3, :3].T + matrix[:3, 3]
        triangles = points[numbers[:, ::-1] if np.linalg.det(matrix) < 0 else numbers]
        triangles = triangles[((triangles.min(1) <= high) & (triangles.max(1) >= low)).all(1)]
        parts.append(Part(triangles, is_closed, points.min(0), points.max(0)))
        if (room := room - len(triangles)) < 0:
            break
    return parts


class Tree:
    """Triangles to cast rays at. They are stored about `centre`, since Blender's tree has 32-bit floats."""

    def __init__(self, triangles: Any, centre: Any) -> None:
        self._centre = centre
        numbers = np.arange(3 * len(triangles)).reshape(-1, 3).tolist()
        self._tree: Any = BVHTree.FromPolygons(
            (triangles - centre).reshape(-1, 3).tolist(), numbers, all_triangles=True
        )

    def cast(self, origins: Any, directions: Any, reach: Any) -> tuple[Any, Any]:
        """Each ray's triangle and distance: -1 and infinity for a miss."""
        directions, reach = np.broadcast_to(directions, origins.shape), np.broadcast_to(reach, len(origins))
        rays = _rows(origins - self._centre), _rows(directions), reach.tolist()
        return _hits(map(self._tree.ray_cast, *rays))

    def distances(self, points: Any, reach: float) -> Any:
        """To the nearest triangle, or infinity beyond `reach`."""
        return _hits(map(self._tree.find_nearest, _rows(points - self._centre), [reach] * len(points)))[1]


def _rows(vectors: Any) -> Any:
    """As short-lived tuples: a list of lists would keep Python's garbage collector busy."""
    return zip(*vectors.T.tolist(), strict=True)


def _hits(results: Any) -> tuple[Any, Any]:
    numbers, distances = [], []
    for _, _, number, distance in results:
        numbers.append(-1 if number is None else number)
        distances.append(np.inf if number is None else distance)
    return np.array(numbers, int), np.array(distances, float)


class Surroundings:
    """The scene near some surfaces, with a thin fin on each edge that water runs over.

    A ray up a wall then finds the wall's top and the bottom of a window as it finds a sill. The arrays by
    triangle have one more entry, which a miss reads.
    """

    def __init__(self, depsgraph: bpy.types.Depsgraph, measured: list[surfaces.Surface]) -> None:
        low = np.min([surface.faces.points.min(0) for surface in measured], 0)
        high = np.max([surface.faces.points.max(0) for surface in measured], 0)
        parts = _gather(depsgraph, low - _NEAR, high + _NEAR)
        self.centre, self._top = (low + high) / 2, high[2] + _FOOTING
        fins = np.concatenate([_fins(surface.convex_edges) for surface in measured])
        triangles = np.concatenate([*(part.triangles for part in parts), fins])
        self.tree = Tree(triangles, self.centre)
        counts = [*(len(part.triangles) for part in parts), len(fins), 1]
        self.is_closed = np.repeat([*(part.is_closed for part in parts), False, False], counts)
        self.is_fin = np.repeat([*[False] * len(parts), True, False], counts)
        normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
        self.normals = np.concatenate([normals, np.zeros((1, 3))])

        feet = [part.low[2] for part in parts if not _is_flat(part)]
        self._floor = min([low[2], *feet])
        flat = [part for part in parts if _is_flat(part)]
        # Walls are often sunk into the ground, so a wide floor may lie well above their feet.
        floors = [p.low[2] for p in flat if (p.high - p.low)[:2].min() > _WIDE and p.low[2] < self.centre[2]]
        level = max(self._floor, min(floors, default=-np.inf))
        ground = [part.triangles for part in flat if part.low[2] < level + _FOOTING]
        self._ground = Tree(np.concatenate([np.zeros((0, 3, 3)), *ground]), self.centre)

    def ground_level(self, places: Any) -> Any:
        """At [count, 2] places: the top of the low, flat objects, or else the foot of the lowest object."""
        origins = np.column_stack([places, np.full(len(places), self._top)])
        drops = self._ground.cast(origins, (0, 0, -1), 1e6)[1]
        return np.where(np.isfinite(drops), self._top - drops, self._floor)


def _is_flat(part: Part) -> bool:
    extent = part.high - part.low
    return bool(extent[2] < _FLAT * extent[:2].min())


def _fins(edges: surfaces.Edges) -> Any:
    """Triangles that stand 3 cm out from the level edges between a top and a side."""
    rise = edges.normals[..., 2]
    kept = (rise.max(1) > 0.5) & (abs(rise.min(1)) < 0.5)
    start, end = edges.ends[kept].swapaxes(0, 1)
    out = unit(edges.normals[kept].sum(1) * (1, 1, 0)) * 0.03
    return np.concatenate(
        [np.stack([start, end, end + out], 1), np.stack([start, end + out, start + out], 1)]
    )
