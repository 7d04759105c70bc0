"""Editing a terrain with the mouse, or from a script."""

import json
from typing import Any

import bpy
import numpy as np
from bpy.props import StringProperty
from bpy_extras import view3d_utils

from ..engine import api
from ..interface.operating import Operator
from ..models import gallery
from . import land, live, record

PATH_TOOLS = ("river", "road")

_RAY_STEPS = 2000
_RING = np.stack([part(np.linspace(0, 2 * np.pi, 49)) for part in (np.cos, np.sin)], 1)


def _radius(chosen: Any, job: api.TerrainJob, tool: str) -> float:
    """The brush's radius, as a share of the map's width."""
    if tool in PATH_TOOLS:
        return chosen.path_width / 2 / record.measures_of(job, gallery.entries()[job.model].info).metres[0]
    return chosen.radius / job.size[0]


def stroke_of(chosen: Any, obj: bpy.types.Object, tool: str, points: Any) -> api.terrain.Stroke:
    """A stroke on a terrain, with the panel's settings."""
    job, info = record.job_of(obj), record.info_of(obj)
    stroke = {
        "tool": tool,
        "points": points,
        "radius": min(1.0, _radius(chosen, job, tool)),
        "cluster": int(chosen.cluster or 0),
        "source": [round(share, 5) for share in chosen.source],
        "amount": round(chosen.amount, 3),
        "rise": round(chosen.rise, 3),
    }
    if tool == "paint":
        stroke["layer"] = obj.texgan_layers.number
    elif tool == "road" and api.terrain.land_of(info).sketched:
        stroke["grade"] = round(chosen.grade / 100, 4)
    made = api.from_record(api.terrain.Stroke, stroke, "the stroke")
    if not made.edits_tiles and "height" not in info.maps:
        raise api.TexganError(f"{obj.name} has no heights to sculpt. Choose another tool.")
    return made


def add_stroke(context: bpy.types.Context, points: Any, grows: bool = False) -> None:
    """Apply the panel's tool to the active terrain. A stroke that `grows` replaces the last one."""
    chosen, obj = context.scene.texgan_terrain, context.object
    earlier = record.job_of(obj).strokes[: -1 if grows else None]
    live.change(obj, strokes=(*earlier, stroke_of(chosen, obj, chosen.tool, points)))


class OnTerrain(Operator):
    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Select a terrain first")
        return record.is_terrain(context.object)


class Stroke(OnTerrain):
    bl_idname = "texgan.stroke"
    bl_label = "Terrain stroke"
    bl_description = "Make one stroke with the panel's tool"
    bl_options = {"UNDO", "INTERNAL"}

    points: StringProperty(
        description="JSON, such as [[0.2, 0.5], [0.4, 0.5]]: shares of the map from its top left"
    )

    def run(self, context: bpy.types.Context) -> None:
        try:
            add_stroke(context, json.loads(self.points))
        except ValueError as error:
            raise api.TexganError(
                "The points are not JSON. Write them like [[0.2, 0.5], [0.4, 0.5]]."
            ) from error


class ClearEdits(OnTerrain):
    bl_idname = "texgan.clear_edits"
    bl_label = "Clear edits"
    bl_description = "Remove all of this terrain's strokes"
    bl_options = {"UNDO"}

    def run(self, context: bpy.types.Context) -> None:
        live.change(context.object, strokes=())


class Brush(OnTerrain):
    bl_idname = "texgan.brush"
    bl_label = "Start brush"
    bl_description = (
        "Drag on the terrain to edit it. Ctrl-click sets where to clone from, and Esc or a right click ends"
    )

    active = False

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return (
            super().poll(context)
            and not Brush.active
            and bool(context.area)
            and context.area.type == "VIEW_3D"
        )

    def invoke(self, context: bpy.types.Context, _: Any) -> set[Any]:
        self._points: list[list[float]] = []
        self._under: Any = None
        self._drawing = bpy.types.SpaceView3D.draw_handler_add(self._draw, (), "WINDOW", "POST_VIEW")
        context.workspace.status_text_set("Drag: edit    Ctrl-click: clone from here    Esc: done")
        context.window_manager.modal_handler_add(self)
        Brush.active = True
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[Any]:
        if not (context.area and record.is_terrain(context.object)) or event.type in ("ESC", "RIGHTMOUSE"):
            self.cancel(context)
            return {"CANCELLED"}
        if event.type not in ("MOUSEMOVE", "LEFTMOUSE") or event.alt:
            return {"PASS_THROUGH"}
        try:
            return self._follow_mouse(context, event)
        except api.TexganError as error:
            self.cancel(context)
            return self.fail(error)

    def _follow_mouse(self, context: bpy.types.Context, event: bpy.types.Event) -> set[Any]:
        self._under = _pick(context, event)
        context.area.tag_redraw()
        pressed = event.type == "LEFTMOUSE" and event.value == "PRESS"
        if self._under is not None and pressed and event.ctrl:
            context.scene.texgan_terrain.source = self._under
        elif self._under is not None and (pressed or self._points):
            if not self._points or np.abs(self._under - self._points[-1]).max() > 0.002:
                grows = bool(self._points)
                self._points = [*self._points[: api.terrain.MAX_POINTS - 1], self._under.round(5).tolist()]
                add_stroke(context, self._points, grows)
        elif not self._points:
            return {"PASS_THROUGH"}
        if self._points and event.type == "LEFTMOUSE" and event.value == "RELEASE":
            self._points = []
            bpy.ops.ed.undo_push(message="Terrain stroke")
        return {"RUNNING_MODAL"}

    def cancel(self, context: bpy.types.Context) -> None:
        if self._points and context.area:  # the stroke so far stays, and can be undone
            bpy.ops.ed.undo_push(message="Terrain stroke")
        bpy.types.SpaceView3D.draw_handler_remove(self._drawing, "WINDOW")
        context.workspace.status_text_set(None)
        Brush.active = False
        if context.area:
            context.area.tag_redraw()

    def _draw(self) -> None:
        import gpu  # which cannot be used without a window
        from gpu_extras.batch import batch_for_shader

        obj, chosen = bpy.context.object, bpy.context.scene.texgan_terrain
        if self._under is None or not record.is_terrain(obj):
            return
        job = record.job_of(obj)
        ring = _RING * _radius(chosen, job, chosen.tool) * job.size[0] / job.size
        lines = [
            (self._under + ring, (1.0, 1.0, 1.0, 1.0)),
            (np.array([*self._points, self._under]), (1.0, 0.6, 0.1, 1.0)),
        ]
        if chosen.tool in ("clone", "shuffle"):
            lines.append((np.array(chosen.source) + ring, (0.3, 0.7, 1, 1)))
        shader, world = gpu.shader.from_builtin("UNIFORM_COLOR"), np.array(obj.matrix_world)
        shader.bind()
        for places, colour in lines:
            shader.uniform_float("color", colour)
            points = on_ground(obj, places) @ world[:3, :3].T + world[:3, 3]
            batch_for_shader(shader, "LINE_STRIP", {"pos": points.tolist()}).draw(shader)


def extent_of(obj: bpy.types.Object) -> Any:
    """What turns shares of the map, from its middle, into the object's x and y."""
    return land.extent_of(obj) * (1, -1)


def on_ground(obj: bpy.types.Object, places: Any) -> Any:
    low, high = land.heights_of(obj)
    heights = live.current.canvas.height_at(places) if live.current else np.zeros(len(places))
    return np.column_stack([(places - 0.5) * extent_of(obj), low + (high - low) * heights])


def _pick(context: bpy.types.Context, event: bpy.types.Event) -> Any:
    """The place under the mouse, if that is on the terrain and not over a panel.

    The ray is walked over the height map: Blender's own cast would rebuild its tree after every stroke.
    """
    x, y, obj = event.mouse_x, event.mouse_y, context.object
    under = [r for r in context.area.regions if r.x <= x < r.x + r.width and r.y <= y < r.y + r.height]
    if [region.type for region in under] != ["WINDOW"]:
        return None
    ray = (under[0], context.area.spaces.active.region_3d, (x - under[0].x, y - under[0].y))
    inverse = obj.matrix_world.inverted_safe()
    origin = np.array(inverse @ view3d_utils.region_2d_to_origin_3d(*ray))
    direction = np.array(inverse.to_3x3() @ view3d_utils.region_2d_to_vector_3d(*ray)) + 1e-12
    extent, (low, high) = extent_of(obj), land.heights_of(obj)
    slack = 1e-4 * abs(extent[0])
    entries = np.sort(
        (np.array([[*-extent / 2, low - slack], [*extent / 2, high + slack]]) - origin) / direction, 0
    )
    near, far = max(entries[0].max(), 0), entries[1].min()
    points = origin + np.linspace(near, far, _RAY_STEPS)[:, None] * direction
    places = points[:, :2] / extent + 0.5
    below = points[:, 2] <= on_ground(obj, places)[:, 2]
    return places[below.argmax()].clip(0, 1) if near < far and below.any() else None


CLASSES = (Stroke, ClearEdits, Brush)
