"""Following links through reroutes, muted nodes and node groups, and copying a material with its groups."""

from collections.abc import Callable, Iterator
from typing import Any

import bpy

from .. import compat

Groups = tuple[Any, ...]
"""The group nodes that lead from a material's own tree to a nested one, the outermost first."""


def output_of(material: bpy.types.Material) -> Any:
    """The Material Output that Cycles renders, or None."""
    tree = material.node_tree
    return tree and (tree.get_output_node("CYCLES") or tree.get_output_node("EEVEE"))


def nodes_in(tree: Any, groups: Groups = ()) -> Iterator[tuple[Any, Groups]]:
    """All its nodes, with those in its node groups."""
    for node in list(tree.nodes):
        yield node, groups
        if node.type == "GROUP" and node.node_tree:
            yield from nodes_in(node.node_tree, (*groups, node))


class _Links:
    """The link into each input. Blender's own `socket.links` searches the whole tree at every call."""

    def __init__(self) -> None:
        self._by_tree: dict[Any, dict[Any, Any]] = {}

    def into(self, socket: Any) -> Any:
        if not socket.is_linked:
            return None
        if (tree := socket.id_data) not in self._by_tree:
            self._by_tree[tree] = {k.to_socket: k for k in tree.links if k.is_valid and not k.is_muted}
        return self._by_tree[tree].get(socket)


def origin(socket: Any, groups: Groups = (), links: _Links | None = None) -> tuple[Any, Groups]:
    """The output that gives an input its value, or else the unlinked input that holds the value."""
    links = links or _Links()
    while link := links.into(socket):
        output, node = link.from_socket, link.from_node
        if node.mute:
            further = next((k.from_socket for k in node.internal_links if k.to_socket == output), None)
        elif node.type == "REROUTE":
            further = node.inputs[0]
        elif node.type == "GROUP_INPUT" and groups:
            further, groups = _twin(groups[-1].inputs, output), groups[:-1]
        elif node.type == "GROUP":
            inner = node.node_tree and _group_output(node.node_tree)
            further, groups = (_twin(inner.inputs, output), (*groups, node)) if inner else (None, groups)
        else:
            return output, groups
        if further is None:
            break
        socket = further
    return socket, groups


def upstream(
    socket: Any, groups: Groups = (), follows: Callable[[Any], bool] = lambda _: True
) -> Iterator[tuple[Any, Groups]]:
    """The outputs that an input depends on, through those inputs of their nodes that it `follows`."""
    waiting = [(socket, groups)]
    seen = set()
    links = _Links()
    while waiting:
        output, inside = found = origin(*waiting.pop(), links)
        if output.is_output and found not in seen:
            seen.add(found)
            yield found
            waiting += [(entry, inside) for entry in output.node.inputs if entry.enabled and follows(entry)]


def exposed(output: Any, groups: Groups) -> Any:
    """An output in the material's own tree that carries a nested number. It changes the groups."""
    for node in reversed(groups):
        tree = node.node_tree
        name = f"Exposed {len(node.outputs)}"
        compat.add_group_socket(tree, "OUTPUT", "NodeSocketFloat", name)
        tree.links.new(output, _group_output(tree).inputs[name])
        output = node.outputs[name]
    return output


def feed(target: Any, value: Any) -> None:
    """Give an input a constant, an output of its tree, or whatever another input of its tree gets."""
    if isinstance(value, bpy.types.NodeSocket) and not value.is_output:
        links = [link for link in value.links if link.is_valid and not link.is_muted]
        value = links[0].from_socket if links else value.default_value
    if isinstance(value, bpy.types.NodeSocket):
        target.id_data.links.new(value, target)
    else:
        target.default_value = value


def add_node(tree: Any, kind: str, *inputs: Any, **properties: Any) -> Any:
    """The first output of a new ShaderNode<kind>. Its inputs are given as to `feed`, or left with None."""
    node = tree.nodes.new(f"ShaderNode{kind}")
    for name, value in properties.items():
        setattr(node, name, value)
    for target, value in zip(node.inputs, inputs, strict=False):
        if value is not None:
            feed(target, value)
    return node.outputs[0]


def deep_copy(material: bpy.types.Material, wanted: Callable[[Any], bool]) -> tuple[Any, list[Any]]:
    """A copy that shares no group in which a node is `wanted`, and the groups that were copied for it."""
    copy = material.copy()
    copied = []
    copy.use_fake_user = False
    copy.asset_clear()
    for node, _ in nodes_in(copy.node_tree):  # which enters a group only after it has been replaced
        if node.type == "GROUP" and node.node_tree and any(wanted(n) for n, _ in nodes_in(node.node_tree)):
            copied.append(node.node_tree.copy())
            node.node_tree = copied[-1]
    return copy, copied


def _group_output(tree: Any) -> Any:
    outputs = [node for node in tree.nodes if node.type == "GROUP_OUTPUT"]
    return max(outputs, key=lambda node: node.is_active_output, default=None)


def _twin(sockets: Any, socket: Any) -> Any:
    """The same socket on the other side of a group's boundary."""
    return next((other for other in sockets if other.identifier == socket.identifier), None)
