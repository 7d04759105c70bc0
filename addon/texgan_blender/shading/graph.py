"""Writing a node group as arithmetic.

Use a wire as few times as you can. Blender's glTF exporter walks every path through a material, so each
second use doubles the time that it spends on all that is upstream.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

import bpy
import numpy as np

from .. import compat
from ..data.tree import socket_of

_KEY = "texgan_group"
_COLUMN, _ROW = 220, 200


class Graph:
    """A new node group. Its nodes stand in columns, by how far they are from its inputs."""

    def __init__(self, name: str) -> None:
        self.group = bpy.data.node_groups.new(f"TexGAN {name}", "ShaderNodeTree")
        self.group[_KEY] = ""
        self._filled: Counter[int] = Counter()
        self._inputs = self._add("NodeGroupInput", 0)
        self._outputs = self.group.nodes.new("NodeGroupOutput")

    def input(self, name: str, kind: str = "Float") -> "Wire":
        compat.add_group_socket(self.group, "INPUT", f"NodeSocket{kind}", name)
        return Wire(self, self._inputs.outputs[name], 0)

    def output(self, name: str, wire: "Wire", kind: str = "Float") -> None:
        compat.add_group_socket(self.group, "OUTPUT", f"NodeSocket{kind}", name)
        self.group.links.new(wire.socket, self._outputs.inputs[name])
        self._outputs.location = (_COLUMN * len(self._filled), 0)

    def node(self, kind: str, *inputs: Any, **properties: Any) -> list["Wire"]:
        """The outputs of a new ShaderNode<kind>. An input is a wire, a constant, or None to leave it.

        A capitalised property is an input by its identifier, for one whose place differs between versions.
        """
        named = {name: properties.pop(name) for name in list(properties) if not name.islower()}
        depth = 1 + max((one.depth for one in (*inputs, *named.values()) if isinstance(one, Wire)), default=0)
        node = self._add(f"ShaderNode{kind}", depth)
        for name, value in properties.items():
            setattr(node, name, value)
        by_name = [(socket_of(node.inputs, name), value) for name, value in named.items()]
        for socket, value in (*zip(node.inputs, inputs, strict=False), *by_name):
            if isinstance(value, Wire):
                self.group.links.new(value.socket, socket)
            elif value is not None:
                socket.default_value = np.broadcast_to(value, np.shape(socket.default_value)).tolist()
        return [Wire(self, socket, depth) for socket in node.outputs]

    def constant(self, value: float) -> "Wire":
        return self.node("Math", value, 0, operation="ADD")[0]

    def vector(self, *parts: Any) -> "Wire":
        return self.node("CombineXYZ", *parts)[0]

    def _add(self, kind: str, depth: int) -> Any:
        node = self.group.nodes.new(kind)
        node.location, node.select = (_COLUMN * depth, -_ROW * self._filled[depth]), False
        self._filled[depth] += 1
        return node


class Wire:
    """A node's output: a number, or a vector or colour."""

    def __init__(self, graph: Graph, socket: Any, depth: int) -> None:
        self.graph, self.socket, self.depth = graph, socket, depth

    def math(self, operation: str, *others: Any) -> "Wire":
        wide = any(map(_is_wide, (self, *others)))
        outputs = self.graph.node("VectorMath" if wide else "Math", self, *others, operation=operation)
        return outputs[operation in ("DOT_PRODUCT", "LENGTH")]

    def __add__(self, other: Any) -> "Wire":
        return self.math("ADD", other)

    def __sub__(self, other: Any) -> "Wire":
        return self.math("SUBTRACT", other)

    def __mul__(self, other: Any) -> "Wire":
        return self.math("MULTIPLY", other)

    def __truediv__(self, other: Any) -> "Wire":
        return self.math("DIVIDE", other)

    def dot(self, other: Any) -> "Wire":
        return self.math("DOT_PRODUCT", other if isinstance(other, Wire) else np.ravel(other))

    def clip(self, least: float, most: float) -> "Wire":
        return self.math("MAXIMUM", least).math("MINIMUM", most)

    def towards(self, other: Any, share: "Wire") -> "Wire":
        """`share` is held to 0..1."""
        if _is_wide(self) or _is_wide(other):
            return self.graph.node("MixRGB", share.clip(0, 1), self, other)[0]
        return self.graph.node("MapRange", share, 0, 1, self, other)[0]

    def smoothstep(self, low: Any, high: Any) -> "Wire":
        return self.graph.node("MapRange", self, low, high, 0, 1, interpolation_type="SMOOTHSTEP")[0]

    def complement(self) -> "Wire":
        return self.math("MULTIPLY_ADD", -1, 1)

    def parts(self) -> list["Wire"]:
        return self.graph.node("SeparateXYZ", self)


def _is_wide(value: Any) -> bool:
    return bool(value.socket.type != "VALUE" if isinstance(value, Wire) else np.ndim(value))


def total(wires: Iterable[Wire]) -> Wire:
    first, *rest = wires
    return sum(rest, first)


def shared(name: str, build: Callable[[Graph], None]) -> Any:
    """A group that holds no image, so that one serves all materials."""
    for group in bpy.data.node_groups:
        if group.get(_KEY) == name and not group.library:
            return group
    graph = Graph(name)
    graph.group[_KEY] = name
    build(graph)
    return graph.group


def discard(group: Any) -> None:
    if group and not group.users and _KEY in group:
        bpy.data.node_groups.remove(group)
