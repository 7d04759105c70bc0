"""Writing a geometry node group as arithmetic, as `shading/graph.py` writes shader groups."""

from collections import Counter
from typing import Any

import bpy

from ..shading.graph import Graph


class GeometryGraph(Graph):
    """`node` also takes the whole name of a geometry node, such as "GeometryNodeInputNormal"."""

    def __init__(self, name: str) -> None:
        self.group = bpy.data.node_groups.new(name, "GeometryNodeTree")
        self._filled = Counter()
        self._inputs = self._add("NodeGroupInput", 0)
        self._outputs = self.group.nodes.new("NodeGroupOutput")

    def _add(self, kind: str, depth: int) -> Any:
        return super()._add(kind.replace("ShaderNodeGeometryNode", "GeometryNode"), depth)
