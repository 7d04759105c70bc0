"""Where the height map may move vertices: where the mesh is fine enough for it, and stays closed.

On a coarse mesh displacement only knocks the corners about. Cycles splits a mesh along its sharp edges
first, so displacement tears it open there. The material's gate reads what is marked here.
"""

from typing import Any

import bpy
import numpy as np

from ..data.meshes import read
from ..data.units import metres_per_unit
from ..shading.graph import Graph, shared
from . import uv_maps, uv_modifier

_COARSE = "texgan_coarse"  # an object's property: 1 if none of its vertices may move
_PINNED = "texgan_pinned"  # an edge attribute, which subdivision passes on to the edge's pieces alone
_LONGEST_METRES = 0.06  # of an edge that is fine enough, at life size
_LONGEST_RELIEFS = 1.5  # or this many times the height map's range, if that is more
_LEAST_FINE = 0.05  # the share of its area that must be fine for any of an object to move
_ADAPTIVE_LEVELS = 16
_CREASE = np.cos(np.radians(30))
_KEEPING_EDGES = {"BOOLEAN", "SOLIDIFY", "WIREFRAME"}  # they make faces, but none finer than the mesh's own


def gate_group() -> Any:
    """The shader group that passes a displacement on, except where it is not allowed."""

    def build(graph: Graph) -> None:
        held = graph.node("Attribute", attribute_type="OBJECT", attribute_name=_COARSE)[2]
        for name in (_PINNED, "sharp_edge"):  # Blender's own attribute covers edges that modifiers make
            held += graph.node("Attribute", attribute_name=name)[2]
        graph.output(
            "Displacement", graph.input("Displacement", "Vector") * held.math("LESS_THAN", 1e-3), "Vector"
        )

    return shared("displacement gate", build)


def is_remeshed(obj: bpy.types.Object) -> bool:
    """Whether only the evaluated mesh can tell how fine the object is."""
    return any(uv_modifier.makes_faces(m) and m.type not in _KEEPING_EDGES for m in obj.modifiers)


def levels(obj: bpy.types.Object) -> tuple[int, int]:
    """How many times its modifiers halve the edges: in the viewport, and in a render."""
    shown = rendered = 0
    for modifier in obj.modifiers:
        if modifier.type in ("SUBSURF", "MULTIRES"):
            holders = (modifier, getattr(obj, "cycles", None))  # it moved to the modifier in Blender 5
            adaptive = any(getattr(holder, "use_adaptive_subdivision", False) for holder in holders)
            shown += modifier.levels * modifier.show_viewport
            rendered += (_ADAPTIVE_LEVELS if adaptive else modifier.render_levels) * modifier.show_render
    return shown, rendered


def mark(obj: bpy.types.Object, materials: list[Any], evaluated: Any = None) -> None:
    """In object mode. `evaluated` is the object's mesh after its modifiers, if that is known."""
    if obj.type != "MESH":
        obj[_COARSE] = int(obj.type != "META")  # curves and text are coarse, and their caps are loose
        return
    longest = max(
        max(_LONGEST_METRES / metres_per_unit(), _LONGEST_RELIEFS * m.texgan.relief) * m.texgan_adjust.scale
        for m in materials
    )
    shown, rendered = levels(obj)
    remeshed = evaluated is not None and is_remeshed(obj)
    mesh = evaluated if remeshed else obj.data
    if not mesh.polygons:
        return
    faces = uv_maps.faces_of(mesh, obj.matrix_world)
    long = np.linalg.norm(faces.sides, axis=1) > longest * 2.0 ** (rendered - shown * remeshed)
    fine = ~np.logical_or.reduceat(long, faces.starts)
    obj[_COARSE] = int(faces.areas[fine].sum() <= _LEAST_FINE * faces.areas.sum())
    if not obj.data.library:
        _pin(obj.data, None if obj[_COARSE] or remeshed else _edges_to_pin(obj, faces, long))
    obj.update_tag()


def _edges_to_pin(obj: bpy.types.Object, faces: Any, long: Any) -> Any:
    """Those that are too long or open, and those at which a renderer or a modifier splits the mesh."""
    mesh = obj.data
    pinned = np.bincount(faces.edges, minlength=len(mesh.edges)) != 2
    pinned[faces.edges[long]] = True
    smooth = read(mesh.polygons, "use_smooth", dtype=bool)[faces.face]
    sharp = read(mesh.edges, "use_edge_sharp", dtype=bool)
    if smooth.any() or sharp.any():
        pinned |= sharp
        pinned[faces.edges[~smooth]] = True
    if any(modifier.type == "EDGE_SPLIT" for modifier in obj.modifiers):
        pinned[faces.edges[faces.twins[0][faces.bends < _CREASE]]] = True
    return pinned


def _pin(mesh: bpy.types.Mesh, edges: Any) -> None:
    if _PINNED in mesh.attributes:
        mesh.attributes.remove(mesh.attributes[_PINNED])
    if edges is not None and edges.any():
        active = mesh.attributes.active_index
        mesh.attributes.new(_PINNED, "BOOLEAN", "EDGE").data.foreach_set("value", edges)
        mesh.attributes.active_index = active
