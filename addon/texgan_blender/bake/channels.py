"""Which inputs of the baked shader need a map, which are constants, and which maps share a pass."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from ..data.tree import socket_of, tagged
from ..engine import api
from ..material.nodes import SHADER_INPUTS
from . import trees
from .shaders import COAT_NORMAL, EMISSION, STRENGTH, Mixture

_NEEDS_NO_MAP = {"metalness": (0,), "opacity": (1,)}
# By a map's name, or a socket's type; all others are scalars.
_KINDS: dict[str, Any] = {"color": "color", "normal": "normal", "RGBA": "color", "VECTOR": "vector"}
_DIRECTIONS = (COAT_NORMAL, "Tangent")


@dataclass
class Channel:
    """One map of the bake. Those of the engine have their usual names, and others their input's."""

    name: str
    identifier: str  # of the Principled BSDF's input; empty for the height and the occlusion
    kind: Literal["color", "vector", "normal", "scalar"] = "scalar"
    gain: float = 1.0  # what white stands for; for the height, the distance from black to white

    @property
    def is_extra(self) -> bool:
        return self.name not in api.KINDS

    @property
    def suffix(self) -> str:
        return self.name.replace(" ", "") if self.is_extra else api.KINDS[self.name].suffix


class Channels:
    """What one Principled BSDF needs in order to look like all these mixtures, each on its own faces."""

    def __init__(self, mixtures: Sequence[Mixture], with_occlusion: bool) -> None:
        self._mixtures = mixtures
        self.maps: list[Channel] = []
        self.constants: dict[str, tuple[float, ...]] = {}  # by input
        self.principled = next(
            (s.node for m in mixtures for s in m.shaders if s.node.type == "BSDF_PRINCIPLED"), None
        )
        self.coat_follows_normal = self._check_directions()
        for name, identifier in SHADER_INPUTS.items():
            if name not in _NEEDS_NO_MAP or self._values(identifier) - {_NEEDS_NO_MAP[name]}:
                self.maps.append(Channel(name, identifier, _KINDS.get(name, "scalar")))
        if with_occlusion or any(tagged(mixture.material.node_tree, "ao.adapter") for mixture in mixtures):
            self.maps.append(Channel("ao", ""))
        if displacements := [found[0] for mixture in mixtures if (found := mixture.displacement())]:
            scales = [socket_of(node.inputs, "Scale") for node in displacements]
            relief = max(1e-6 if scale.is_linked else abs(scale.default_value) for scale in scales)
            self.maps.append(Channel("height", "", gain=relief))
        self._add_emission()
        self._add_other_inputs()

    def passes(self, channels: Sequence[Channel]) -> list[list[Channel]]:
        """Three scalars share a pass, if the same shaders have a say in them."""
        alike = defaultdict(list)
        for channel in (channel for channel in channels if channel.kind == "scalar"):
            identifier = channel.identifier or "Roughness"
            voters = (shader for mixture in self._mixtures for shader, _ in mixture.inputs(identifier))
            alike[frozenset(voters)].append(channel)
        packed = [group[start : start + 3] for group in alike.values() for start in range(0, len(group), 3)]
        return [[channel] for channel in channels if channel.kind != "scalar"] + packed

    def _values(self, identifier: str) -> set[Any]:
        """The constants that the input has, and None if nodes compute it anywhere."""
        return {shader.constant(value) for m in self._mixtures for shader, value in m.inputs(identifier)}

    def _add_emission(self) -> None:
        glows = {
            (shader.constant(colour), shader.constant(shader.input(STRENGTH)))
            for mixture in self._mixtures
            for shader, colour in mixture.inputs(EMISSION)
        }
        lit = [glow for glow in glows if glow[1] != (0,) and (glow[0] is None or any(glow[0][:3]))]
        is_sum = any(shader.is_added for mixture in self._mixtures for shader in mixture.shaders)
        if lit and len(glows) == 1 and not is_sum and lit[0][0] and lit[0][1]:
            self.constants |= {EMISSION: lit[0][0], STRENGTH: lit[0][1]}
        elif lit:
            self.maps.append(Channel("Emission", EMISSION, "color"))

    def _add_other_inputs(self) -> None:
        known = {*SHADER_INPUTS.values(), EMISSION, STRENGTH, *_DIRECTIONS}
        tree = self._mixtures[0].material.node_tree
        for entry in (self.principled or tree.nodes.new("ShaderNodeBsdfPrincipled")).inputs:
            if entry.identifier in known or not entry.enabled:
                continue
            values = self._values(entry.identifier)
            if len(values) > 1 or None in values:
                self.maps.append(
                    Channel(entry.identifier, entry.identifier, _KINDS.get(entry.type, "scalar"))
                )
            elif values:
                self.constants[entry.identifier] = values.pop()

    def _check_directions(self) -> bool:
        """Whether the coat has the surface's normal. Any other direction is refused."""
        follows = False
        for mixture in self._mixtures:
            for identifier in _DIRECTIONS:
                for shader, entry in mixture.inputs(identifier):
                    source = trees.origin(entry, shader.groups)
                    if identifier == COAT_NORMAL and source == trees.origin(
                        shader.input("Normal"), shader.groups
                    ):
                        follows = True
                    elif source[0].is_output:
                        mixture.refuse(f"no map holds the {entry.name} of its shader", "Disconnect that")
        return follows
