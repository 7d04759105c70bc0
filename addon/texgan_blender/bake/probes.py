"""Turning a copy of a material into a probe: one that emits the values which a pass bakes.

Each BSDF becomes an Emission of its own input, which the material's Mix Shaders then blend as before.
"""

from collections.abc import Sequence
from typing import Any

from ..data.tree import socket_of, tagged
from . import trees
from .channels import Channel
from .shaders import EMISSION, STRENGTH, Mixture, Shader
from .trees import add_node

_WITHOUT = {"ao": 1.0, "height": 0.5, "roughness": 1.0}  # for a material that says nothing of them


def probe(mixture: Mixture, channels: Sequence[Channel], surveying: bool = False) -> None:
    """A survey wants the height as its distance from the middle, which tells the range that the map needs."""
    tree = mixture.material.node_tree
    leader = next((c for c in channels if c.identifier), None)
    voters = [shader for shader, _ in mixture.inputs(leader.identifier)] if leader else []
    whole = [None if c.identifier and voters else _of_material(mixture, c, surveying) for c in channels]
    for shader in dict.fromkeys(mixture.shaders):
        stand_in = _stand_in(shader, channels) if shader in voters else _emission(shader.node.id_data, [0.0])
        for reader in [link.to_socket for link in shader.node.outputs[0].links]:
            trees.feed(reader, stand_in)
    for node, first, second in mixture.mixes:  # a side that has no say must not dilute the other
        has_say = [any(shader in voters for shader in side) for side in (first, second)]
        if sum(has_say) == 1 and not any(shader.is_added for shader in first + second):
            trees.feed(node.inputs[1 + has_say.index(False)], node.inputs[1 + has_say.index(True)])
    surface = mixture.output.inputs[0]
    if channels[0].kind == "scalar":
        trees.feed(surface, add_node(tree, "AddShader", surface, _emission(tree, whole)))
    elif channels[0].kind == "normal" and not voters:
        trees.feed(surface, add_node(tree, "BsdfDiffuse"))
    _finish(mixture)


def probe_values(mixture: Mixture, outputs: Sequence[Any]) -> None:
    """Emit up to three numbers from the material's own tree."""
    trees.feed(mixture.output.inputs[0], _emission(mixture.material.node_tree, outputs))
    _finish(mixture)


def _finish(mixture: Mixture) -> None:
    tree = mixture.material.node_tree
    for link in socket_of(mixture.output.inputs, "Displacement").links:
        tree.links.remove(link)
    mixture.output.target = "ALL"
    if hasattr(mixture.material.cycles, "emission_sampling"):
        mixture.material.cycles.emission_sampling = "NONE"  # or each triangle would become a light


def _stand_in(shader: Shader, channels: Sequence[Channel]) -> Any:
    tree = shader.node.id_data
    first = channels[0]
    if first.kind == "normal":
        diffuse = add_node(tree, "BsdfDiffuse")
        trees.feed(socket_of(diffuse.node.inputs, "Normal"), shader.input("Normal"))
        return diffuse
    if first.kind == "scalar":
        values = [
            add_node(tree, "Math", shader.input(c.identifier), c.gain, operation="DIVIDE")
            if c.identifier
            else None
            for c in channels
        ]
        return _emission(tree, values)
    value = shader.input(first.identifier)
    if first.kind == "vector":
        value = add_node(tree, "VectorMath", value)
    strength = shader.input(STRENGTH) if first.identifier == EMISSION else 1.0
    return add_node(tree, "Emission", value, add_node(tree, "Math", strength, first.gain, operation="DIVIDE"))


def _emission(tree: Any, values: Sequence[Any]) -> Any:
    return add_node(tree, "Emission", add_node(tree, "CombineXYZ", *values))


def _of_material(mixture: Mixture, channel: Channel, surveying: bool) -> Any:
    """A channel that no shader gives, as a constant or a socket of the material's own tree."""
    if channel.name == "ao" and (adapter := tagged(mixture.material.node_tree, "ao.adapter")):
        return adapter.inputs[0]
    if channel.name != "height":
        return _WITHOUT.get(channel.name)
    if not (found := mixture.displacement()):
        return 0.0 if surveying else _WITHOUT["height"]
    node, groups = found
    height, middle, scale = (socket_of(node.inputs, name) for name in ("Height", "Midlevel", "Scale"))

    def math(operation: str, *inputs: Any) -> Any:
        return add_node(node.id_data, "Math", *inputs, operation=operation)

    offset = math("SUBTRACT", height, middle)
    if channel.gain:  # with a depth of 0 the heights are kept as they are
        offset = math("MULTIPLY", offset, math("DIVIDE", scale, channel.gain))
    value = math("MULTIPLY", math("ABSOLUTE", offset), 2.0) if surveying else math("ADD", offset, 0.5)
    return trees.exposed(value, groups)
