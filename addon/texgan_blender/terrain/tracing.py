"""A sculpted mesh as a terrain's guide."""

from typing import Any

import bpy
import numpy as np
from mathutils.bvhtree import BVHTree

from ..data.units import metres_per_unit
from ..engine import api
from ..interface.operating import Operator
from . import guides

_SIDE = 256  # of the guide
_LEAST_METRES = 200  # a smaller mesh is a model of a landscape, and not the landscape itself


class GuideFromMesh(Operator):
    bl_idname = "texgan.guide_from_mesh"
    bl_label = "Guide from mesh"
    bl_description = "Take the guide and the measures from the active mesh, to give it real detail and rivers"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Select a mesh first")
        return bool(context.object and context.object.type == "MESH")

    def run(self, context: bpy.types.Context) -> None:
        obj, chosen = context.object, context.scene.texgan_terrain
        heights, (width, length) = _from_above(obj.evaluated_get(context.evaluated_depsgraph_get()))
        relief = float(np.ptp(heights))
        if relief < 1e-5 * width:
            raise api.TexganError(f"{obj.name} is flat from above. Sculpt some hills into it first.")
        chosen.guide = guides.grey_image(f"{obj.name} guide", (heights[::-1] - heights.min()) / relief)
        chosen.follow = 1.0
        chosen.height = round(chosen.width * length / width)
        unit = metres_per_unit(context.scene)
        if width * unit >= _LEAST_METRES:
            chosen.metres, chosen.relief = width * unit, relief * unit


def _from_above(obj: bpy.types.Object) -> tuple[Any, tuple[float, float]]:
    """The mesh's world heights, south row first, and its width and length. Gaps get its lowest height."""
    mesh, world = obj.data, np.array(obj.matrix_world)
    points = np.empty((len(mesh.vertices), 3), np.float32)
    mesh.vertices.foreach_get("co", points.ravel())
    points = points @ world[:3, :3].T
    if not len(mesh.polygons) or not np.ptp(points[:, :2], axis=0).all():
        raise api.TexganError(f"{obj.name} covers no ground. Select a mesh that has faces seen from above.")
    low, span = points.min(0), np.ptp(points, axis=0)
    tree: Any = BVHTree.FromPolygons(points.tolist(), [face.vertices[:] for face in mesh.polygons])
    xs, ys = (
        (low[axis] + span[axis] * (np.arange(count) + 0.5) / count).tolist()
        for axis, count in enumerate(np.rint(_SIDE * span[:2] / span[:2].max()).clip(2).astype(int))
    )
    above = float(low[2] + span[2] + 1)
    hits = (tree.ray_cast((x, y, above), (0, 0, -1))[0] for y in ys for x in xs)
    heights = np.array([low[2] if hit is None else hit.z for hit in hits], np.float32)
    return heights.reshape(len(ys), len(xs)), (float(span[0]), float(span[1]))


CLASSES = (GuideFromMesh,)
