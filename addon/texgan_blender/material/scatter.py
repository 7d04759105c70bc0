"""The node group that gives each tile of a surface a random variant from an atlas."""

from typing import Any

import bpy

from .. import compat
from ..engine import api

_KEY = "texgan_variants"


def scatter_group(variants: int) -> Any:
    for group in bpy.data.node_groups:
        if group.get(_KEY) == variants and not group.library:
            return group
    group = bpy.data.node_groups.new(f"TexGAN scatter {variants}", "ShaderNodeTree")
    group[_KEY] = variants
    for direction in ("INPUT", "OUTPUT"):
        compat.add_group_socket(group, direction, "NodeSocketVector", "Vector")
    rows, columns = api.atlas_shape(variants)

    def add(kind: str, *inputs: Any, **properties: Any) -> Any:
        node = group.nodes.new(kind)
        node.location = (180 * len(group.nodes), 0)
        for name, value in properties.items():
            setattr(node, name, value)
        for socket, value in zip(node.inputs, inputs, strict=False):
            if isinstance(value, tuple):
                socket.default_value = value
            else:
                group.links.new(value, socket)
        return node.outputs

    def math(operation: str, *inputs: Any) -> Any:
        return add("ShaderNodeVectorMath", *inputs, operation=operation)[0]

    place = add("NodeGroupInput")[0]
    dice = add("ShaderNodeTexWhiteNoise", math("FLOOR", place), noise_dimensions="2D")[1]
    # The atlas repeats, so moving by whole tiles picks another variant and keeps the place within it.
    shift = math("FLOOR", math("MULTIPLY", dice, (columns, rows, 0)))
    add("NodeGroupOutput", math("DIVIDE", math("ADD", place, shift), (columns, rows, 1)))
    return group
