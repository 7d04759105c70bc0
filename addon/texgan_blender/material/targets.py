"""What was selected at the click. It is held by name: undo and deletion outdate references."""

from collections.abc import Iterator
from typing import Any

import bpy
import numpy as np

from ..data.meshes import read
from ..engine import api
from ..interface.operating import notice
from . import hooks
from .assign import Spot

_SURFACES = {"MESH", "CURVE", "SURFACE", "FONT", "META"}


def refusal(obj: bpy.types.Object) -> str:
    """Why an object that shows a surface cannot be given a material, or ""."""
    if obj.instance_type == "COLLECTION" and obj.instance_collection:
        return f"{obj.name!r} is a collection instance. Select the objects in its collection instead."
    if obj.type not in _SURFACES:
        return ""
    if any(data.library or data.override_library for data in (obj, obj.data)):
        return f"{obj.name!r} is linked from another file. Make it local, or texture it there."
    return f"{obj.name!r} is a terrain, which keeps its own material." if obj.texgan.version else ""


def selected_surfaces(context: bpy.types.Context) -> list[Any]:
    """The active one first."""
    objects = context.view_layer.objects
    chosen = context.objects_in_mode if context.mode == "EDIT_MESH" else objects.selected
    found = [obj for obj in chosen if obj.type in _SURFACES and not refusal(obj)]
    return sorted(found, key=lambda obj: obj != objects.active)


class Targets:
    def __init__(self, context: bpy.types.Context) -> None:
        selected = list(context.view_layer.objects.selected)
        self._received = [obj.name for obj in selected if any(r.wants(obj) for r in hooks.receivers)]
        self.refused = [refusal(obj) for obj in selected if refusal(obj) and obj.name not in self._received]
        self._spots: list[tuple[str, int, Any]] = []  # object, slot, selected faces in edit mode
        editing = context.mode == "EDIT_MESH"
        for obj in selected_surfaces(context):
            if editing:
                obj.update_from_editmode()
            faces = read(obj.data.polygons, "select", dtype=bool) if editing else None
            if faces is None or faces.any():
                self._spots.append((obj.name, obj.active_material_index, faces))
        if not self._spots and not self._received:
            if self.refused:
                raise api.TexganError(notice(self.refused))
            if editing:
                raise api.TexganError("No face is selected. Select some, or leave edit mode.")

    def remain(self) -> bool:
        """Whether any of the selected surfaces still exists."""
        return any(bpy.data.objects.get((name, None)) for name, *_ in self._spots)

    def spots(self) -> Iterator[Spot]:
        """In object mode: the selected surfaces that still exist."""
        local = {obj.name: obj for obj in bpy.data.objects if not obj.library}
        for name, slot, faces in self._spots:
            if obj := local.get(name):
                if faces is not None and len(faces) != len(obj.data.polygons):
                    raise api.TexganError(f"The faces of {name!r} have changed meanwhile. Generate again.")
                yield Spot(obj, min(slot, max(0, len(obj.material_slots) - 1)), faces)

    def hand_over(self, context: bpy.types.Context, *bake: Any) -> list[str]:
        """Give the bake to the receivers. Returns what they say."""
        return [
            receiver.take(context, obj, *bake)
            for obj in filter(None, (bpy.data.objects.get((name, None)) for name in self._received))
            for receiver in hooks.receivers
            if receiver.wants(obj)
        ]


def add_plane(context: bpy.types.Context, name: str, size: tuple[float, float]) -> Any:
    """One tile, so that a material that would be on no object is seen and kept."""
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], np.float32)
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata([(*((corner - 0.5) * size), 0) for corner in corners], [], [(0, 1, 2, 3)])
    mesh.uv_layers.new().data.foreach_set("uv", corners.ravel())
    plane = bpy.data.objects.new(name, mesh)
    plane.location = context.scene.cursor.location
    context.scene.collection.objects.link(plane)
    context.view_layer.update()
    return plane
