"""The node group of a stack, and the values of its inputs.

A layer's amount and masks add up to a level: the share of the surface that it should cover at that place. It
covers the points whose score, a mix of noise and height, is among the lowest such share. So a mask that is
baked coarsely still gives a border with fine detail.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..data import images as pictures
from ..engine import api
from ..material.record import LIFE_SIZE
from ..shading import projection
from ..shading.graph import Graph, Wire, total
from ..shading.groups import KINDS
from ..shading.projection import Channels
from . import lookup, masks, measure, tiles

TRAIT_MASK = "texgan_trait_mask"  # a node's property: the index in `generated_layers` whose level it gives
_LOGISTIC = 1.7  # the slope at which the logistic curve is nearest to the normal distribution
_OCTAVE_DEVIATION = 0.135  # the standard deviation of one octave of Blender's noise
_GAINS = (0.35, 0.75)  # each octave's amplitude beside the last one's, at no and at full raggedness
_FINEST = 0.006  # metres: the last octave of the noise
_WIDEST_FADE, _HARDEST = 2.5, 0.004  # standard deviations of the score; and the share of that at hardness 1
_OWN_HEIGHT = 0.4  # how much a layer's own height frays its edge, if that is soft
_FACING_UP = (0.1, 0.8)  # the normal's z, from none of the mask to all of it
_SCORE_SLOPE = 4.5  # the score's usual gradient, times the patch size
_SHADOW, _CONTACT = 0.6, 0.4  # how much a lip darkens what lies below it, and what lies beside it


@dataclass(frozen=True)
class Shown:
    """A layer that has nodes. Inputs are named after its `number`."""

    number: int
    layer: Any
    images: dict[str, Any]  # those that it has samplers for
    generated_index: int  # among the layers that have images


def inputs_of(material: Any, shown: Shown) -> dict[str, Any]:
    stack, layer = material.texgan_stack, shown.layer
    age = 1.0 if layer.ageing == "FIXED" else 2 * stack.age
    patch, metres = layer.patch_size * stack.size, stack.metres_per_unit
    colour, roughness = np.array(layer.colour), layer.roughness
    if shown.images:
        colour /= np.array(layer.colour_image.get(tiles.MEANS, (0.5,) * 3))
    if "normal" in shown.images:
        roughness -= layer.normal_image.get(tiles.MEANS, (0.5,))[0]
    fades = layer.kind in ("STAIN", "WET") and layer.ageing == "GROWS"
    octaves = int(np.clip(math.log2(patch * metres / _FINEST), 2, 7 if layer.hardness > 0.4 else 5))
    gain = float(np.interp(layer.raggedness, (0, 1), _GAINS))
    amplitudes = gain ** np.arange(octaves + 1)
    deviation = _OCTAVE_DEVIATION * np.linalg.norm(amplitudes) / amplitudes.sum()
    values = {
        "Colour": (*colour, 1),
        "Roughness": roughness,
        "Opacity": layer.opacity * (min(1, 0.4 + 0.6 * age) if fades else 1),
        "Tile": (*(side * layer.scale for side in layer.tile), 1),
        "Fade": _WIDEST_FADE * _HARDEST**layer.hardness,
        "Thickness": layer.thickness,
        "Lip": max(1e-4, 2 * abs(layer.thickness) * _SCORE_SLOPE / patch),
        "Amount": layer.amount,
        "Age factor": age,
        "Age offset": 1 - age if layer.ageing == "WEARS" else 0,
        "Frequency": (1 / patch, 1 / patch, 1 / (patch * layer.stretch)),
        "Noise offset": np.random.default_rng(layer.seed).uniform(-50, 50, 3).tolist(),
        "Octaves": octaves,
        "Gain": gain,
        "Noise weight": math.sqrt(1 - layer.hollows**2) / deviation,
        "Hollows": layer.hollows,
        "Own height": _OWN_HEIGHT * (1 - layer.hardness) ** 2,
        "Edge width": min(layer.edge_width * stack.size * metres, measure.EDGE_REACH),
        "Ground height": min(layer.ground_height * stack.size * metres, measure.HEIGHT_REACH),
        "Edges, ground, facing": (layer.edges, layer.ground, layer.facing),
        "Cavities, streaks, shelter": (layer.cavities, layer.streaks, layer.shelter),
    }
    return {f"{shown.number} {name}": value for name, value in values.items()}


def build(material: Any, images: Mapping[str, Any], names: list[str], layers: list[Shown]) -> Any:
    """The group that lays `layers` over the maps `names`. `images` are the material's own."""
    builder = _Builder(material, images, names)
    for shown in layers:
        builder.lay(shown)
    return builder.finish()


class _Builder:
    """Holds the surface as it is after the layers so far. Its height is in standard deviations."""

    def __init__(self, material: Any, images: Mapping[str, Any], names: list[str]) -> None:
        self.graph = Graph("layers")
        self.material = material
        self._inputs: dict[str, Wire] = {}
        self._spread = pictures.spread_of(images["height"]) if "height" in images else None
        self.flat = self.graph.node("NewGeometry")[1]
        self.surface: Channels = {name: self.input(name, KINDS.get(name, "Float")) for name in names}
        self.surface.setdefault("normal", self.flat)
        if self._spread:
            self.surface["height"] = (self.surface["height"] - self._spread[0]) / self._spread[1]
        else:
            self.surface["height"] = self.graph.constant(0)
        self.coats: Wire | None = None  # their thickness, in scene units

    def input(self, name: str, kind: str = "Float") -> Wire:
        if name not in self._inputs:
            self._inputs[name] = self.graph.input(name, kind)
        return self._inputs[name]

    def setting(self, shown: Shown, name: str, kind: str = "Float") -> Wire:
        return self.input(f"{shown.number} {name}", kind)

    @cached_property
    def place(self) -> Wire:
        return projection.anchored(self.graph, masks.ANCHOR)

    @cached_property
    def facing(self) -> Wire:
        return self.flat.parts()[2].smoothstep(*_FACING_UP)

    @cached_property
    def baked(self) -> tuple[Wire, Wire, Wire]:
        """Metres to an edge, metres above the ground, and a vector of cavities, streaks and shelter."""
        graph, atlas = self.graph, self.material.texgan_stack.masks
        place = graph.node("Attribute", attribute_name=lookup.ATTRIBUTE)[1] * (0.5, 1, 0)
        (edge, cavities, streaks), (ground, shelter, _) = (
            graph.node("TexImage", half, image=atlas, extension="EXTEND")[0].parts()
            for half in (place, place + np.array([0.5, 0, 0]))
        )
        height = ground.complement().math("POWER", 2) * measure.HEIGHT_REACH
        return edge.complement() * measure.EDGE_REACH, height, graph.vector(cavities, streaks, shelter)

    def level(self, shown: Shown) -> Wire:
        graph, layer = self.graph, shown.layer
        terms, reached = [self.setting(shown, "Amount")], [0, 0, self.facing]
        if self.material.texgan_stack.masks:
            to_edge, height, others = self.baked
            reached[:2] = (
                graph.node("MapRange", length, 0, self.setting(shown, reach), 1, 0)[0].math("POWER", 2)
                for length, reach in ((to_edge, "Edge width"), (height, "Ground height"))
            )
            terms.append(others.dot(self.setting(shown, "Cavities, streaks, shelter", "Vector")))
        terms.append(graph.vector(*reached).dot(self.setting(shown, "Edges, ground, facing", "Vector")))
        ageing = self.setting(shown, "Age factor"), self.setting(shown, "Age offset")
        level = total(terms).math("MULTIPLY_ADD", *ageing).clip(0, 1)
        if layer.paint:
            place = graph.node("UVMap", uv_map=layer.paint_uv_map)[0]
            paint = graph.node("TexImage", place, image=layer.paint)[0]
        elif layer.attribute:
            paint = graph.node("VertexColor", layer_name=layer.attribute)[0]
        else:
            return level
        red, green, blue = paint.parts()
        brightest = red.math("MAXIMUM", green).math("MAXIMUM", blue).clip(0, 1)
        if layer.paint_limits:
            return level * brightest
        return (level * (brightest * 2).clip(0, 1)).towards(1, brightest.math("MULTIPLY_ADD", 2.02, -1.02))

    def noise(self, shown: Shown, place: Wire) -> Wire:
        frequency, offset = (self.setting(shown, name, "Vector") for name in ("Frequency", "Noise offset"))
        inputs = place.math("MULTIPLY_ADD", frequency, offset), None, 1, self.setting(shown, "Octaves")
        noise = self.graph.node("TexNoise", *inputs, Roughness=self.setting(shown, "Gain"))[0]
        return (noise - 0.5) * self.setting(shown, "Noise weight")

    def own_maps(self, shown: Shown) -> Channels:
        """A generated layer's maps, with its colour and roughness applied."""
        made, is_trait = self.material.texgan, shown.layer.kind == "TRAIT"
        tile = self.input("Tile", "Vector") if is_trait else self.setting(shown, "Tile", "Vector")
        variants = made.variants if is_trait else 1
        if made.placement == "BLENDED" or made.placement not in LIFE_SIZE:
            own = projection.projected(self.graph, shown.images, variants, tile, self.input("Rotation"), 1)
        else:
            ratio = self.input("Tile", "Vector") / tile
            own = projection.mapped(self.graph, shown.images, ratio, made.skewed, variants)
        mean, deviation = shown.images["color"].get(tiles.SPREAD, (0.5, 0.2))
        own["height"] = (own["height"] - mean) / deviation
        own["color"] = (own["color"] * self.setting(shown, "Colour", "Color")).clip(0, 1)
        own["roughness"] = (self.setting(shown, "Roughness") + own.get("roughness", 0)).clip(0, 1)
        if is_trait:  # it is the material itself, so it follows the material's sliders
            sliders = self.input("Tint", "Color"), self.input("Brightness"), self.input("Saturation")
            own["color"] = api.formulas.graded(own["color"], *sliders)
            own["roughness"] = api.formulas.roughened(own["roughness"], self.input("Factor"))
        return own

    def lay(self, shown: Shown) -> None:
        layer = shown.layer
        own = self.own_maps(shown) if shown.images else {}
        level = self.level(shown)
        if layer.kind == "TRAIT":
            level.socket.node[TRAIT_MASK] = shown.generated_index
        level = level.clip(1e-6, 1 - 1e-6)
        threshold = (level / level.complement()).math("LOGARITHM", math.exp(_LOGISTIC))
        threshold -= self.surface["height"].clip(-2.5, 2.5) * self.setting(shown, "Hollows")
        if own:
            threshold += own["height"].clip(-2.5, 2.5) * self.setting(shown, "Own height")
        inside = threshold - self.noise(shown, self.place)
        fade = self.setting(shown, "Fade")
        cover = inside.smoothstep(fade * -1, fade) * self.setting(shown, "Opacity")
        if own:
            self._cover_with(own, cover, keeps_occlusion=layer.kind == "TRAIT")
        else:
            self._tint(shown, cover)
        if layer.thickness:
            self._add_lip(shown, threshold, inside)

    def _mix(self, name: str, value: Any, share: Wire) -> None:
        if name in self.surface:
            self.surface[name] = self.surface[name].towards(value, share)

    def _cover_with(self, own: Channels, cover: Wire, keeps_occlusion: bool) -> None:
        plain = {"normal": self.flat, "metalness": 0} | ({} if keeps_occlusion else {"ao": 1})
        for name, value in (plain | own).items():
            self._mix(name, value, cover)

    def _tint(self, shown: Shown, cover: Wire) -> None:
        surface, colour = self.surface, self.setting(shown, "Colour", "Color")
        if shown.layer.kind == "COLOUR":  # thin, so that joints and grain still show through it
            self._mix("color", colour * surface["height"].clip(-4, 1).math("MULTIPLY_ADD", 0.14, 1), cover)
        else:
            factor = self.graph.node("MixRGB", cover, (1, 1, 1, 1), colour)[0]
            surface["color"] = (surface["color"] * factor).math("MINIMUM", 1)
        self._mix("roughness", self.setting(shown, "Roughness"), cover)
        if shown.layer.kind != "WET":
            self._mix("metalness", 0, cover)
        if shown.layer.kind != "STAIN":
            self._mix("normal", self.flat, cover * (0.7 if shown.layer.kind == "WET" else 0.35))

    def _add_lip(self, shown: Shown, threshold: Wire, inside: Wire) -> None:
        """The step itself is a bump. Its shadow is in the colour, as if from the sky, so EEVEE has it too."""
        thickness, fade, lip = (self.setting(shown, name) for name in ("Thickness", "Fade", "Lip"))
        overhead = self.place + self.graph.vector(0, 0, thickness.math("ABSOLUTE"))
        upper = math.copysign(1, shown.layer.thickness)  # the sign of `inside` on the step's upper side
        here, above = inside * upper, (threshold - self.noise(shown, overhead)) * upper
        # The step slopes at about 45 degrees: Blender shades a sheer bump as a black line.
        ramp = here.smoothstep(fade * -1, fade.math("MAXIMUM", lip * 0.7))
        ramp = (ramp if upper > 0 else ramp.complement()) * self.setting(shown, "Opacity")
        self.coats = self.coats.towards(thickness, ramp) if self.coats else thickness * ramp
        shade = above.smoothstep(lip * -0.25, lip * 0.25) * _SHADOW + here.smoothstep(lip * -1, 0) * _CONTACT
        # A lip that is thin beside its fade casts no shadow that can be seen.
        strength = (lip / fade * 0.5).clip(0, 0.85) * self.setting(shown, "Opacity")
        shade *= here.smoothstep(fade * -1, fade).complement() * strength
        self.surface["color"] *= shade.complement()

    def finish(self) -> Any:
        surface, graph = self.surface, self.graph
        surface["normal"] = surface["normal"].math("NORMALIZE")
        if self.coats:
            bump = {"Strength": 1, "Distance": 1, "Height": self.coats, "Normal": surface["normal"]}
            surface["normal"] = graph.node("Bump", **bump)[0]
        height = surface.pop("height")
        if self._spread:
            height = height.math("MULTIPLY_ADD", self._spread[1], self._spread[0])
            surface["height"] = (height + self.coats / self.input("Relief") if self.coats else height).clip(
                0, 1
            )
        for name, wire in surface.items():
            graph.output(name, wire, KINDS.get(name, "Float"))
        return graph.group
