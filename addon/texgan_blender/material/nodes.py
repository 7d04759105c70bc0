"""A material's node tree."""

from collections.abc import Mapping
from typing import Any

from .. import compat
from ..data.tree import drop, find_or_add, give, link_if_free, replace_image, socket_of, tagged
from .scatter import scatter_group
from .settings import MAPS

_ROW = 290
_ORDER = ("color", "ao", "metalness", "roughness", "opacity", "normal", "height")  # as the shader's sockets
_SHADER_INPUTS = {"roughness": "Roughness", "metalness": "Metallic", "opacity": "Alpha"}
_OCCLUSION_STRENGTH = 0.6  # a renderer adds occlusion of its own


def surface_of(material: Any) -> tuple[Any, Any, Any]:
    """Its tree, its shader and its output."""
    compat.use_nodes(material)
    tree = material.node_tree
    output, _ = find_or_add(tree, "output", "ShaderNodeOutputMaterial", (400, 0), adopt=True)
    shader, new = find_or_add(tree, "shader", "ShaderNodeBsdfPrincipled", (80, 0), adopt=True)
    if new:
        link_if_free(tree, shader.outputs[0], output.inputs[0])
    return tree, shader, output


def wire(material: Any, images: Mapping[str, Any], aspect: float, depth: float, variants: int = 1) -> None:
    """Give `material` these images by map name. `depth` is the height map's range in object units.

    With `variants`, the images are atlases of that many.
    """
    tree, shader, output = surface_of(material)
    mapping, new = find_or_add(tree, "mapping", "ShaderNodeMapping", (-1060, 0))
    if new:
        coordinates, _ = find_or_add(tree, "coordinates", "ShaderNodeTexCoord", (-1260, 0))
        tree.links.new(socket_of(coordinates.outputs, "UV"), mapping.inputs[0])
    give(mapping, "Scale", (1.0, aspect, 1.0))
    place = _scatter(tree, mapping, variants)

    for name in set(_ORDER) - set(images):
        drop(tree, name)
    for row, name in enumerate(name for name in _ORDER if name in images):
        y = _ROW * (1 - row)
        node, new = find_or_add(tree, name, "ShaderNodeTexImage", (-600, y))
        replace_image(tree, node, images[name])
        if new:
            node.label = MAPS[name][0]
            tree.links.new(place, node.inputs[0])
            link_if_free(tree, node.outputs[0], _destination(tree, name, shader, output, y))
    if displacement := tagged(tree, "height.adapter"):
        give(displacement, "Scale", depth)
    if "opacity" in images:
        compat.allow_transparency(material)
    tree.nodes.active = tagged(tree, "color") or shader  # the image that solid shading shows


def _scatter(tree: Any, mapping: Any, variants: int) -> Any:
    """The socket that the images take their place from. What read the old one moves over to it."""
    group = tagged(tree, "scatter")
    readers = [link.to_socket for link in (group or mapping).outputs[0].links]
    if variants > 1:
        group, _ = find_or_add(tree, "scatter", "ShaderNodeGroup", (-840, 0))
        group.node_tree = scatter_group(variants)
        link_if_free(tree, mapping.outputs[0], group.inputs[0])
    elif group:
        drop(tree, "scatter")
    place = (group if variants > 1 else mapping).outputs[0]
    for reader in readers:
        tree.links.new(place, reader)
    return place


def _destination(tree: Any, name: str, shader: Any, output: Any, y: float) -> Any:
    """The socket that a map's image feeds, with any node that must stand before the shader."""
    if name in _SHADER_INPUTS:
        return socket_of(shader.inputs, _SHADER_INPUTS[name])
    role, kind, target, entry = {
        "color": ("shade", "ShaderNodeMixRGB", socket_of(shader.inputs, "Base Color"), "Color1"),
        "ao": ("shade", "ShaderNodeMixRGB", socket_of(shader.inputs, "Base Color"), "Color2"),
        "normal": ("normal.adapter", "ShaderNodeNormalMap", socket_of(shader.inputs, "Normal"), "Color"),
        "height": (
            "height.adapter",
            "ShaderNodeDisplacement",
            socket_of(output.inputs, "Displacement"),
            "Height",
        ),
    }[name]
    adapter, new = find_or_add(tree, role, kind, (-220, y))
    if new:
        link_if_free(tree, adapter.outputs[0], target)
    if new and role == "shade":
        adapter.label, adapter.blend_type = "Occlude", "MULTIPLY"
        adapter.inputs[0].default_value = _OCCLUSION_STRENGTH
        adapter.inputs[2].default_value = (1, 1, 1, 1)
    return socket_of(adapter.inputs, entry)
