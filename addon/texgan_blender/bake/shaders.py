"""Reading a material's mixture of shaders as the inputs of one Principled BSDF, or refusing it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NoReturn

import bpy
import numpy as np

from ..data.tree import socket_of, tagged
from ..engine import api
from . import trees

_IS_4 = bpy.app.version >= (4, 0)  # which renamed the Principled BSDF's inputs
EMISSION = "Emission Color" if _IS_4 else "Emission"
STRENGTH = "Emission Strength"
COAT_NORMAL = "Coat Normal" if _IS_4 else "Clearcoat Normal"
_SPECULAR = "Specular IOR Level" if _IS_4 else "Specular"
_LOBES = ("Coat", "Clearcoat", "Sheen", "Subsurface", "Transmission", "Anisotropic")
_BLACK = (0.0, 0.0, 0.0, 1.0)

# By node type: the Principled BSDF's inputs that look the same. A name stands for the node's own input.
_METAL = {"Base Color": "Color", "Metallic": 1.0, "Roughness": "Roughness", "Normal": "Normal"}
_AS_PRINCIPLED: dict[str, dict[str, Any]] = {
    "BSDF_DIFFUSE": {"Base Color": "Color", _SPECULAR: 0.0, "Normal": "Normal"},
    "BSDF_GLOSSY": _METAL,
    "BSDF_ANISOTROPIC": _METAL,
    "BSDF_METALLIC": _METAL | {"Base Color": "Base Color"},
    "EMISSION": {"Base Color": _BLACK, _SPECULAR: 0.0, EMISSION: "Color", STRENGTH: "Strength"},
}
_OTHERWISE = {"Metallic": 0.0, "Alpha": 1.0, EMISSION: _BLACK, STRENGTH: 0.0}
_VIEW_NODES = {"FRESNEL", "LAYER_WEIGHT", "LIGHT_PATH", "CAMERA", "SHADERTORGB"}
_VIEW_OUTPUTS = {"NEW_GEOMETRY": ("Incoming", "Backfacing"), "TEX_COORD": ("Camera", "Window", "Reflection")}


@dataclass(frozen=True)
class Shader:
    """One BSDF or Emission node of the mixture."""

    node: Any
    groups: trees.Groups
    is_added: bool  # by an Add Shader, which only emission may be

    def input(self, identifier: str) -> Any:
        """Its socket or constant for that input of a Principled BSDF. None if any value would do."""
        kind = self.node.type
        if self.is_added and identifier not in (EMISSION, STRENGTH):
            return None
        if kind == "BSDF_TRANSPARENT":
            return 0.0 if identifier == "Alpha" else None
        lobe = "Anisotropic" if identifier == "Tangent" else identifier.split()[0]
        weights = (lobe, f"{lobe} Weight") if lobe in _LOBES else ()
        if kind == "BSDF_PRINCIPLED":
            weight = next((entry for entry in self.node.inputs if entry.identifier in weights), None)
            unused = weight and identifier not in weights and self.constant(weight) == (0,)
            return None if unused else socket_of(self.node.inputs, identifier)
        value = (_OTHERWISE | dict.fromkeys(weights, 0.0) | _AS_PRINCIPLED[kind]).get(identifier)
        return socket_of(self.node.inputs, value) if isinstance(value, str) else value

    def constant(self, value: Any) -> tuple[float, ...] | None:
        """What `input` has given, as numbers. None if nodes compute it."""
        if isinstance(value, bpy.types.NodeSocket):
            source, _ = trees.origin(value, self.groups)
            if source.is_output or source.type != value.type:
                return None
            value = source.default_value
        return tuple(np.array(value, float, ndmin=1).tolist())


class Mixture:
    """The shaders of a material. Empty and implicit ones get nodes, so give it a copy that is yours."""

    def __init__(self, material: bpy.types.Material, name: str) -> None:
        self.material = material
        self.name = name
        self.output = trees.output_of(material)
        self.mixes: list[tuple[Any, list[Shader], list[Shader]]] = []  # each Mix Shader and its two sides
        if not self.output or not self.output.inputs[0].is_linked:
            self.refuse("it has no surface shader", "Connect one to its Material Output")
        if self.output.inputs[1].is_linked:
            self.refuse("maps cannot hold its volume", "Disconnect that")
        self.shaders = self._shaders_at(self.output.inputs[0], ())

    def refuse(self, reason: str, remedy: str) -> NoReturn:
        raise api.TexganError(f"{self.name!r} cannot be baked: {reason}. {remedy}.")

    def inputs(self, identifier: str) -> Iterator[tuple[Shader, Any]]:
        """The shaders on which that input has an effect, each with its socket or constant."""
        found = ((shader, shader.input(identifier)) for shader in self.shaders)
        return (pair for pair in found if pair[1] is not None)

    def displacement(self) -> tuple[Any, trees.Groups] | None:
        """The Displacement node that moves the surface."""
        entry = socket_of(self.output.inputs, "Displacement")
        if entry.is_linked and entry.links[0].from_node == tagged(self.material.node_tree, "height.gate"):
            entry = entry.links[0].from_node.inputs[0]
        source, groups = trees.origin(entry)
        if source.is_output and source.node.type != "DISPLACEMENT":
            self.refuse(
                f"a height map cannot hold the displacement from its {_title(source.node)}",
                "Add the heights up, and give them to one Displacement node",
            )
        return (source.node, groups) if source.is_output else None

    def _shaders_at(self, socket: Any, groups: trees.Groups) -> list[Shader]:
        source, inside = trees.origin(socket, groups)
        if not source.is_output or source.type != "SHADER":  # black, or a colour that emits
            colour = socket if source.is_output else _BLACK
            source, inside = trees.add_node(socket.id_data, "Emission", colour), groups
            trees.feed(socket, source)
        node = source.node
        if node.type == "MIX_SHADER":
            first, second = (self._shaders_at(entry, inside) for entry in node.inputs[1:])
            self.mixes.append((node, first, second))
            return first + second
        if node.type == "ADD_SHADER":
            return self._sum(node, inside)
        shader = Shader(node, inside, False)
        if node.type not in ("BSDF_PRINCIPLED", "BSDF_TRANSPARENT", *_AS_PRINCIPLED):
            self.refuse(f"no map stands for its {_title(node)}", "Use a Principled BSDF in its place")
        if node.type == "BSDF_TRANSPARENT" and (shader.constant(node.inputs[0]) or ())[:3] != (1, 1, 1):
            self.refuse(f"an opacity map cannot hold the colour of its {_title(node)}", "Make that white")
        return [shader]

    def _sum(self, node: Any, groups: trees.Groups) -> list[Shader]:
        sides = [self._shaders_at(entry, groups) for entry in node.inputs]
        surface, glow = sorted(sides, key=lambda side: all(s.node.type == "EMISSION" for s in side))
        if any(shader.node.type != "EMISSION" for shader in glow):
            self.refuse(f"its {_title(node)} adds two surfaces", "Use a Mix Shader, or add only emission")
        return surface + [Shader(shader.node, shader.groups, True) for shader in glow]

    def check_view_independence(self) -> None:
        for entry in self.output.inputs:
            for source, _ in trees.upstream(entry):
                node = source.node
                if node.type in _VIEW_NODES or source.identifier in _VIEW_OUTPUTS.get(node.type, ()):
                    self.refuse(
                        f"the output {source.name!r} of its {_title(node)} changes with the view",
                        "Disconnect that",
                    )


def _title(node: Any) -> str:
    return f"{node.bl_label} node" + f" {node.label!r}" * bool(node.label)
