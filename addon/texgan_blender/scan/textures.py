"""Reading the maps of a material that the artist has, from the image textures in its nodes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import bpy
import numpy as np

from ..data import images
from ..data.meshes import faces_with, read
from ..data.tree import socket_of
from ..engine import api
from ..material.nodes import SHADER_INPUTS
from ..placement import uv_maps

_SEPARATORS = ("SEPRGB", "SEPARATE_COLOR", "SEPXYZ")
_ALPHA = 3
_FACTORS = (
    "Fac",
    "Factor_Float",
    "Strength",
    "Distance",
    "Scale",
    "Midlevel",
)  # how much, and not what


@dataclass(frozen=True)
class Tap:
    """An image texture, and how its values reach the shader."""

    node: Any
    channel: int | None = None
    inverted: bool = False
    is_bump: bool = False

    def pixels(self, map_name: str) -> Any:
        values = (
            images.picture_of(self.node.image) if map_name == "color" else images.pixels_of(self.node.image)
        )
        first = self.channel or 0
        values = values[..., first : first + (1 if self.channel is not None else api.depth_of(map_name))]
        return 1 - values if self.inverted else values


def taps_of(material: bpy.types.Material) -> dict[str, Tap]:
    """By map. Empty unless an image gives the colour."""
    nodes = material.node_tree.nodes if material and material.node_tree else ()
    shaders = [node for node in nodes if node.type == "BSDF_PRINCIPLED" and node.outputs[0].is_linked]
    if not shaders:
        return {}
    found = {name: list(_upstream(socket_of(shaders[0].inputs, key))) for name, key in SHADER_INPUTS.items()}
    outputs = (node for node in nodes if node.type == "OUTPUT_MATERIAL")
    found["height"] = [tap for node in outputs for tap in _upstream(socket_of(node.inputs, "Displacement"))]
    found["height"] += [tap for tap in found["normal"] if tap.is_bump]
    found["normal"] = [tap for tap in found["normal"] if not tap.is_bump]
    found["color"].sort(key=lambda tap: tap.channel is not None or tap.node.image.colorspace_settings.is_data)
    found["ao"] = [tap for tap in found["color"][1:] if tap.node.image.colorspace_settings.is_data]
    taps = {name: some[0] for name, some in found.items() if some}
    if "normal" in taps:  # nodes that flip its green take it apart, but the engine measures that itself
        taps["normal"] = Tap(taps["normal"].node)
    return taps if "color" in taps else {}


def metres_of(context: bpy.types.Context, obj: bpy.types.Object, tap: Tap) -> float:
    """How long the image's longer side is on the object now; 0 if UVs do not place it."""
    node, repeats = tap.node, 1.0
    while node.inputs and (links := node.inputs[0].links):
        node = links[0].from_node
        if node.type == "MAPPING":
            x, y, _ = socket_of(node.inputs, "Scale").default_value
            repeats *= (abs(x * y) or 1) ** (-1 if node.vector_type == "TEXTURE" else 1)
        elif node.type not in ("REROUTE", "UVMAP") and links[0].from_socket.identifier != "UV":
            return 0.0
    if obj.type != "MESH" or not (name := getattr(node, "uv_map", "") or uv_maps.users_map(obj.data)):
        return 0.0
    on_object, in_image = _areas(obj, name)
    units, (width, height) = context.scene.unit_settings, tap.node.image.size
    if not in_image or not width:
        return 0.0
    pixel = (on_object / (in_image * repeats * width * height)) ** 0.5
    return float(pixel * max(width, height) * (1 if units.system == "NONE" else units.scale_length))


def _areas(obj: bpy.types.Object, uv_map: str) -> tuple[float, float]:
    """Of the faces with the active material: in the world, and in UV squares."""
    mesh = obj.data
    if obj.mode == "EDIT":
        mesh = obj.to_mesh()  # the mesh itself has no UVs while it is edited
    if uv_map not in mesh.uv_layers:
        return 0.0, 0.0
    mesh.calc_loop_triangles()
    chosen = faces_with(obj, obj.active_material)[read(mesh.loop_triangles, "polygon_index", dtype=np.int32)]
    vertices, corners = (read(mesh.loop_triangles, key, 3, np.int32)[chosen] for key in ("vertices", "loops"))
    points = read(mesh.vertices, "co", 3) @ np.array(obj.matrix_world)[:3, :3].T
    flat = np.pad(uv_maps.coordinates(mesh, uv_map), ((0, 0), (0, 1)))
    on_object, in_image = (
        float(np.linalg.norm(np.cross(at[:, 1] - at[:, 0], at[:, 2] - at[:, 0]), axis=1).sum()) / 2
        for at in (points[vertices], flat[corners])
    )
    return on_object, in_image


def _upstream(socket: Any) -> Iterator[Tap]:
    for link in (link for link in socket.links if link.is_valid and not link.is_muted):
        node, output = link.from_node, list(link.from_node.outputs).index(link.from_socket)
        if node.type == "TEX_IMAGE":
            yield from [Tap(node, _ALPHA if output else None)] * bool(node.image)
            continue
        for feed in (
            feed for feed in node.inputs if feed.identifier not in _FACTORS or node.type == "VALTORGB"
        ):
            for tap in _upstream(feed):
                yield replace(
                    tap,
                    channel=output if node.type in _SEPARATORS else tap.channel,
                    inverted=tap.inverted != (node.type == "INVERT" and not node.mute),
                    is_bump=tap.is_bump or (node.type == "BUMP" and feed.identifier == "Height"),
                )
