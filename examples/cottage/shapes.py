"""Plain modelling for the cottage. Nothing here unwraps a mesh or applies a scale. Lengths are in metres."""

import math
from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np
from mathutils import noise

Triple = Sequence[float] | np.ndarray

random = np.random.default_rng(4)


def mesh(name: str, points: Any, faces: Any) -> Any:
    obj = bpy.data.objects.new(name, bpy.data.meshes.new(name))
    obj.data.from_pydata(np.asarray(points).tolist(), [], faces)
    bpy.context.scene.collection.objects.link(obj)
    return obj


def box(centre: Triple, size: Triple, turn: Triple = (0, 0, 0)) -> Any:
    bpy.ops.mesh.primitive_cube_add(size=1, location=tuple(centre), rotation=tuple(turn), calc_uvs=False)
    bpy.context.object.scale = size
    return bpy.context.object


def cone(foot: Triple, radii: tuple[float, float], height: float, sides: int = 48) -> Any:
    """Open at both ends."""
    angles = np.linspace(0, 2 * math.pi, sides, endpoint=False)
    rings = [
        [(r * math.cos(a), r * math.sin(a), z) for a in angles]
        for r, z in zip(radii, (0, height), strict=True)
    ]
    faces = [(n, (n + 1) % sides, (n + 1) % sides + sides, n + sides) for n in range(sides)]
    obj = mesh("Cone", np.concatenate(rings), faces)
    obj.location = foot
    return _smooth(obj)


def gabled(width: float, depth: float, eaves: float, ridge: float) -> Any:
    """A house's body, with its front on y = 0 and its ridge along x."""
    outline = ((0, 0), (depth, 0), (depth, eaves), (depth / 2, ridge), (0, eaves))
    points = [(x, y, z) for x in (-width / 2, width / 2) for y, z in outline]
    sides = [(n, (n + 1) % 5, (n + 1) % 5 + 5, n + 5) for n in range(5)]
    return mesh("House", points, [(4, 3, 2, 1, 0), (5, 6, 7, 8, 9), *sides])


def cut(obj: Any, tool: Any) -> None:
    obj.modifiers.new("Opening", "BOOLEAN").object = tool
    with bpy.context.temp_override(object=obj):
        bpy.ops.object.modifier_apply(modifier="Opening")
    bpy.data.objects.remove(tool)


def subdivided(obj: Any, levels: int) -> Any:
    """At render time, so that the height map moves real geometry."""
    modifier = obj.modifiers.new("Relief", "SUBSURF")
    modifier.subdivision_type, modifier.levels, modifier.render_levels = "SIMPLE", 0, levels
    return _smooth(obj)


def boulder(centre: Triple, size: Triple, fineness: int) -> Any:
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=fineness, location=tuple(centre), calc_uvs=False)
    obj = bpy.context.object
    ways, facets = np.array([vertex.co for vertex in obj.data.vertices]), random.normal(size=(26, 3))
    facets *= random.uniform(1.05, 1.4, (26, 1)) / np.linalg.norm(facets, axis=1, keepdims=True)
    # A ball with flat pieces split off. The power says how sharp their edges stay.
    radii = (1 + ((ways @ facets.T).clip(0) ** 24).sum(1)) ** (-1 / 24)
    obj.data.vertices.foreach_set("co", (ways * (radii + 0.08 * lumps(ways, 0.4))[:, None]).ravel())
    obj.scale = size
    return _smooth(obj)


def lumps(points: Any, size: float) -> Any:
    """Smooth noise of about -0.5 to 0.5 at each of [count, 3] points."""
    return np.array([noise.noise(point) for point in (np.asarray(points) / size).tolist()])


def cloud(centre: Triple, size: Triple, clumps: int, each: int) -> Any:
    """[clumps * each, 3] places, gathered as leaves are on twigs."""
    ways = random.normal(size=(clumps, 1, 3))
    twigs = ways / np.linalg.norm(ways, axis=2, keepdims=True) * random.uniform(0.5, 1, (clumps, 1, 1))
    return centre + (twigs + random.uniform(-0.2, 0.2, (clumps, each, 3))).reshape(-1, 3) * size


def leaves(places: Any, length: float) -> Any:
    along = random.normal(size=places.shape) * (1, 1, 0.6)
    across = np.cross(along, random.normal(size=places.shape) + np.array([0, -0.5, 1]))
    along, across = (way / np.linalg.norm(way, axis=1, keepdims=True) * length for way in (along, across))
    return _loose("Leaves", places[:, None] + np.stack([-along / 2, across / 3, along / 2, -across / 3], 1))


def blades(places: Any, heights: Any) -> Any:
    across, lean = random.normal(size=(2, *places.shape)) * (1, 1, 0)
    tips = (lean * 0.35 + (0, 0, 1)) * heights[:, None]
    return _loose("Blades", places[:, None] + np.stack([across * -0.006, across * 0.006, tips], 1))


def _loose(name: str, corners: Any) -> Any:
    """Of [faces, corners, 3]."""
    numbers = np.arange(corners.size // 3).reshape(corners.shape[:2])
    return mesh(name, corners.reshape(-1, 3), numbers.tolist())


def _smooth(obj: Any) -> Any:
    obj.data.polygons.foreach_set("use_smooth", np.ones(len(obj.data.polygons), bool))
    return obj
