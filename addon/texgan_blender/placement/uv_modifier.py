"""A geometry-nodes modifier that lays our UVs on the faces that other modifiers make.

Solidify, Boolean and geometry nodes give new faces UVs without area. The modifier finds such faces, and
projects each as `courses.py` does before it slides them together. All other faces keep their UVs.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import bpy

from .. import compat
from ..data.meshes import UV_MAP
from ..shading.graph import Graph, Wire
from .courses import LEVEL
from .geometry_graph import GeometryGraph

_NAME = "TexGAN UVs"
_KEY = "texgan_uvs"  # the property that marks our node group
_MAKING_FACES = {"BOOLEAN", "NODES", "OCEAN", "REMESH", "SCREW", "SKIN", "SOLIDIFY", "WIREFRAME"}
_MOST_STRETCH = {"ARCHITECTURE": 2.0, "OWN": 50.0}  # of a face's area, either way, before it is laid anew
PLACEMENTS = tuple(_MOST_STRETCH)


@dataclass(frozen=True)
class Projection:
    """How one material is projected on an object."""

    material: Any
    frame: Any  # [3, 3]: from the object's space to one in which walls are upright
    height: float  # of the object's origin in that space
    to_tiles: Any  # [2, 2]: from lengths on the surface to UVs


def is_ours(modifier: Any) -> bool:
    return bool(modifier.type == "NODES" and modifier.node_group and modifier.node_group.get(_KEY))


def makes_faces(modifier: Any) -> bool:
    if modifier.type != "NODES":
        return modifier.type in _MAKING_FACES
    group = modifier.node_group
    if not group or group.name.startswith("Smooth by Angle"):
        return False
    return not any(key.startswith("texgan") for key in group.keys())  # noqa: SIM118 (it is no dict)


def is_needed(obj: bpy.types.Object) -> bool:
    return bpy.app.version >= (4, 1) and any(map(makes_faces, obj.modifiers))


def set_up(obj: bpy.types.Object, projections: Sequence[Projection]) -> None:
    """Give the object one modifier for each projection, after the last modifier that makes faces.

    Those that follow stay behind it: an armature must not move the projection, and adaptive subdivision
    works only at the end of the stack.
    """
    stack = obj.modifiers
    ours = list(filter(is_ours, stack))
    for modifier in ours[len(projections) :]:
        stack.remove(modifier)
    for number, projection in enumerate(projections):
        modifier = ours[number] if number < len(ours) else _add(obj)
        last = max(index for index, other in enumerate(stack) if makes_faces(other))
        present = stack.find(modifier.name)
        if present < last or number >= len(ours):
            stack.move(present, last + (present > last))
        values = dict(zip("XYZ", projection.frame.T.tolist(), strict=True)) | {
            "Material": projection.material,
            "Default material": projection.material if len(obj.material_slots) == 1 else None,
            "Height": projection.height,
            "U": [*projection.to_tiles[0], 0],
            "V": [*projection.to_tiles[1], 0],
            "Most stretch": _MOST_STRETCH[projection.material.texgan.placement],
        }
        for name, value in values.items():
            compat.set_modifier_input(modifier, name, value)
    if ours or projections:
        obj.update_tag()


def _add(obj: bpy.types.Object) -> Any:
    active = obj.modifiers.active
    modifier = obj.modifiers.new(_NAME, "NODES")
    modifier.node_group = _group()
    modifier.show_expanded = False
    obj.modifiers.active = active
    return modifier


def _group() -> Any:
    for group in bpy.data.node_groups:
        if group.get(_KEY) and not group.library:
            return group
    graph = GeometryGraph(_NAME)
    graph.group[_KEY] = True
    _build(graph)
    return graph.group


def _build(graph: Graph) -> None:
    geometry = graph.input("Geometry", "Geometry")
    material = graph.input("Material", "Material")
    fallback = graph.input("Default material", "Material")  # for what geometry nodes leave without one
    geometry = graph.node("GeometryNodeReplaceMaterial", geometry, None, fallback)[0]
    x, y, z = (graph.input(name, "Vector") for name in "XYZ")
    u_row, v_row = (graph.input(name, "Vector") for name in "UV")

    position = _combination(graph.node("GeometryNodeInputPosition")[0], x, y, z)
    position += graph.vector(0, 0, graph.input("Height"))
    cofactors = (_cross(y, z), _cross(z, x), _cross(x, y))
    scaled_normal = _combination(_on_faces(graph.node("GeometryNodeInputNormal")[0]), *cofactors)
    flat = _projected(position, scaled_normal.math("NORMALIZE"))
    laid = graph.vector(flat.dot(u_row), flat.dot(v_row), 0)

    area = graph.node("GeometryNodeInputMeshFaceArea")[0] * scaled_normal.math("LENGTH")
    stretch = _uv_area(graph) / (area * _cross(u_row, v_row).math("LENGTH"))
    most = graph.input("Most stretch")
    wrong = stretch.math("GREATER_THAN", most) + (stretch * most).math("LESS_THAN", 1)
    chosen = graph.node(
        "Math", wrong, graph.node("GeometryNodeMaterialSelection", material)[0], operation="MULTIPLY"
    )[0]
    stored = graph.node(
        "GeometryNodeStoreNamedAttribute", geometry, chosen, UV_MAP, laid, data_type="FLOAT2", domain="CORNER"
    )
    graph.output("Geometry", stored[0], "Geometry")


def _projected(position: Wire, normal: Wire) -> Wire:
    """On walls and roofs u runs level and v up the slope. Floors are seen from above."""
    graph = normal.graph
    rise = normal.parts()[2]
    is_floor = rise.math("ABSOLUTE").math("GREATER_THAN", LEVEL)
    level = _cross(graph.vector(0, 0, 1), normal).math("NORMALIZE")
    along = level + (graph.vector(rise.math("SIGN"), 0, 0) - level) * is_floor
    return graph.vector(position.dot(along), position.dot(_cross(normal, along)), 0)


def _uv_area(graph: Graph) -> Wire:
    """Each face's area in our UV map, by the shoelace formula."""
    uv = graph.node("GeometryNodeInputNamedAttribute", UV_MAP, data_type="FLOAT_VECTOR")[0]
    following = graph.node("GeometryNodeOffsetCornerInFace", None, 1)[0]
    at_next = graph.node(
        "GeometryNodeFieldAtIndex", Index=following, Value=uv, data_type="FLOAT_VECTOR", domain="CORNER"
    )[0]
    term = _cross(uv - _on_faces(uv), at_next - uv)
    on_corners = graph.node("GeometryNodeFieldOnDomain", term, data_type="FLOAT_VECTOR", domain="CORNER")[0]
    corners = graph.node("GeometryNodeInputMeshFaceNeighbors")[0]
    return graph.node("Math", _on_faces(on_corners).math("LENGTH") / 2, corners, operation="MULTIPLY")[0]


def _on_faces(vector: Wire) -> Wire:
    return vector.graph.node("GeometryNodeFieldOnDomain", vector, data_type="FLOAT_VECTOR", domain="FACE")[0]


def _cross(one: Wire, other: Wire) -> Wire:
    return one.math("CROSS_PRODUCT", other)


def _combination(weights: Wire, *columns: Wire) -> Wire:
    x, y, z = (column * weight for column, weight in zip(columns, weights.parts(), strict=True))
    return x + y + z
