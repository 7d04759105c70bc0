"""Painting where a layer lies, on a mask of a chosen density."""

from typing import Any

import bpy
import numpy as np

from ..data import modes
from ..engine import api
from ..material.record import active_material
from . import changes, charts, record, stack, surfaces, tiles
from .editing import OnActiveLayer

UV_MAP = "TexGAN paint"
_MOST_UV_MAPS, _MOST_SIDE = 8, 8192


def start_brush(context: bpy.types.Context, image: Any, uv_map: str) -> None:
    painting, layers = context.scene.tool_settings.image_paint, context.object.data.uv_layers
    painting.mode = "IMAGE"
    painting.canvas = image
    if uv_map in layers:
        layers.active = layers[uv_map]  # which the brush paints through


def _unwrap(objects: list[Any], density: float) -> tuple[str, tuple[int, int]]:
    """Give their meshes a new UV map into one image. Returns its name and the image's size."""
    scene = bpy.context.scene
    meshes = {obj.data: surfaces.in_metres(obj.matrix_world, scene) for obj in objects}
    for mesh in meshes:
        if len(mesh.uv_layers) >= _MOST_UV_MAPS:
            raise api.TexganError(f"{mesh.name!r} has no room for another UV map to paint on. Remove one.")
    shapes = [surfaces.from_mesh(mesh, matrix) for mesh, matrix in meshes.items()]
    cuts = [charts.cut(shape.faces, shape.matrix[:3, 0]) for shape in shapes]
    layouts, size = charts.lay_out(cuts, [np.full(len(cut.areas), density) for cut in cuts])
    if max(size) > _MOST_SIDE:
        raise api.TexganError(
            f"At {density:g} pixels a metre the mask would be {size[0]} x {size[1]}, and {_MOST_SIDE} is "
            "the most. Lower the paint density."
        )
    taken = {name for mesh in meshes for name in mesh.uv_layers.keys()}  # noqa: SIM118
    name = next(name for number in range(len(taken) + 1) if (name := f"{UV_MAP} {number + 1}") not in taken)
    for mesh, shape, layout in zip(meshes, shapes, layouts, strict=True):
        places = layout.of_corners(shape.faces) / size
        mesh.uv_layers.new(name=name, do_init=False).data.foreach_set("uv", places.astype(np.float32).ravel())
    return name, size


def _add_mask(material: bpy.types.Material, layer: Any, density: float) -> None:
    """Layers that are painted at the same density share a UV map."""
    layers = material.texgan_stack.layers
    stack.check_room(material, list(layers), 0, 1)
    objects = [obj for obj in changes.wearers()[material] if obj.type == "MESH" and obj.data.polygons]
    for other in (other for other in layers if other.paint and other.paint.get("texgan_density") == density):
        if all(other.paint_uv_map in obj.data.uv_layers for obj in objects):
            uv_map, size = other.paint_uv_map, tuple(other.paint.size)
            break
    else:
        uv_map, size = _unwrap(objects, density)
    grey = np.broadcast_to(np.float32(0.5), (size[1], size[0], 3))
    with record.editing():
        layer.paint = tiles.new_image(f"{material.name} {layer.name} paint", grey, is_data=True)
        layer.paint["texgan_density"] = density
        layer.paint_uv_map = uv_map
    stack.rebuild(material)


class PaintStackLayer(OnActiveLayer):
    bl_idname = "texgan.paint_stack_layer"
    bl_label = "Paint"
    bl_description = (
        "Paint white to add the chosen layer, and black to remove it. A grey mask is made if need be"
    )

    def run(self, context: bpy.types.Context) -> None:
        obj, material = context.object, active_material(context)
        if obj.type != "MESH" or not obj.data.polygons:
            raise api.TexganError(f"{obj.name!r} has no faces to paint on. Convert it to a mesh.")
        layer = record.active_layer(material)
        with modes.object_mode(context):
            if not layer.paint:
                _add_mask(material, layer, context.scene.texgan_weather.paint_density)
            elif layer.paint_uv_map and layer.paint_uv_map not in obj.data.uv_layers:
                raise api.TexganError(
                    f"{obj.name!r} lacks the UV map {layer.paint_uv_map!r} that this mask lies on. "
                    "Unlink the mask to make a new one, or paint another layer."
                )
            start_brush(context, layer.paint, layer.paint_uv_map)
        if not bpy.app.background:
            bpy.ops.object.mode_set(mode="TEXTURE_PAINT")
            modes.show_shading(context)


CLASSES = (PaintStackLayer,)
