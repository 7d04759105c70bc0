"""An old street corner as bare meshes, sorted by what they are made of; and the light. Lengths are in metres.

The fronts of the houses look towards -y. The corner is at the origin.
"""

import math
from collections import defaultdict
from typing import Any

import bpy
import numpy as np
from mathutils import Vector

from ..cottage.shapes import Triple, box, cone, cut, gabled, mesh, subdivided

Parts = dict[str, list[Any]]

DOOR, PIPE, WELL = 3.3, (0.62, -0.11), (-5.6, -4.0)
ARCH, ARCH_RADIUS, SPRING = (-1.9, 1.3), 1.25, 2.0
SUN = (0.8, -0.55, 0.66)
# By the distance to what is in the middle of the picture: the camera's direction, its target, and its lens.
VIEWS = {
    20.0: ((-0.42, -1, -0.05), (-0.2, 0, 3.1), 46),
    5.0: ((-0.4, -1, 0), (1.35, 0, 1.55), 32),
    0.7: ((-0.3, -1, 0.1), (1.85, 0, 0.75), 26),
}


def build() -> Parts:
    bpy.data.batch_remove(list(bpy.data.objects))
    parts: Parts = defaultdict(list)
    for add in (_corner_house, _neighbours, _arch, _pipe, _well, _ground):
        add(parts)
    _light()
    return parts


def look_from(distance: float) -> None:
    direction, target, lens = VIEWS[distance]
    camera = bpy.context.scene.camera
    camera.location = Vector(target) + Vector(direction).normalized() * distance
    camera.rotation_euler = Vector(direction).to_track_quat("Z", "Y").to_euler()
    camera.data.lens = lens


def _bevelled(obj: Any, width: float = 0.012) -> Any:
    obj.data.transform(np.diag([*obj.scale, 1]).tolist())
    obj.scale = (1, 1, 1)
    obj.modifiers.new("Bevel", "BEVEL").width = width
    return obj


def _house(parts: Parts, walls: str, corner: Triple, width: float, depth: float, eaves: float) -> Any:
    """`corner` is the left end of its front."""
    x, y = corner[0] + width / 2, corner[1]
    pitch, reach = math.radians(36), depth / 2 + 0.4
    ridge = eaves + depth / 2 * math.tan(pitch)
    house = gabled(width, depth, eaves, ridge)
    house.location = (x, y, 0)
    parts[walls].append(house)
    for way in (-1, 1):
        for kind, lift, thickness, margin in (("tiles", 0.14, 0.07, 0.06), ("timber", 0.05, 0.08, 0)):
            middle = (x, y + (depth + way * reach) / 2, ridge + lift - reach * math.tan(pitch) / 2)
            size = (width + 0.5 + margin, reach / math.cos(pitch) + margin, thickness)
            parts[kind].append(box(middle, size, (-way * pitch, 0, 0)))
    parts["stone"].append(_bevelled(box((x, y - 0.04, eaves - 0.22), (width + 0.16, 0.2, 0.16))))
    return house


def _window(parts: Parts, wall: Any, centre: Triple, heading: float = 0, height: float = 1.35) -> None:
    def piece(place: Triple, size: Triple) -> Any:
        x, y, z = place
        cos, sin = math.cos(heading), math.sin(heading)
        return box(np.add(centre, (x * cos - y * sin, x * sin + y * cos, z)), size, (0, 0, heading))

    cut(wall, piece((0, 0, 0), (0.9, 0.4, height)))
    parts["glass"].append(piece((0, 0.18, 0), (0.9, 0.02, height)))
    parts["frames"] += [piece((x, 0.14, 0), (0.06, 0.06, height)) for x in (-0.42, 0, 0.42)]
    for z in (-0.48, -0.16, 0.16, 0.48):
        parts["frames"].append(piece((0, 0.145, z * height), (0.9, 0.05, 0.08 if abs(z) > 0.4 else 0.03)))
    parts["stone"].append(_bevelled(piece((0, 0.02, -height / 2 - 0.04), (1.14, 0.3, 0.1))))
    parts["stone"].append(_bevelled(piece((0, 0.06, height / 2 + 0.1), (1.2, 0.17, 0.21))))
    if centre[2] > 3:
        parts["shutters"] += [piece((x, -0.035, 0), (0.43, 0.04, height - 0.03)) for x in (-0.68, 0.68)]


def _corner_house(parts: Parts) -> None:
    house = _house(parts, "ochre plaster", (0, 0), 8.4, 6.5, 6.2)
    for x in (1.7, 5.0, 7.1):
        _window(parts, house, (x, 0, 1.95))
    for x in (1.7, 4.4, 7.1):
        _window(parts, house, (x, 0, 4.65))
    _window(parts, house, (0, 3.6, 5.2), -math.pi / 2, 1.1)
    parts["stone"].append(_bevelled(box((4.2, 0, 3.3), (8.5, 0.14, 0.13))))
    parts["bricks"].append(box((1.6, 3.0, 8.7), (0.9, 0.6, 1.7)))
    parts["stone"].append(_bevelled(box((1.6, 3.0, 9.6), (1.06, 0.76, 0.1))))

    cut(house, box((DOOR, 0, 1.35), (1.1, 0.44, 2.2)))
    parts["door"].append(box((DOOR, 0.18, 1.35), (1.1, 0.06, 2.2)))
    parts["iron"] += [box((DOOR - 0.15, 0.145, z), (0.75, 0.012, 0.06)) for z in (0.7, 2.0)]
    parts["iron"].append(box((DOOR + 0.38, 0.13, 1.3), (0.04, 0.05, 0.22)))
    parts["stone"] += [_bevelled(box((DOOR + x, 0.06, 1.22), (0.2, 0.2, 2.44))) for x in (-0.62, 0.62)]
    parts["stone"].append(_bevelled(box((DOOR, 0.04, 2.57), (1.64, 0.24, 0.26))))
    for step in range(2):
        size = (1.9 - 0.4 * step, 1.3 - 0.6 * step, 0.14)
        parts["stone"].append(_bevelled(box((DOOR, -0.05, 0.07 + 0.14 * step), size), 0.02))


def _neighbours(parts: Parts) -> None:
    left = _house(parts, "bricks", (-11.8, 0.5), 8.0, 6.0, 5.3)
    for x in (-5.2, -7.4, -9.6):
        _window(parts, left, (x, 0.5, 1.7), height=1.2)
        _window(parts, left, (x, 0.5, 3.95), height=1.2)
    far = _house(parts, "white plaster", (-6.5, 11), 11.0, 6.0, 6.4)
    for x, z in ((-2.6, 4.7), (-0.2, 4.7), (2.2, 4.7), (0.6, 1.7), (2.8, 1.7)):
        _window(parts, far, (x, 11, z))
    right = _house(parts, "white plaster", (8.4, -0.5), 7.0, 6.5, 5.2)
    for z in (1.7, 3.9):
        _window(parts, right, (10, -0.5, z), height=1.2)


def _prism(name: str, outline: Any, front: float, back: float) -> Any:
    """`outline` is [count, 2] of x and z, anticlockwise seen from the front."""
    count = len(outline)
    points = [(x, y, z) for y in (front, back) for x, z in outline]
    sides = [(n, n + count, (n + 1) % count + count, (n + 1) % count) for n in range(count)]
    return mesh(name, points, [list(range(count)), list(range(2 * count - 1, count - 1, -1)), *sides])


def _arch(parts: Parts) -> None:
    x, y = ARCH

    def curve(radius: float, angles: Any) -> Any:
        return np.column_stack([x + radius * np.cos(angles), SPRING + radius * np.sin(angles)])

    opening = [(x - ARCH_RADIUS, 0), *curve(ARCH_RADIUS, np.linspace(math.pi, 0, 23)), (x + ARCH_RADIUS, 0)]
    outline = [(-3.8, 0), *opening, (0, 0), (0, 4.0), (-3.8, 4.0)]
    parts["white plaster"].append(_prism("Arch", outline, y, y + 0.6))
    parts["stone"].append(_bevelled(box((x, y + 0.3, 4.06), (3.8, 0.78, 0.12))))
    joints = np.linspace(0, math.pi, 12)
    for number in range(11):
        angles = np.linspace(joints[number] + 0.003, joints[number + 1] - 0.003, 3)
        outer = ARCH_RADIUS + (0.42 if number == 5 else 0.3)
        wedge = [*curve(outer, angles), *curve(ARCH_RADIUS - 0.02, angles[::-1])]
        parts["stone"].append(_bevelled(_prism("Voussoir", wedge, y - 0.03, y + 0.63)))
    for way in (-1, 1):
        impost = box((x + way * (ARCH_RADIUS + 0.14), y + 0.3, SPRING - 0.08), (0.42, 0.72, 0.16))
        parts["stone"].append(_bevelled(impost))


def _rod(foot: Triple, radius: float, length: float, turn: Triple = (0, 0, 0)) -> Any:
    rod = cone(foot, (radius, radius), length, 20)
    rod.rotation_euler = turn
    return rod


def _collar(centre: Triple, radius: float, height: float) -> Any:
    bpy.ops.mesh.primitive_cylinder_add(
        vertices=40, radius=radius, depth=height, location=tuple(centre), calc_uvs=False
    )
    return bpy.context.object


def _pipe(parts: Parts) -> None:
    x, y = PIPE
    parts["pipe"] += [_rod((x, y, 0), 0.055, 5.7), _rod((x, y, 5.66), 0.055, 0.45, (0.85, 0, 0))]
    parts["pipe"].append(_rod((-0.3, -0.45, 5.98), 0.07, 9.0, (0, math.pi / 2, 0)))
    for z in (1.05, 2.75, 4.5):
        parts["pipe"] += [_collar((x, y, z), 0.07, 0.1), box((x, -0.03, z), (0.24, 0.06, 0.035))]


def _well(parts: Parts) -> None:
    x, y = WELL
    shaft = cone((x, y, 0), (0.8, 0.8), 0.8)
    parts["rubble"] += [subdivided(shaft, 0), cone((x, y, 0), (0.55, 0.55), 0.8)]
    for turn in np.linspace(0, 2 * math.pi, 9, endpoint=False):
        angles = turn + np.linspace(0.008, 2 * math.pi / 9 - 0.008, 6)
        ring = np.column_stack([np.cos(angles), np.sin(angles)])
        slab = _prism("Coping", [*(ring * 0.87), *(ring[::-1] * 0.5)], 0, 0.12)
        slab.location = (x, y, 0.8)
        slab.rotation_euler.x = math.pi / 2
        parts["stone"].append(_bevelled(slab, 0.018))
    parts["timber"] += [_bevelled(box((x + way, y, 1.55), (0.13, 0.13, 1.3)), 0.008) for way in (-0.68, 0.68)]
    parts["timber"].append(_bevelled(box((x, y, 2.26), (1.8, 0.15, 0.14)), 0.008))
    parts["timber"].append(_rod((x - 0.62, y, 1.55), 0.075, 1.24, (0, math.pi / 2, 0)))
    parts["iron"] += [_rod((x + 0.6, y, 1.55), 0.016, 0.34, (0, math.pi / 2, 0))]
    parts["iron"] += [_rod((x + 0.93, y, 1.28), 0.016, 0.28), _rod((x, y - 0.08, 0.5), 0.009, 1.05)]


def _ground(parts: Parts) -> None:
    """The square is a mesh of its own, so that it gets finer masks than the land round it."""
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=1, y_subdivisions=1, size=22, location=(-1, -2, 0))
    parts["cobbles"].append(bpy.context.object)
    bpy.ops.mesh.primitive_plane_add(size=120, location=(0, 0, -0.01), calc_uvs=False)
    parts["cobbles"].append(bpy.context.object)


def _light() -> None:
    scene = bpy.context.scene
    bpy.ops.object.light_add(type="SUN", rotation=Vector(SUN).to_track_quat("Z", "Y").to_euler())
    sun = bpy.context.object.data
    sun.energy = 4.2
    sun.color = (1, 0.9, 0.76)
    sun.angle = math.radians(2)
    sky = next(node for node in scene.world.node_tree.nodes if node.type == "BACKGROUND")
    sky.inputs[0].default_value = (0.46, 0.6, 0.82, 1)
    bpy.ops.object.camera_add()
    scene.camera = bpy.context.object
