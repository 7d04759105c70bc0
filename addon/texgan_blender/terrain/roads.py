"""Roads along Blender's curves, and the bridges that carry roads over rivers."""

import json
from typing import Any

import bpy
import numpy as np

from ..engine import api
from ..interface.operating import Operator
from . import brush, grids, land, layer_nodes, live, parts, record

ROLE = "bridges"
_LAID = "texgan_roads"  # a curve's property: the points of the strokes that it last gave, as JSON
_SPACING_METRES = 10.0
_RAMP_POINTS = 2  # of the road's line, by which a deck reaches onto each bank
# Half of a deck's cross-section, as shares of the road's width and metres above it: parapet and slab.
_PROFILE = ((0.46, 0.04), (0.46, 0.75), (0.53, 0.75), (0.53, -0.55))


class RoadFromCurve(Operator):
    bl_idname = "texgan.road_from_curve"
    bl_label = "Road from curve"
    bl_description = "Grade a road along each selected curve, seen from above. Use it again after moving one"
    bl_options = {"UNDO"}

    def run(self, context: bpy.types.Context) -> None:
        curves = [obj for obj in context.selected_objects if obj.type == "CURVE"]
        if not curves:
            raise api.TexganError("No curve is selected. Select the road's curve together with the terrain.")
        obj = _terrain_of(context)
        if not land.has_layers(obj):
            raise api.TexganError(
                f"{obj.name} has no heights to grade. Generate it with a model such as Hills."
            )
        job, chosen = record.job_of(obj), context.scene.texgan_terrain
        earlier = [line for curve in curves for line in json.loads(curve.get(_LAID, "[]"))]
        strokes = [
            one for one in job.strokes if one.tool != "road" or np.array(one.points).tolist() not in earlier
        ]
        lines = {curve: _lines_of(curve, obj, context) for curve in curves}
        strokes += [brush.stroke_of(chosen, obj, "road", line) for some in lines.values() for line in some]
        live.change(obj, strokes=tuple(strokes))
        for curve, some in lines.items():
            curve[_LAID] = json.dumps(some)


def _terrain_of(context: bpy.types.Context) -> Any:
    for among in ([context.object], context.selected_objects, context.scene.objects):
        if len(found := list(filter(record.is_terrain, among))) == 1:
            return found[0]
    raise api.TexganError("It is not clear which terrain is meant. Select one together with the curve.")


def _lines_of(curve: bpy.types.Object, obj: bpy.types.Object, context: bpy.types.Context) -> list[Any]:
    """Each stretch of a spline that lies on the terrain, as shares of the map from its top left."""
    if curve.mode == "EDIT":
        curve.update_from_editmode()
    context.view_layer.update()
    bare = bpy.data.objects.new("Line", curve.data.copy())  # without the surface that a bevel would give
    bare.data.bevel_object = None
    bare.data.bevel_depth = bare.data.extrude = 0
    bare.data.dimensions = "3D"
    mesh = bare.to_mesh()
    into = obj.matrix_world.inverted_safe() @ curve.matrix_world
    places = np.array([(into @ vertex.co)[:2] for vertex in mesh.vertices]).reshape(-1, 2)
    chains: list[list[int]] = []
    for start, end in (edge.vertices[:] for edge in mesh.edges):
        if chains and chains[-1][-1] in (start, end):
            chains[-1].append(start + end - chains[-1][-1])
        else:
            chains.append([start, end])
    bpy.data.batch_remove([bare, bare.data])
    lines = []
    for chain in chains:
        shares = (
            _evenly(places[chain], _SPACING_METRES / obj.texgan.unit) / land.extent_of(obj) * (1, -1) + 0.5
        )
        inside = np.flatnonzero(((shares >= 0) & (shares <= 1)).all(1))
        runs = np.split(inside, np.flatnonzero(np.diff(inside) > 1) + 1)
        lines += [shares[run].round(5).tolist() for run in runs if len(run) > 1]
    if not lines:
        raise api.TexganError(f"{curve.name} does not lie over {obj.name}. Move it there, seen from above.")
    return lines


def _evenly(line: Any, spacing: float) -> Any:
    along = np.linalg.norm(np.diff(line, axis=0, prepend=line[:1]), axis=1).cumsum()
    steps = np.linspace(0, along[-1], int(np.clip(along[-1] / spacing, 2, api.terrain.MAX_POINTS)))
    return np.stack([np.interp(steps, along, axis) for axis in line.T], 1)


def build_bridges(obj: bpy.types.Object, roads: list[dict[str, Any]]) -> None:
    """A deck wherever a road crosses water. A road's points are in metres east, south and up."""
    profile = np.array([*((-x, z) for x, z in _PROFILE[::-1]), *_PROFILE])
    ring = np.arange(len(profile))
    points, quads, count = [], [], 0
    for road in roads:
        line = (
            np.array(road["points"]) * (1, -1, 1)
            - np.array([*land.extent_of(obj), 0]) * (0.5, -0.5, 0) * obj.texgan.unit
        )
        decked = np.flatnonzero(
            np.convolve(road["bridges"], np.ones(2 * _RAMP_POINTS + 1))[_RAMP_POINTS:-_RAMP_POINTS]
        )
        for run in (run for run in np.split(decked, np.flatnonzero(np.diff(decked) > 1) + 1) if len(run) > 1):
            right = np.cross(np.gradient(line[run], axis=0), (0, 0, 1))
            right *= road["width"] / np.linalg.norm(right, axis=1, keepdims=True).clip(1e-9)
            points.append(
                (line[run, None] + right[:, None] * profile[:, :1] + profile[:, 1:] * (0, 0, 1)).reshape(
                    -1, 3
                )
            )
            first, second = (
                count + len(ring) * np.arange(len(run) - 1)[:, None] + one
                for one in (ring, np.roll(ring, -1))
            )
            quads.append(np.stack([first, second, second + len(ring), first + len(ring)], -1).reshape(-1, 4))
            count += len(points[-1])
    if not points:
        parts.remove(obj, ROLE)
        return
    mesh = parts.emptied(obj, ROLE).data
    grids.fill(mesh, np.concatenate(points) / obj.texgan.unit, np.concatenate(quads))
    mesh.polygons.foreach_set("use_smooth", np.zeros(len(mesh.polygons), bool))
    if not mesh.materials:
        mesh.materials.append(layer_nodes.plain_material(f"{obj.name} bridges", land.group_of(obj), "road"))


def _receive(obj: bpy.types.Object, event: dict[str, Any]) -> None:
    if event["event"] == "roads":
        build_bridges(obj, event["roads"])


def attach() -> None:
    live.listeners.append(_receive)


def detach() -> None:
    live.listeners.remove(_receive)


CLASSES = (RoadFromCurve,)
