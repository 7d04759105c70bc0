"""The objects that get the material. They are held by name: undo and deletion outdate references."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..data import images
from ..data.tree import tagged
from ..tasks import background
from . import hooks, materials, nodes

_SURFACES = {"MESH", "CURVE", "SURFACE", "FONT", "META"}


class Targets:
    def __init__(self, context: Any, reuse: bool) -> None:
        selected = [
            obj
            for obj in context.view_layer.objects.selected
            if obj.type in _SURFACES and not (obj.library or obj.data.library or obj.texgan.version)
        ]
        selected.sort(key=lambda obj: obj != context.view_layer.objects.active)
        self._names = [obj.name for obj in selected]
        # With nothing selected, the shader editor still shows the active object's material.
        owners = selected or filter(None, [context.view_layer.objects.active])
        self._material = next(
            (obj.active_material.name for obj in owners if reuse and materials.is_ours(obj.active_material)),
            "",
        )
        self._received = [obj.name for obj in context.view_layer.objects.selected if obj not in selected]
        self._preview = ""
        self._covered: list[tuple[str, int | None, str]] = []  # object, slot if it had one, material

    def objects(self) -> Iterator[Any]:
        return filter(None, (bpy.data.objects.get((name, None)) for name in self._names))

    def hand_over(self, context: Any, *bake: Any) -> bool:
        """True if receivers have taken the bake, and no other object waits for it."""
        said = [
            receiver.take(context, obj, *bake)
            for obj in filter(None, (bpy.data.objects.get((name, None)) for name in self._received))
            for receiver in hooks.receivers
            if receiver.wants(obj)
        ]
        if said:
            background.news["bake"] = " ".join(said)
        return bool(said) and not self._names

    def material(self) -> Any:
        """The material of ours that is to be updated, if there is one."""
        return bpy.data.materials.get((self._material, None))

    def extent(self, otherwise: float) -> float:
        """The first object's size in its own units, which one tile of a usual UV map spans."""
        return next(
            (float(np.ptp(np.array(obj.bound_box), axis=0).max()) for obj in self.objects()), otherwise
        )

    def show_preview(self, picture: Path, aspect: float) -> None:
        """On a material of its own, so that a cancel leaves everything as it was."""
        preview = bpy.data.materials.new("TexGAN preview")
        nodes.wire(preview, {"color": images.load_map(picture, "color", pack=True)}, aspect, 0)
        self._preview = preview.name
        for obj in self.objects():
            slot = obj.active_material_index if obj.material_slots else None
            self._covered.append((obj.name, slot, obj.active_material.name if obj.active_material else ""))
            obj.active_material = preview

    def remove_preview(self) -> None:
        preview = bpy.data.materials.get((self._preview, None))
        if not preview:
            return
        for name, slot, material in reversed(self._covered):
            obj = bpy.data.objects.get((name, None))
            if (
                obj
                and (slot or 0) < len(obj.material_slots)
                and obj.material_slots[slot or 0].material == preview
            ):
                if slot is None:
                    obj.data.materials.pop(index=0)
                else:
                    obj.material_slots[slot].material = bpy.data.materials.get(material)
        bpy.data.batch_remove([preview, tagged(preview.node_tree, "color").image])
        self._preview = ""

    def assign(self, context: Any, material: Any, size: tuple[float, float]) -> None:
        """A material that would be on no object gets a plane of `size`, so that it is seen and kept."""
        objects = list(self.objects())
        if not objects and not material.users:
            objects = [_add_plane(context, material.name, size)]
        for obj in objects:
            obj.active_material = material
            if obj.type == "MESH" and not obj.data.uv_layers:
                _unwrap(obj)


def _add_plane(context: Any, name: str, size: tuple[float, float]) -> Any:
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], np.float32)
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata([(*((corner - 0.5) * size), 0) for corner in corners], [], [(0, 1, 2, 3)])
    mesh.uv_layers.new().data.foreach_set("uv", (corners * (1, size[1] / size[0])).ravel())
    plane = bpy.data.objects.new(name, mesh)
    plane.location = context.scene.cursor.location
    context.scene.collection.objects.link(plane)
    if context.mode == "OBJECT":
        plane.select_set(True)
        context.view_layer.objects.active = plane
    return plane


def _unwrap(obj: Any) -> None:
    """Project each face from the nearest side of a box. A normal map needs UVs for its tangents."""
    if obj.mode == "EDIT":
        bpy.ops.object.mode_set(mode="OBJECT")
        _unwrap(obj)
        bpy.ops.object.mode_set(mode="EDIT")
        return

    def read(items: Any, attribute: str, width: int, dtype: Any) -> Any:
        values = np.empty(len(items) * width, dtype)
        items.foreach_get(attribute, values)
        return values.reshape(len(items), width)

    mesh = obj.data
    if not mesh.polygons:
        return
    points = read(mesh.vertices, "co", 3, np.float32)
    points = (points - points.min(0)) / max(float(np.ptp(points, axis=0).max()), 1e-9)
    corners = points[read(mesh.loops, "vertex_index", 1, np.int32)[:, 0]]
    facing = (
        np.abs(read(mesh.polygons, "normal", 3, np.float32))
        .argmax(1)
        .repeat(read(mesh.polygons, "loop_total", 1, np.int32)[:, 0])
    )
    uv = np.take_along_axis(corners, np.array([(1, 2), (0, 2), (0, 1)])[facing], 1)
    mesh.uv_layers.new().data.foreach_set("uv", uv.ravel())
