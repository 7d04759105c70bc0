"""The modifier that tells each corner of an object where it lies in the atlas of masks.

The masks are laid on the geometry that the other modifiers make, so no UV map of the mesh could hold their
places, and linked duplicates need places of their own. A copy of that geometry holds them, outside any scene.
While the object has as many corners as the copy they are read by index, which follows a deforming mesh.
Otherwise, as when a render subdivides further, each face takes the projection of the copy's nearest face.
"""

from typing import Any

import bpy
import numpy as np

from ..data.tree import socket_of
from .charts import Layout
from .surfaces import Surface

ATTRIBUTE = "texgan_masks"  # a vector on corners, and the key that marks our node groups
_NAME = "TexGAN masks"


def _modifiers(obj: bpy.types.Object) -> list[Any]:
    return [m for m in obj.modifiers if m.type == "NODES" and m.node_group and m.node_group.get(ATTRIBUTE)]


def has_masks(obj: bpy.types.Object) -> bool:
    return bool(_modifiers(obj))


def remove(obj: bpy.types.Object) -> None:
    for modifier in _modifiers(obj):
        group = modifier.node_group
        obj.modifiers.remove(modifier)
        if not group.users:
            copies = [node.inputs[0].default_value for node in group.nodes if node.type == "OBJECT_INFO"]
            bpy.data.node_groups.remove(group)
            for copy in (copy for copy in copies if copy and not copy.users):
                mesh = copy.data
                bpy.data.objects.remove(copy)
                bpy.data.meshes.remove(mesh)


def add(obj: bpy.types.Object, surface: Surface, layout: Layout, size: tuple[int, int]) -> None:
    """`size` is the atlas's, in texels."""
    remove(obj)
    active = obj.modifiers.active
    modifier = obj.modifiers.new(_NAME, "NODES")
    group, (geometry,), result = _new_group(f".{_NAME} of {obj.name}", ["Geometry"])
    copy = _node(group, "GeometryNodeObjectInfo", _copy(obj.name, surface, layout, size))
    reader = _node(group, "GeometryNodeGroup", node_tree=_reader())
    group.links.new(geometry, reader.inputs[0])
    group.links.new(socket_of(copy.outputs, "Geometry"), reader.inputs[1])
    group.links.new(reader.outputs[0], result)
    group[ATTRIBUTE] = True
    modifier.node_group = group
    modifier.show_expanded = modifier.show_in_editmode = False
    if active:
        obj.modifiers.active = active


def _copy(name: str, surface: Surface, layout: Layout, size: tuple[int, int]) -> Any:
    faces = surface.faces
    mesh: Any = bpy.data.meshes.new(f".{_NAME} of {name}")
    mesh.vertices.add(len(surface.vertices))
    mesh.vertices.foreach_set("co", surface.vertices.ravel())
    mesh.loops.add(len(faces.vertices))
    mesh.loops.foreach_set("vertex_index", faces.vertices)
    mesh.polygons.add(len(faces.counts))
    mesh.polygons.foreach_set("loop_start", faces.starts.astype(np.int32))
    mesh.update(calc_edges=True)
    projections = layout.matrices @ surface.matrix[:3] / np.array(size)[:, None]  # [faces, 2, 4]
    for key, domain, values in (
        ("place", "CORNER", layout.of_corners(faces) / size),
        ("u", "FACE", projections[:, 0, :3]),
        ("v", "FACE", projections[:, 1, :3]),
        ("offset", "FACE", projections[..., 3] + layout.offsets / size),
    ):
        vectors = np.zeros((len(values), 3), np.float32)
        vectors[:, : values.shape[1]] = values
        mesh.attributes.new(key, "FLOAT_VECTOR", domain).data.foreach_set("vector", vectors.ravel())
    return bpy.data.objects.new(mesh.name, mesh)


def _new_group(name: str, inputs: list[str]) -> tuple[Any, list[Any], Any]:
    group: Any = bpy.data.node_groups.new(name, "GeometryNodeTree")
    for key in inputs:
        group.interface.new_socket(key, in_out="INPUT", socket_type="NodeSocketGeometry")
    group.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
    entries = _node(group, "NodeGroupInput").outputs[: len(inputs)]
    return group, entries, _node(group, "NodeGroupOutput").inputs[0]


def _node(group: Any, kind: str, *inputs: Any, **properties: Any) -> Any:
    """`inputs` are sockets, constants or None, in the order of the node's enabled inputs."""
    node = group.nodes.new(kind)
    node.location = (200 * len(group.nodes), 0)
    for name, value in properties.items():
        setattr(node, name, value)
    for socket, value in zip([socket for socket in node.inputs if socket.enabled], inputs, strict=False):
        if isinstance(value, bpy.types.NodeSocket):
            group.links.new(value, socket)
        elif value is not None:
            socket.default_value = value
    return node


def _reader() -> Any:
    """The group that all the modifiers share."""
    name = f".{_NAME}"
    if group := bpy.data.node_groups.get((name, None)):
        return group
    group, (geometry, copy), result = _new_group(name, ["Geometry", "Copy"])

    def value(kind: str, *inputs: Any, **properties: Any) -> Any:
        return next(socket for socket in _node(group, kind, *inputs, **properties).outputs if socket.enabled)

    def sample(key: str, domain: str, index: Any) -> Any:
        stored = value("GeometryNodeInputNamedAttribute", key, data_type="FLOAT_VECTOR")
        return value("GeometryNodeSampleIndex", copy, stored, index, data_type="FLOAT_VECTOR", domain=domain)

    def corners(of: Any) -> Any:
        return socket_of(_node(group, "GeometryNodeAttributeDomainSize", of).outputs, "Face Corner Count")

    mesh, *others = _node(group, "GeometryNodeSeparateComponents", geometry).outputs
    position = value("GeometryNodeInputPosition")
    nearest = value("GeometryNodeSampleNearest", copy, position, domain="FACE")
    face = value("GeometryNodeFieldOnDomain", nearest, data_type="INT", domain="FACE")
    u, v = (
        value("ShaderNodeVectorMath", position, sample(key, "FACE", face), operation="DOT_PRODUCT")
        for key in "uv"
    )
    projected = value(
        "ShaderNodeVectorMath", value("ShaderNodeCombineXYZ", u, v), sample("offset", "FACE", face)
    )
    unchanged = value("FunctionNodeCompare", corners(mesh), corners(copy), data_type="INT", operation="EQUAL")
    by_index = sample("place", "CORNER", value("GeometryNodeInputIndex"))
    place = value("GeometryNodeSwitch", unchanged, projected, by_index, input_type="VECTOR")
    stored = value(
        "GeometryNodeStoreNamedAttribute",
        mesh,
        None,
        ATTRIBUTE,
        place,
        data_type="FLOAT_VECTOR",
        domain="CORNER",
    )
    joined = _node(group, "GeometryNodeJoinGeometry", stored)
    for component in others:
        group.links.new(component, joined.inputs[0])
    group.links.new(joined.outputs[0], result)
    return group
