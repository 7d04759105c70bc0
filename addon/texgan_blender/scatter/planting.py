"""The scatter's object: a child of the terrain, whose vertices are the engine's points."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..data import images
from ..engine import api
from ..tasks import background
from ..tasks.client import Event
from ..terrain import land, live, parts, record
from . import modifier

ROLE = "scatter"
IS_SUPPORTED = bpy.app.version >= (4, 2)
_TRANSPARENT_BOUNCES = 64  # a ray through a wood meets many leaf cards, and turns black when they run out
_FOLLOW_SECONDS = 0.3
_FARTHEST = 1e9  # metres, in place of infinity


def _receive(obj: bpy.types.Object, event: Event) -> None:
    """Take the engine's points and densities, or remove the scatter if the terrain has none."""
    if event["event"] == "settled" and not record.job_of(obj).scatter:
        parts.remove(obj, ROLE)
    if event["event"] != "scatter":
        return
    with np.load(event["path"]) as stored:
        points, cover = stored["points"], stored["cover"]
    Path(event["path"]).unlink()
    if not IS_SUPPORTED:
        background.news["terrain"] = "Showing plants needs Blender 4.2. Export still writes them."
        return
    is_new = not parts.find(obj, ROLE)
    holder = parts.emptied(obj, ROLE)
    _store_points(holder.data, obj, points, event["kinds"])
    olds = modifier.images_of(holder).values()
    modifier.set_up(holder, _cover_images(holder.name, cover))
    bpy.data.batch_remove([old for old in olds if old and not old.users])
    for scene in obj.users_scene if is_new else ():
        if cycles := getattr(scene, "cycles", None):
            cycles.transparent_max_bounces = max(cycles.transparent_max_bounces, _TRANSPARENT_BOUNCES)


def _store_points(mesh: bpy.types.Mesh, obj: bpy.types.Object, points: Any, kinds: list[str]) -> None:
    width, length = land.extent_of(obj)
    x, y, z = (points[axis] / obj.texgan.unit for axis in "xyz")
    mesh.vertices.add(len(points))
    mesh.vertices.foreach_set(
        "co", np.stack([x - width / 2, length / 2 - y, z], 1).astype(np.float32).ravel()
    )
    facts = [modifier.facts_of(kind) for kind in kinds]
    for name, values in {
        "kind": points["kind"],
        "variant": np.rint(points["turn"] * 100).astype(int),
        "turn": points["turn"],
        "size": points["size"],
        "near_metres": np.array([one.near_metres for one in facts], float)[points["kind"]],
        "visible_metres": np.array([min(one.visible_metres, _FARTHEST) for one in facts], float)[
            points["kind"]
        ],
    }.items():
        kind: Any
        kind, stored = ("FLOAT", np.float32) if values.dtype.kind == "f" else ("INT", np.int32)
        attribute = mesh.attributes.get(name) or mesh.attributes.new(name, kind, "POINT")
        attribute.data.foreach_set("value", values.astype(stored))
    mesh.update()


def _cover_images(name: str, densities: Any) -> dict[str, Any]:
    """The densities of grass and stones with the ground's roughness, and a copy of the ground's colour.

    Geometry nodes turn any image that they read into linear floats, so they must not get the terrain's own.
    """
    assert live.current
    canvas = live.current.canvas
    open_ground = (1 - canvas.plane("water")) * (1 - canvas.plane("splat2", 3))  # neither water nor road
    rough = open_ground * (1 - 0.7 * canvas.plane("splat2", 2))  # a beach is smooth
    cover = [densities[..., 0] * open_ground, densities[..., 1] * open_ground, rough]
    colour = [canvas.plane("color", channel)[::2, ::2] for channel in range(3)]
    return {
        "Cover": _image(f"{name} cover", cover, is_data=True),
        "Color": _image(f"{name} color", colour, is_data=False),
    }


def _image(name: str, planes: list[Any], is_data: bool) -> Any:
    image = bpy.data.images.new(name, *planes[0].shape[::-1], is_data=is_data)
    image.pixels.foreach_set(np.dstack([*planes, np.ones_like(planes[0])])[::-1].astype(np.float32).ravel())
    images.pack_in(image)
    return image


def refresh(obj: bpy.types.Object) -> None:
    """Apply a change that needs no new points: of the drawing's settings, or of a kind's meshes."""
    if IS_SUPPORTED and (holder := parts.find(obj, ROLE)):
        modifier.set_up(holder, modifier.images_of(holder))


def _follow_viewer() -> float:
    """Tell each scatter where the largest 3D view looks from."""
    windows = bpy.context.window_manager.windows
    views = [(area, window) for window in windows for area in window.screen.areas if area.type == "VIEW_3D"]
    if views and IS_SUPPORTED and not bpy.app.is_job_running("RENDER"):
        area, window = max(views, key=lambda view: view[0].width * view[0].height)
        eye = area.spaces.active.region_3d.view_matrix.inverted_safe().translation
        for holder in parts.all_in(window.scene, ROLE):
            if modifier.is_borrowed(holder):
                with suppress(api.TexganError):  # a missing model, which the terrain's panel reports
                    refresh(holder.parent)
            modifier.set_viewer(holder, holder.matrix_world.inverted_safe() @ eye)
    return _FOLLOW_SECONDS


def attach() -> None:
    live.listeners.append(_receive)
    bpy.app.timers.register(_follow_viewer, first_interval=_FOLLOW_SECONDS, persistent=True)


def detach() -> None:
    live.listeners.remove(_receive)
    if bpy.app.timers.is_registered(_follow_viewer):
        bpy.app.timers.unregister(_follow_viewer)
