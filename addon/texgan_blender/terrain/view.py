"""Seeing a terrain, which at real scale lies far beyond a viewport's or a camera's usual reach."""

import math
from typing import Any

import bpy
import numpy as np
from mathutils import Euler, Vector

from ..engine import api
from . import land, live, record, water
from .brush import OnTerrain, extent_of, on_ground

_EYES = 1.7  # metres above the ground
_NEAREST = 0.1  # metres that a view still shows
_NEAREST_FROM_THE_AIR = 1.0


def bring_into_view(context: bpy.types.Context, obj: bpy.types.Object, measures: Any, frame: bool) -> None:
    unit = obj.texgan.unit
    size = max(measures.metres) / unit
    views = [
        area.spaces.active
        for area in (context.screen.areas if context.screen else ())
        if area.type == "VIEW_3D"
    ]
    cameras = [
        other.data for other in context.scene.objects if other.type == "CAMERA" and not other.data.library
    ]
    reach = 10 * size
    if (
        api.terrain.land_of(record.info_of(obj)).sketched
        and land.sea_of(record.job_of(obj), record.info_of(obj)) is not None
    ):
        reach = 1.5 * water.horizon_of(max(measures.metres)) / unit
    for viewer in (*views, *cameras):
        viewer.clip_end = max(viewer.clip_end, reach)
        viewer.clip_start = max(viewer.clip_start, min(_NEAREST / unit, size / 1e4), size / 1e5)
    for view in views if frame else ():
        if api.terrain.land_of(record.info_of(obj)).sketched:  # or the depth buffer frays the shores
            view.clip_start = max(view.clip_start, _NEAREST_FROM_THE_AIR / unit)
        middle = obj.location + Vector((0, 0, sum(measures.span) / 2 / unit if land.has_layers(obj) else 0))
        view.region_3d.view_location, view.region_3d.view_distance = middle, 1.3 * size
        view.shading.type = "MATERIAL" if view.shading.type == "SOLID" else view.shading.type


class Stand(OnTerrain):
    bl_idname = "texgan.stand"
    bl_label = "Stand on it"
    bl_description = "Look from eye height, at the place of the 3D cursor"

    def run(self, context: bpy.types.Context) -> None:
        obj = context.object
        live.follow(obj)
        cursor = obj.matrix_world.inverted_safe() @ context.scene.cursor.location
        place = (np.array([cursor[:2]]) / extent_of(obj) + 0.5).clip(0, 1)
        eyes = obj.matrix_world @ Vector(on_ground(obj, place)[0]) + Vector((0, 0, _EYES / obj.texgan.unit))
        for area in (area for area in context.screen.areas if area.type == "VIEW_3D"):
            view = area.spaces.active.region_3d
            view.view_rotation = Euler((math.pi / 2, 0, view.view_rotation.to_euler().z)).to_quaternion()
            area.spaces.active.clip_start = min(area.spaces.active.clip_start, _NEAREST / obj.texgan.unit)
            view.view_perspective = "PERSP"
            view.view_location = eyes
            view.view_distance = _NEAREST / obj.texgan.unit


CLASSES = (Stand,)
