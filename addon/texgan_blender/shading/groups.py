"""The groups that stand between a material's images and its shader.

A socket that is named after a map carries that map. The other inputs are set from the sliders.
"""

from collections.abc import Collection, Mapping
from typing import Any

import bpy

from ..data import images as pictures
from ..engine import api
from . import projection
from .graph import Graph, Wire, shared

KINDS = {"color": "Color", "normal": "Vector"}
_DEFAULTS = {"color": 0.5, "roughness": 0.9, "metalness": 0.0, "opacity": 1.0, "ao": 1.0}  # for a missing map
_LAYER_WEIGHT = 0.5  # how much the layer's own height frays its edge, beside the height beneath it
_PATCH_GAIN = 12.0  # gives Blender's noise about twice the spread of the heights, at full patchiness
_LOGISTIC = 1.7  # the slope at which the logistic curve is nearest to the normal distribution
_EDGE = 0.2  # the share of the surface over which the layer fades in
_FACING_UP = (0.1, 0.8)  # the normal's z, from none of the layer to all of it
_FILL = 3.0  # standard deviations of height that the layer rises through, from none to all


def grade_group() -> Any:
    def build(graph: Graph) -> None:
        inputs = graph.input("color", "Color"), graph.input("Tint", "Color")
        graded = api.formulas.graded(*inputs, graph.input("Brightness"), graph.input("Saturation"))
        graph.output("color", graded, "Color")

    return shared("colour", build)


def roughen_group() -> Any:
    def build(graph: Graph) -> None:
        graph.output("roughness", api.formulas.roughened(graph.input("roughness"), graph.input("Factor")))

    return shared("roughness", build)


def turn_group() -> Any:
    """For a normal map that a Mapping node has turned."""

    def build(graph: Graph) -> None:
        inputs = graph.input("slopes", "Color"), 0.5, None, graph.input("Rotation")
        graph.output("slopes", graph.node("VectorRotate", *inputs, rotation_type="Z_AXIS")[0], "Color")

    return shared("turned normals", build)


def projection_group(images: Mapping[str, Any], variants: int) -> Any:
    graph = Graph("projection")
    inputs = graph.input("Tile", "Vector"), graph.input("Rotation"), graph.input("Strength")
    for name, wire in projection.projected(graph, images, variants, *inputs).items():
        graph.output(name, wire, KINDS.get(name, "Float"))
    return graph.group


def layer_group(material: bpy.types.Material, under: Mapping[str, Any], over: Mapping[str, Any]) -> Any:
    """The second material's images `over`, blended by height into the hollows of the material's own."""
    graph = Graph("layer")
    made, layer = material.texgan, material.texgan_layer
    base = {name: graph.input(name, KINDS.get(name, "Float")) for name in under}
    tile = graph.input("Layer tile", "Vector")
    if made.placement == "BLENDED":
        top = projection.projected(graph, over, 1, tile, graph.input("Rotation"), 1)
    else:
        top = projection.mapped(graph, over, graph.input("Tile", "Vector") / tile, made.skewed)
    if "color" in top:
        top["color"] = api.formulas.graded(top["color"], graph.input("Layer tint", "Color"), 1, 1)
    level = graph.input("Amount") * _mask(graph, layer)
    under_height, over_height = _in_deviations(base, under), _in_deviations(top, over)

    patchiness = graph.input("Patchiness")
    patches = (_noise(graph, graph.input("Patch size")) - 0.5) * patchiness * _PATCH_GAIN
    spread = (patchiness * patchiness + 1 + _LAYER_WEIGHT**2).math("SQRT")
    score = (patches + under_height - over_height * _LAYER_WEIGHT) / spread
    rank = ((score * -_LOGISTIC).math("EXPONENT") + 1).math("POWER", -1)  # the share that lies lower
    cover = ((level * (1 + _EDGE) - rank) / _EDGE).clip(0, 1)

    for name in _mixed(under, over):
        if name == "height":
            filled = ((level - 0.5) * _FILL).math("MAXIMUM", under_height) + over_height * _LAYER_WEIGHT
            mean, deviation = pictures.spread_of(under["height"])
            wire = base[name].towards(filled * deviation + mean, cover)
        elif name == "normal":
            flat = graph.node("NewGeometry")[1]
            wire = base.get(name, flat).towards(top.get(name, flat), cover).math("NORMALIZE")
        elif name in base:
            wire = base[name].towards(top.get(name, _DEFAULTS[name]), cover)
        else:
            wire = (top[name] - _DEFAULTS[name]) * cover + _DEFAULTS[name]
        graph.output(name, wire, KINDS.get(name, "Float"))
    return graph.group


def _mixed(under: Collection[str], over: Collection[str]) -> list[str]:
    return [
        *under,
        *(name for name in ("roughness", "metalness", "normal") if name in over and name not in under),
    ]


def _in_deviations(channels: projection.Channels, images: Mapping[str, Any]) -> Any:
    """Heights from their mean, so that the amount means the same on any material."""
    if "height" not in images:
        return 0.0
    mean, deviation = pictures.spread_of(images["height"])
    return (channels["height"] - mean) / deviation


def _noise(graph: Graph, size: Wire) -> Wire:
    """On the object at its real size, so that it moves with it."""
    place, _ = projection.on_object(graph)
    return graph.node("TexNoise", place / size, None, 1, 3)[0]


def _mask(graph: Graph, layer: Any) -> Any:
    if layer.where == "TOP":
        low, high = _FACING_UP
        return ((graph.node("NewGeometry")[1].parts()[2] - low) / (high - low)).clip(0, 1)
    if layer.where == "VERTEX":
        colour = graph.node("VertexColor", layer_name=layer.attribute)[0]
    elif layer.where == "IMAGE" and layer.mask:
        colour = graph.node("TexImage", graph.node("UVMap", uv_map=layer.unwrap)[0], image=layer.mask)[0]
    else:
        return float(layer.where == "EVERYWHERE")
    red, green, blue = colour.parts()
    return red.math("MAXIMUM", green).math("MAXIMUM", blue).clip(0, 1)
