"""Putting groups in between a material's images and whatever reads them, and taking them out again.

A stage is there only while it does something, since exporters need images to feed the shader directly.
What read a map before a change reads it afterwards, be it our shader or the user's own node.
"""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ..data.tree import find_or_add, socket_of, tagged
from . import graph

_LAYERS = ("lower stack", "layer", "stack")  # "layer" is the second material
ROLES = ("turn", "projection", "grade", "roughen", *_LAYERS)  # from the images to the shader
_STACKS = ("lower stack", "stack")
_READERS = "texgan_readers"  # a bypassed node's property: the links that its outputs had, as JSON
_PLACES = {
    "turn": (-420, -1180),
    "projection": (-600, 760),
    "grade": (-330, 760),
    "roughen": (-330, 560),
    "lower stack": (-100, 2400),
    "layer": (-100, 760),
    "stack": (130, 1600),
}


@dataclass(frozen=True)
class Stage:
    """A group that is built only when it has to be put in, and the values of its inputs by name."""

    build: Callable[[], Any]
    inputs: Mapping[str, Any]


providers: list[Callable[[Any, Mapping[str, Any]], dict[str, Stage]]] = []
"""Higher folders add stages here. A provider takes a material and its images, and returns stages by role."""


def provided(material: Any, images: Mapping[str, Any]) -> dict[str, Stage]:
    return {role: stage for provide in providers for role, stage in provide(material, images).items()}


def has_layers(tree: Any) -> bool:
    """Whether anything lies over the material's own maps, which no exporter can carry."""
    return any(tagged(tree, role) for role in _LAYERS)


def sources(tree: Any) -> dict[str, Any]:
    """Each map's socket, before any stage. "slopes" is the normal map as it is stored."""
    roles = {name: name for name in ("color", "roughness", "metalness", "opacity", "ao", "height")}
    nodes = {
        name: tagged(tree, role)
        for name, role in (roles | {"slopes": "normal", "normal": "normal.adapter"}).items()
    }
    return {name: node.outputs[0] for name, node in nodes.items() if node}


def _source_of(node: Any, output: Any, plain: Mapping[str, Any]) -> Any:
    """The socket that would carry an output's map without the stage, or None."""
    entry = node.inputs.get(output.name)
    return entry.links[0].from_socket if entry and entry.is_linked else plain.get(output.name)


def _move_readers(tree: Any, old: Any, new: Any) -> None:
    for reader in [link.to_socket for link in old.links]:
        tree.links.new(new, reader)


def take_out(tree: Any) -> None:
    plain = sources(tree)
    for node in filter(None, [tagged(tree, role) for role in reversed(ROLES)]):
        for output in node.outputs:
            if source := _source_of(node, output, plain):
                _move_readers(tree, output, source)
        group = node.node_tree
        tree.nodes.remove(node)
        graph.discard(group)


def bypass_stack(tree: Any) -> None:
    """Unlink the stack until `resume_stack`. The glTF exporter would spend minutes on its paths."""
    for node in filter(None, (tagged(tree, role) for role in reversed(_STACKS))):
        readers = json.loads(node.get(_READERS, "[]"))
        for link in [link for output in node.outputs for link in output.links]:
            output, reader = link.from_socket, link.to_socket
            readers.append((output.name, link.to_node.name, reader.identifier))
            tree.links.remove(link)
            if source := _source_of(node, output, sources(tree)):
                tree.links.new(source, reader)
        node[_READERS] = json.dumps(readers)


def resume_stack(tree: Any) -> None:
    for node in filter(None, (tagged(tree, role) for role in _STACKS)):
        for output, reader, identifier in json.loads(node.pop(_READERS, "[]")):
            if reader in tree.nodes:
                tree.links.new(node.outputs[output], socket_of(tree.nodes[reader].inputs, identifier))


def put_in(tree: Any, groups: Mapping[str, Any]) -> dict[str, Any]:
    """`groups` by role. Returns each map's socket after them all."""
    ends = sources(tree)
    for role in (role for role in ROLES if role in groups):
        node, _ = find_or_add(tree, role, "ShaderNodeGroup", _PLACES[role])
        node.node_tree, node.width = groups[role], 190
        for output in node.outputs:
            if source := ends.get(output.name):
                _move_readers(tree, source, output)
                if output.name in node.inputs:
                    tree.links.new(source, node.inputs[output.name])
            ends[output.name] = output
    return ends


def set_inputs(tree: Any, values: Mapping[str, Any]) -> None:
    for node in filter(None, (tagged(tree, role) for role in (*ROLES, "gauge"))):
        for socket in node.inputs:
            if socket.name in values:
                socket.default_value = values[socket.name]
