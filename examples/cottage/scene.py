"""The cottage and its garden as bare meshes, sorted by what they are made of; and the light."""

import math
from collections import defaultdict
from typing import Any

import bpy
import numpy as np
from mathutils import Vector

from .shapes import (
    Triple,
    blades,
    boulder,
    box,
    cloud,
    cone,
    cut,
    gabled,
    leaves,
    lumps,
    mesh,
    random,
    subdivided,
)

Parts = dict[str, list[Any]]

WIDTH, DEPTH, EAVES, RIDGE = 7.0, 4.6, 2.7, 5.0
TOWER, DOOR = (3.7, 0.5), -0.2
EYE, TARGET = (-7.0, -8.9, 1.9), (-0.5, 0.0, 2.1)
# The x, y and height of each. The last is out of sight, and dapples the wall.
TREES = ((-5, 10, 7), (-1.5, 13, 9), (9, 5, 6.5), (13, 2, 6), (-9, 14, 6), (-12.5, -2.2, 6.5))
SUN = (-1.0, -0.55, 0.62)


def build() -> Parts:
    bpy.data.batch_remove(list(bpy.data.objects))
    parts: Parts = defaultdict(list)
    for add in (_house, _roof, _tower, _ground, _plants):
        add(parts)
    _light()
    return parts


def lawn(points: Any) -> Any:
    """0 on the yard and its path, and 1 on the grass."""
    x, y = points[:, 0], points[:, 1]
    yard = np.hypot((x + 0.3) / 1.9, y + 2.3) - 2.0
    path = np.where(y < -2, abs(x + 1.4 - 0.62 * (y + 2)) - 1.5, np.inf)
    return (np.minimum(yard, path) + 0.8 * lumps(points, 0.9)).clip(0, 0.7) / 0.7


def _house(parts: Parts) -> None:
    house = gabled(WIDTH, DEPTH, EAVES, RIDGE)
    parts["brick"] += [house, box((-2.3, DEPTH / 2, 5.1), (0.8, 0.65, 1.5))]
    parts["masonry"].append(box((0, DEPTH / 2, 0.2), (WIDTH + 0.12, DEPTH + 0.12, 0.5)))
    parts["dressed stone"].append(box((-2.3, DEPTH / 2, 5.88), (0.96, 0.8, 0.1)))
    for x in (-2.2, 1.45):
        _window(parts, house, (x, 0, 1.6), 0)
    _window(parts, house, (-WIDTH / 2, DEPTH / 2, 1.6), -math.pi / 2)
    _window(parts, house, (-WIDTH / 2, DEPTH / 2, 3.55), -math.pi / 2, 0.6)
    cut(house, box((DOOR, 0, 1.35), (1.0, 0.36, 2.0)))
    parts["paint"].append(box((DOOR, 0.15, 1.35), (1.0, 0.06, 2.0)))
    parts["timber"].append(box((DOOR, 0, 2.42), (1.4, 0.1, 0.16)))
    for step in range(3):
        parts["dressed stone"].append(
            box((DOOR, -0.2, 0.08 + 0.15 * step), (1.9 - 0.3 * step, 1.7 - 0.6 * step, 0.16))
        )


def _window(parts: Parts, wall: Any, centre: Triple, heading: float, side: float = 1.0) -> None:
    def piece(place: Triple, size: Triple) -> Any:
        (x, y, z), cos, sin = np.multiply(place, (side, 1, side)), math.cos(heading), math.sin(heading)
        offset = (x * cos - y * sin, x * sin + y * cos, z)
        return box(
            np.add(centre, offset).tolist(), np.multiply(size, (side, 1, side)).tolist(), (0, 0, heading)
        )

    cut(wall, piece((0, 0, 0), (0.9, 0.34, 1.1)))
    parts["glass"].append(piece((0, 0.15, 0), (0.9, 0.02, 1.1)))
    parts["frames"] += [piece((x, 0.11, 0), (0.06, 0.06, 1.1)) for x in (-0.42, 0, 0.42)]
    parts["frames"] += [
        piece((0, 0.115, z), (0.9, 0.05, 0.03 + 0.06 * abs(z))) for z in (-0.52, -0.17, 0.17, 0.52)
    ]
    parts["paint"] += [piece((x, -0.04, 0), (0.42, 0.04, 1.12)) for x in (-0.68, 0.68)]
    parts["timber"].append(piece((0, 0, 0.63), (1.25, 0.08, 0.15)))
    parts["dressed stone"].append(piece((0, 0, -0.58), (1.1, 0.26, 0.08)))


def _roof(parts: Parts) -> None:
    pitch, half, reach = math.atan2(RIDGE - EAVES, DEPTH / 2), WIDTH / 2 + 0.35, DEPTH / 2 + 0.3
    drop = reach * math.tan(pitch)
    for way in (-1, 1):
        edge = [(DEPTH / 2 + way * reach, RIDGE + 0.16 - drop), (DEPTH / 2, RIDGE + 0.16)]
        corners = [
            (way * half, *edge[0]),
            (-way * half, *edge[0]),
            (-way * half, *edge[1]),
            (way * half, *edge[1]),
        ]
        parts["tiles"].append(subdivided(mesh("Roof", corners, [(0, 1, 2, 3)]), 8 if way < 0 else 0))
        middle = (0, DEPTH / 2 + way * reach / 2, RIDGE + 0.03 - drop / 2)
        size = (2 * half - 0.06, reach / math.cos(pitch), 0.12)
        parts["timber"].append(box(middle, size, (-way * pitch, 0, 0)))
    ridge = cone((-half, DEPTH / 2, RIDGE + 0.1), (0.13, 0.13), 2 * half, 12)
    ridge.rotation_euler.y = math.pi / 2
    parts["tiles"].append(ridge)


def _tower(parts: Parts) -> None:
    parts["masonry"].append(subdivided(cone((*TOWER, 0), (1.4, 1.3), 4.7), 0))
    parts["timber"].append(cone((*TOWER, 4.5), (1.3, 1.62), 0.16))
    parts["tiles"].append(cone((*TOWER, 4.62), (1.7, 0.01), 2.2, 16))
    heading = math.radians(-35)
    slit = (TOWER[0] + 1.3 * math.sin(heading), TOWER[1] - 1.3 * math.cos(heading), 3.4)
    parts["timber"].append(box(slit, (0.5, 0.14, 0.85), (0, 0, heading)))
    parts["glass"].append(box(slit, (0.32, 0.15, 0.67), (0, 0, heading)))


def _ground(parts: Parts) -> None:
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=64, y_subdivisions=64, size=12, location=(-1.5, -3, 0))
    parts["yard"].append(subdivided(bpy.context.object, 3))
    parts["grass"].append(box((0, 0, -0.55), (400, 400, 1)))
    parts["rock"] += [
        boulder((-5.45, -2.7, 0.25), (1.05, 0.85, 0.9), 7),
        boulder((-4.9, -3.7, 0.05), (0.4, 0.33, 0.27), 5),
    ]
    places = random.uniform((-10, -8, -0.04), (13, 10, -0.04), (400_000, 3))
    places = places[random.random(len(places)) < lawn(places) ** 3 * 5 / np.linalg.norm(places - EYE, axis=1)]
    parts["grass"].append(blades(places, random.uniform(0.08, 0.2, len(places)) * (1 + lumps(places, 0.6))))


def _plants(parts: Parts) -> None:
    for x, y, height in TREES:
        parts["bark"].append(cone((x, y, -0.1), (0.3, 0.12), height * 0.7, 12))
        parts["leaves"].append(
            leaves(cloud((x, y, height * 0.66), np.multiply((0.42, 0.42, 0.38), height), 110, 90), 0.25)
        )
    hedge = [cloud((x, y, 0.7), (2.2, 2.2, 1.7), 40, 70) for x, y in np.linspace((-12, 17), (20, 3), 12)]
    parts["leaves"].append(leaves(np.concatenate(hedge), 0.35))
    for x, y, size in (
        (-2.5, -0.5, 0.55),
        (-3.9, 0.3, 0.7),
        (1.6, -0.55, 0.6),
        (-4.1, 3.6, 0.9),
        (5, -1.2, 0.8),
    ):
        parts["leaves"].append(
            leaves(cloud((x, y, size * 0.6), (size, size * 0.8, size * 0.8), 60, 60), 0.08)
        )
        parts["flowers"].append(
            leaves(cloud((x, y, size * 0.7), (size, size * 0.85, size * 0.85), 60, 9), 0.06)
        )
    ivy = random.uniform((-WIDTH / 2 - 0.14, 0, 0), (-WIDTH / 2, 1.4, 2.45), (7000, 3))
    parts["leaves"].append(leaves(ivy[ivy[:, 1] + 0.25 * ivy[:, 2] + 1.4 * lumps(ivy, 0.5) < 0.95], 0.09))


def _light() -> None:
    scene = bpy.context.scene
    bpy.ops.object.light_add(type="SUN", rotation=Vector(SUN).to_track_quat("Z", "Y").to_euler())
    sun = bpy.context.object.data
    sun.energy, sun.color, sun.angle = 6, (1, 0.84, 0.62), math.radians(1)
    tree = scene.world.node_tree
    way, height, ramp = map(
        tree.nodes.new, ("ShaderNodeTexCoord", "ShaderNodeSeparateXYZ", "ShaderNodeValToRGB")
    )
    low, high = ramp.color_ramp.elements
    low.color, high.color, high.position = (0.9, 0.86, 0.78, 1), (0.16, 0.36, 0.8, 1), 0.5
    sky = next(node for node in tree.nodes if node.type == "BACKGROUND")
    for source, target in ((way.outputs[0], height), (height.outputs[2], ramp), (ramp.outputs[0], sky)):
        tree.links.new(source, target.inputs[0])
    turn = (Vector(EYE) - Vector(TARGET)).to_track_quat("Z", "Y").to_euler()
    bpy.ops.object.camera_add(location=EYE, rotation=turn)
    scene.camera, bpy.context.object.data.lens = bpy.context.object, 27.5
