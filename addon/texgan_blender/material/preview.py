"""The quick preview that the selection shows until the bake is done."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import bpy

from ..data import images
from ..data.meshes import corners_of
from ..data.tree import tagged
from ..placement import shapes, uv_maps
from . import nodes
from .assign import Spot

_MOST_FACES = 200_000  # beyond which the window would pause for it


class Preview:
    """It has a material of its own, so that a cancel leaves everything as it was."""

    def __init__(self, spots: Iterable[Spot], picture: Path, tile: tuple[float, float]) -> None:
        material = bpy.data.materials.new("TexGAN preview")
        material.texgan.placement = "ARCHITECTURE"
        nodes.wire(material, {"color": images.load_map(picture, "color", pack=True)})
        self._name = material.name
        self._covered: list[tuple[str, int | None, str, Any]] = []  # object, slot if any, material, our UVs
        for spot in filter(_can_show, spots):
            obj = spot.obj
            mesh = spot.obj.data
            before = uv_maps.coordinates(mesh, uv_maps.NAME) if uv_maps.NAME in mesh.uv_layers else None
            slot = spot.slot if obj.material_slots else None
            self._covered.append((obj.name, slot, spot.material.name if spot.material else "", before))
            uv = shapes.boxed(uv_maps.faces_of(mesh, obj.matrix_world)) / tile
            if kept := uv_maps.users_map(mesh) if before is None else uv_maps.NAME:
                others = ~corners_of(mesh, spot.faces)
                uv[others] = uv_maps.coordinates(mesh, kept)[others]
            uv_maps.write(mesh, uv)
            if slot is None:
                mesh.materials.append(None)
            obj.material_slots[spot.slot].material = material

    def remove(self) -> None:
        """In object mode."""
        preview = bpy.data.materials.get((self._name, None))
        if not preview:
            return
        for name, slot, material, uv in reversed(self._covered):
            obj = bpy.data.objects.get((name, None))
            if not obj or (slot or 0) >= len(obj.material_slots):
                continue
            if obj.material_slots[slot or 0].material == preview:
                if slot is None:
                    obj.data.materials.pop(index=0)
                else:
                    obj.material_slots[slot].material = bpy.data.materials.get(material)
            if uv is None:
                uv_maps.remove(obj.data)
            elif len(uv) == len(obj.data.loops):
                uv_maps.write(obj.data, uv)
        bpy.data.batch_remove([preview, tagged(preview.node_tree, "color").image])


def _can_show(spot: Spot) -> bool:
    obj = spot.obj
    fits = obj.type == "MESH" and 0 < len(obj.data.polygons) <= _MOST_FACES and uv_maps.has_room(obj.data)
    return fits and obj.mode == "OBJECT" and spot.selection is None
