"""The node group of one terrain's scatter, and the values that it takes from the terrain and the panel.

The values stand in the group's nodes and not on the modifier, whose inputs differ between Blender's versions.
"""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np

from ..data.tree import tag, tagged
from ..engine import api
from ..terrain import land, layer_nodes, record
from . import ground_nodes, instance_nodes, kit
from .ground_nodes import Nodes

_NAME = "TexGAN scatter"
_SHARES = {"points": 0.56, "grass": 0.3, "stone": 0.1}  # of the viewport's budget; near plants are two each
_COVER_SPACINGS = {"grass": 0.62, "stone": 0.55}  # metres, for a rule's spacing of 1
_MOST_TINT = 3.0


def group_of(holder: bpy.types.Object) -> Any:
    modifier = holder.modifiers.get(_NAME)
    return modifier and modifier.node_group


def images_of(holder: bpy.types.Object) -> dict[str, Any]:
    """The images that its ground cover reads, by the names of their inputs."""
    group = group_of(holder)
    node = group and tagged(group, "kind.grass")
    return {name: node.inputs[name].default_value for name in ("Cover", "Color")} if node else {}


def set_up(holder: bpy.types.Object, images: dict[str, Any]) -> None:
    """Bring the group of `holder`, the scatter's object, up to date with the terrain that is its parent."""
    obj, drawing = holder.parent, holder.parent.texgan_scatter
    rules = api.terrain.rules_of(record.job_of(obj).scatter_rules)
    group = _own_group(holder, [rule.kind for rule in rules])
    rows, columns = obj.texgan.vertices
    # The fine ground would cover the artist's holes and other materials.
    plain = len(obj.material_slots) == 1 and len(obj.data.polygons) == (rows - 1) * (columns - 1)
    common = images | {
        "Terrain": obj,
        "Rows": rows,
        "Columns": columns,
        "Metre": 1 / obj.texgan.unit,
        "Extent": (*land.extent_of(obj), 1),
        "Material": land.material_of(obj),
        "UV map": obj.data.uv_layers[0].name if obj.data.uv_layers else "",
        "Fine": float(drawing.fine_ground and plain),
        "Render range": drawing.render_range,
    }
    _fill(tagged(group, "fine"), common)
    _fill(tagged(group, "choice"), common | {"Budget": drawing.budget * _SHARES["points"]})
    for number, rule in enumerate(rules):
        values = common | {"Kind": number} | _looks(obj, rule.kind)
        if rule.kind in api.terrain.GROUND_COVER:
            values |= _cover(rule) | {"Budget": drawing.budget * _SHARES[rule.kind]}
        _fill(tagged(group, f"kind.{rule.kind}"), values)


def _looks(obj: bpy.types.Object, kind: str) -> dict[str, Any]:
    """The meshes of a kind. The kit's rocks take the colour of the rock layer, and its grass the ground's."""
    own = obj.texgan_scatter.collection_of(kind)
    values = {"Tint": (0, 0, 0), "Color gain": (0, 0, 0), "Aligned": float(facts_of(kind).aligned)}
    if own or kind not in api.terrain.KINDS:
        return values | {"Near": own, "Far": own, "Scale": 1}
    if kind == "grass":
        values |= {"Tint": (-1, -1, -1), "Color gain": 1.05 / np.array(api.terrain.GRASS_COLOUR)}
    elif kind in ("rock", "stone") and (mean := layer_nodes.mean_of(land.group_of(obj), "rock")):
        values["Tint"] = np.minimum(1.2 * np.array(mean) / api.terrain.ROCK_COLOUR, _MOST_TINT) - 1
    meshes = {"Near": kit.collection_of(kind, far=False), "Far": kit.collection_of(kind, far=True)}
    return values | meshes | {"Scale": 1 / obj.texgan.unit}


def facts_of(kind: str) -> Any:
    """A kind of the user's own is drawn as a tree is."""
    return api.terrain.KINDS.get(kind, api.terrain.KINDS["conifer"])


def _cover(rule: Any) -> dict[str, Any]:
    return {
        "Spacing": _COVER_SPACINGS[rule.kind] * rule.spacing / max(1, rule.density) ** 0.5,
        "Near metres": facts_of(rule.kind).near_metres,
        "Visible metres": facts_of(rule.kind).visible_metres,
        "Least size": rule.size[0],
        "Most size": rule.size[1],
        "Seed": rule.seed % 10_000 * 2 + (rule.kind == "stone"),
        "Channel": np.eye(3)[api.terrain.GROUND_COVER.index(rule.kind)],
    }


def _fill(node: Any, values: dict[str, Any]) -> None:
    for socket in node.inputs if node else ():
        if socket.name in values and not socket.is_linked:
            socket.default_value = values[socket.name]


def is_borrowed(holder: bpy.types.Object) -> bool:
    """Whether it is a duplicate that still stands on the original's terrain."""
    group = group_of(holder)
    node = group and not holder.library and tagged(group, "fine")
    return bool(node and node.inputs["Terrain"].default_value != holder.parent)


def set_viewer(holder: bpy.types.Object, place: Any) -> None:
    """Move the viewport's eye, in the terrain's space, if it has gone far enough to matter."""
    group = group_of(holder)
    node = group and not group.library and tagged(group, "viewer")
    if node and np.linalg.norm(np.subtract(place, node.inputs[2].default_value)) > _step(holder, place):
        node.inputs[2].default_value = place
        tagged(group, "has viewer").inputs[1].default_value = 1


def _step(holder: bpy.types.Object, place: Any) -> float:
    """Eight metres on foot, and more in the air."""
    obj = holder.parent
    return max(8 / obj.texgan.unit, 0.3 * (place[2] - land.height_near(obj, place)))


def _own_group(holder: bpy.types.Object, kinds: Sequence[str]) -> Any:
    modifier = holder.modifiers.get(_NAME) or holder.modifiers.new(_NAME, "NODES")
    old = modifier.node_group
    if not old or old.get("kinds") != " ".join(kinds):
        modifier.node_group = _new_group(holder.name, kinds)
    elif old.users > 1 or old.library:
        modifier.node_group = old.copy()
    if old and not old.users:
        bpy.data.node_groups.remove(old)
    return modifier.node_group


def _new_group(name: str, kinds: Sequence[str]) -> Any:
    graph = Nodes(name)
    graph.group["kinds"] = " ".join(kinds)
    camera = graph.geometry("ObjectInfo", graph.geometry("InputActiveCamera")[0], transform_space="RELATIVE")
    has_viewer = graph.number(graph.geometry("IsViewport")[0]) * 0
    viewer = graph.switch(
        has_viewer, next(wire for wire in camera if wire.socket.type == "VECTOR"), None, "VECTOR"
    )
    points = graph.call(
        instance_nodes.choice_group(), {"Points": graph.input("Points", "Geometry"), "Viewer": viewer}
    )[0]
    branches = {"fine": graph.call(ground_nodes.fine_ground_group(), {"Viewer": viewer})[0]}
    for kind in kinds:
        group = (
            instance_nodes.cover_group()
            if kind in api.terrain.GROUND_COVER
            else instance_nodes.instance_group()
        )
        branches[f"kind.{kind}"] = graph.call(group, {"Points": points, "Viewer": viewer})[0]
    for role, wire in (branches | {"has viewer": has_viewer, "viewer": viewer, "choice": points}).items():
        tag(wire.socket.node, role)
        wire.socket.node.label = role.removeprefix("kind.").capitalize()
    joined = graph.geometry("JoinGeometry", *list(branches.values())[-1:])[0]
    for wire in list(branches.values())[:-1]:
        graph.group.links.new(wire.socket, joined.socket.node.inputs[0])
    graph.output("Geometry", joined, "Geometry")
    return graph.group
