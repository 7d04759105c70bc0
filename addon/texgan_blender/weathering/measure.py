"""Measuring a surface against the scene, texel by texel, with rays. Lengths are in metres.

Each texel casts one ray of a 4 x 4 pattern of directions, and a blur gathers its neighbours' rays.
"""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np

from ..data.meshes import read
from ..engine import api
from ..placement.faces import unit
from . import surfaces, texels
from .surroundings import Surroundings, Tree

EDGE_REACH, HEIGHT_REACH = 0.4, 16.0
_CAVITY_REACH = 0.4  # or a quarter of a smaller object
_STREAK_REACH = 2.2  # or half of a smaller object
_LIFT = 0.005  # of the cavities' reach: how far off the surface a ray starts
_CORNER = 0.45  # the occlusion in a right-angled corner
_FIN_STREAK = 0.6  # how much a bare edge streaks, beside a ledge
_GROUND_CELL = 0.12
_BATCH = 10_000  # texels between reports of progress
_BAYER = np.array([[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]])


@dataclass(frozen=True)
class Measures:
    """Pictures of [rows, columns], with the bottom row first."""

    covered: Any
    edge_distance: Any  # to the nearest exposed convex edge, up to EDGE_REACH
    occlusion: Any  # 0..1: how much is near in front of the surface
    streaks: Any  # 1 under a ledge, and fading downwards
    height: Any  # above the ground
    shelter: Any  # 0..1: how much of the sky overhead is hidden
    rise: Any  # the normal's z

    @property
    def cavities(self) -> Any:
        return (self.occlusion / _CORNER).clip(0, 1)


def _disc(rows: Any, columns: Any) -> Any:
    """[count, 2] points of a spiral that fills the unit disc evenly in each 4 x 4 texels."""
    number = _BAYER[rows % 4, columns % 4]
    angle = number * np.pi * (3 - np.sqrt(5))
    return np.sqrt((number[:, None] + 0.5) / 16) * np.stack([np.cos(angle), np.sin(angle)], 1)


def _exposed_edges(surface: surfaces.Surface, scene: Surroundings) -> Tree:
    """Without those that lie against something, as the foot of a wall and the joint of two walls do."""
    edges, gap = surface.convex_edges, min(0.01, surface.size / 100)
    outside = edges.ends.mean(1) + unit(edges.normals.sum(1)) * gap * np.sqrt(2)
    exposed = np.ones(len(outside), bool)
    for own, other in (edges.normals.swapaxes(0, 1), edges.normals.swapaxes(0, 1)[::-1]):
        inward = -unit(own - other * (own * other).sum(1, keepdims=True))  # along the other face
        hits = scene.tree.cast(outside, inward, 3 * gap)[0]
        exposed &= (hits < 0) | scene.is_fin[hits]
    start, end = edges.ends[exposed].swapaxes(0, 1)
    return Tree(np.stack([start, end, end + edges.normals[exposed, 0] * gap / 20], 1), scene.centre)


def _cast(scene: Surroundings, points: Any, normals: Any, disc: Any, size: float) -> Any:
    """[3, count]: occlusion, streaks and shelter, at points on an object of that `size`."""
    reach, length = min(_CAVITY_REACH, size / 4), min(_STREAK_REACH, size / 2)
    origins, rise = points + normals * _LIFT * reach, normals[:, 2]
    across = unit(np.cross(np.where(abs(rise[:, None]) > 0.99, (0, 1, 0), (0, 0, 1)), normals))
    uphill = np.cross(normals, across)
    occlusion, streaks, shelter = found = np.zeros((3, len(points)))

    rays = across * disc[:, :1] + uphill * disc[:, 1:] + normals * np.sqrt(1 - (disc**2).sum(1))[:, None]
    hits, distances = scene.tree.cast(origins, rays, 8 * reach)
    buried = scene.is_closed[hits] & ((scene.normals[hits] * rays).sum(1) > 0)
    occlusion[:] = np.where(buried, _CORNER, (1 - distances / reach).clip(0) * ~scene.is_fin[hits])

    steep = abs(rise) < 0.9
    hits, distances = scene.tree.cast((origins + normals * reach / 40)[steep], uphill[steep], length)
    streaks[steep] = (1 - distances / length).clip(0) ** 1.5 * np.where(scene.is_fin[hits], _FIN_STREAK, 1)

    # A wall's rays lean outwards, as rain does, or the wall itself would hide half the sky.
    skyward = unit(np.column_stack([disc * 0.3, np.ones(len(disc))]) + normals * 0.35)
    hits = scene.tree.cast(origins, skyward, 50.0)[0]
    shelter[:] = (hits >= 0) & ~scene.is_fin[hits]
    return found


def measure(
    depsgraph: bpy.types.Depsgraph,
    measured: list[surfaces.Surface],
    places: list[Any],
    charts: list[Any],
    size: tuple[int, int],
) -> Generator[float, None, Measures]:
    """For each surface: its corners' `places` in texels, and its faces' `charts`. Yields the share done."""
    scene = Surroundings(depsgraph, measured)
    corners = [place[surface.triangles] for surface, place in zip(measured, places, strict=True)]
    firsts = np.cumsum([0, *map(len, corners)])
    found = texels.rasterise(np.concatenate(corners), size)
    order = np.argsort(found.triangles, kind="stable")
    starts = np.searchsorted(found.triangles[order], firsts)
    chart_of = np.full(size[::-1], -1, np.int32)
    edge_distance, height, rise, *cast = np.zeros((6, *size[::-1]), np.float32)

    for number, surface in enumerate(measured):
        edges = _exposed_edges(surface, scene)
        for start in range(starts[number], starts[number + 1], _BATCH):
            batch = order[start : min(start + _BATCH, starts[number + 1])]
            at = found.rows[batch], found.columns[batch]
            triangles = surface.triangles[found.triangles[batch] - firsts[number]]
            faces, ends = surface.faces.face[triangles[:, 0]], surface.faces.points[triangles]
            points, normals = (
                np.einsum("tc,tcj->tj", found.weights[batch], ends),
                surface.faces.normals[faces],
            )
            chart_of[at] = charts[number][faces]
            rise[at] = normals[:, 2]
            edge_distance[at] = edges.distances(points, EDGE_REACH).clip(0, EDGE_REACH)
            beside = np.rint((points + normals * _GROUND_CELL)[:, :2] / _GROUND_CELL)
            cells, cell_of = np.unique(beside @ (1, 1j), return_inverse=True)
            level = scene.ground_level(np.column_stack([cells.real, cells.imag]) * _GROUND_CELL)
            height[at] = (points[:, 2] - level[cell_of]).clip(0, HEIGHT_REACH)
            inside = points + (ends.mean(1) - points) * 1e-3  # off the face that meets this one
            for picture, values in zip(
                cast, _cast(scene, inside, normals, _disc(*at), surface.size), strict=True
            ):
                picture[at] = values
            yield start / len(order)

    occlusion, streaks, shelter = (texels.blur(picture, chart_of) for picture in cast)
    # Water gathers at the ends of a ledge, which an unsharp mask brings out.
    streaks = (0.75 * streaks + 2 * (streaks - texels.blur(streaks, chart_of, 6)).clip(0)).clip(0, 1)
    occlusion, shelter = texels.blur(occlusion, chart_of), texels.blur(shelter, chart_of)
    return Measures(chart_of >= 0, edge_distance, occlusion, streaks, height, shelter, rise)


def mesh_masks(
    context: bpy.types.Context,
    obj: bpy.types.Object,
    uv_map: str,
    side: int,
    mesh: bpy.types.Mesh | None = None,
    matrix: Any = None,
) -> dict[str, Any]:
    """Masks of [side, side] in 0..1 on a UV map without overlaps, top row first. Nothing is changed.

    `mesh`, which `matrix` takes to the world, stands in for the object's evaluated mesh if it is given.
    """
    depsgraph = context.evaluated_depsgraph_get()
    with surfaces.mesh_of(obj.evaluated_get(depsgraph)) as evaluated:
        mesh = mesh or evaluated
        if not mesh or uv_map not in mesh.uv_layers:
            raise api.TexganError(f"{obj.name!r} has no faces in a UV map {uv_map!r}. Unwrap it first.")
        matrix = surfaces.in_metres(obj.matrix_world if matrix is None else matrix, context.scene)
        surface = surfaces.from_mesh(mesh, matrix)
        places = read(mesh.uv_layers[uv_map].data, "uv", 2).astype(float) * side
    steps = measure(depsgraph, [surface], [places], [np.zeros(len(surface.faces.counts), int)], (side, side))
    try:
        while True:
            next(steps)
    except StopIteration as stop:
        found: Measures = stop.value
    masks = {
        "edges": 1 - found.edge_distance / min(0.1, surface.size / 20),
        "cavities": found.cavities,
        "streaks": found.streaks,
        "ground": 1 - found.height / min(1.0, surface.size / 4),
        "up": found.rise * (1 - found.shelter),
        "occlusion": 1 - found.occlusion,
    }
    stacked = np.stack(list(masks.values()), -1).clip(0, 1).astype(np.float32)
    spread = texels.dilate(stacked, found.covered, max(4, side // 64))[::-1]
    return {name: spread[..., number] for number, name in enumerate(masks)}


def wear(masks: dict[str, Any]) -> Any:
    """How worn each texel of `mesh_masks` is, from -1 to 1."""
    exposure = masks["edges"] + 0.9 * masks["cavities"] + 0.7 * masks["streaks"] + 0.6 * masks["ground"]
    return (1.5 * exposure - 0.6).clip(-1, 1)
