"""The node group that shades a terrain: its layers at life size, and its overall colour afar.

A layer's colour and height share one image, so that eight layers and the maps fit into EEVEE's 16 samplers.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import bpy
import numpy as np

from ..data.tree import socket_of, tag, tagged
from ..engine import api
from ..material.nodes import surface_of
from ..shading.graph import Graph, Wire, total
from ..shading.projection import on_object


@dataclass(frozen=True)
class _Style:
    """Each texture is read again much larger, which gives the middle distance its crags and tussocks."""

    larger: float  # times
    shows: float  # 0..1: how much of that
    depth: float  # of its relief at life size, in metres


@dataclass(frozen=True)
class _Sample:
    """A layer's sockets at the shading point."""

    colour: Wire
    height: Wire | float  # about 1, for the height blend
    relief: Wire | float  # in metres


@dataclass(frozen=True)
class _Layer:
    mean: Wire  # its colour
    close: _Sample
    broad: _Sample  # as it looks from further off


_STYLES = {
    "ground": _Style(23, 0.4, 0.03),
    "loose": _Style(14, 0.45, 0.05),
    "rock": _Style(45, 0.9, 0.12),
    "snow": _Style(20, 0.3, 0.015),
    "forest_floor": _Style(1, 0, 0.04),
    "river_bank": _Style(1, 0, 0.05),
    "beach": _Style(1, 0, 0.02),
    "road": _Style(1, 0, 0.015),
    api.terrain.DRY_GROUND: _Style(1, 0, 0.03),
}
_PATCHES = (2.5, 70.0)  # metres across the patches that each show another part of a texture, near and far
_SHARPNESS = 7.0  # of the height blend
_CLOSE_SWELL = 0.3  # what is left of the large relief close by, where its pixels would show
# Grass and sand have no large forms of their own, so noise gives the ground hummocks with drier tops.
_TUSSOCKS = {"Scale": 1 / 6, "Detail": 4, "Roughness": 0.72}
_TUSSOCK_TINT, _TUSSOCK_HEIGHT = (2.4, 1.7, 1.3), 0.7
# On foot it also has clumps, a step across, which make its edge against the other layers ragged.
_CLUMPS = {"Scale": 1.9, "Detail": 2.5, "Roughness": 0.62}
_CLUMP_TINT, _CLUMP_HEIGHT, _CLUMP_CLAIM = (3.0, 2.3, 1.6), 0.22, 2.4
# Those tints suit grass, and would turn sand to camouflage. Green over red tells the two apart.
_GREENNESS, _BARE_MOTTLING = (0.7, 1.05), 0.2
_DRY_PATCHES = {"Scale": 1 / 17, "Detail": 5, "Roughness": 0.7}
_MOISTURE_SAY, _DRY_EDGE = 0.3, (0.33, 0.47)  # in the units of that noise
BLANK_SIDE = 3
_SIDES_BLEND = 0.2
# Metres from the camera between which the life-size textures fade, and then the large ones.
_NEAR, _FAR = (25.0, 110.0), (2500.0, 7000.0)
# Linear. A share of the overall colour shows the depth, but not the pale banks that blur into it.
_WATER, _WATER_TINT, _BRIGHTEST_WATER = (0.007, 0.024, 0.027), 0.4, (0.08, 0.12, 0.12)
_WATER_ROUGHNESS, _WATER_IOR = 0.07, 1.33
_RIPPLE_METRES, _RIPPLE_HEIGHT = 1.2, 0.06
# Water turns white between slopes of about 10 and 30 degrees, which are given as cosines.
_FOAM, _RAPIDS, _FOAM_PATCHES = (0.5, 0.55, 0.56, 1), (0.985, 0.87), (0.35, 0.7)
_RAGGED_SHORE, _SHORE = 0.4, (0.47, 0.53)  # in the water map's units, which has whole pixels for an edge


@dataclass(frozen=True)
class Plan:
    """What a group is built for. The defaults describe the groups of earlier files, which store no plan."""

    layers: int = 4
    unit: float = 1.0  # the metres in one unit of the scene
    paints_water: bool = True  # for a land whose water has no mesh of its own


def plan_of(group: Any) -> Plan:
    return Plan(*(group.get(field.name, field.default) for field in fields(Plan)))


def new_group(name: str, plan: Plan) -> Any:
    graph = Graph(name)
    for key, value in asdict(plan).items():
        graph.group[key] = value
    overall, weights = graph.input("Color", "Color"), []
    for splat in ("Splat", "Splat2")[: (plan.layers + 3) // 4]:
        weights += [*graph.input(splat, "Color").parts(), graph.input(f"{splat} alpha")]
    weights = weights[: plan.layers]
    wetness = graph.input("Water" if plan.paints_water else "Moisture")
    normal = graph.input("Normal", "Vector")
    place = on_object(graph)[0] * plan.unit
    distance = graph.node("CameraData")[2] * plan.unit
    places = [_patchy(place, size) for size in _PATCHES]
    layers = [_layer(role, places) for role in api.terrain.LAYER_ROLES[: plan.layers]]
    red, green, _ = layers[0].mean.parts()
    mottling = (green / red).smoothstep(*_GREENNESS) * (1 - _BARE_MOTTLING) + _BARE_MOTTLING
    if not plan.paints_water:
        layers[0] = _partly_dry(layers[0], _layer(api.terrain.DRY_GROUND, places), place, wetness)
    tussocks = (graph.node("TexNoise", place, **_TUSSOCKS)[0] - 0.5) * weights[0]
    tint = overall / total(layer.mean * weight for layer, weight in zip(layers, weights, strict=True))
    tint = tint * (tussocks * mottling * _TUSSOCK_TINT + 1)
    swell = tussocks * _TUSSOCK_HEIGHT
    clumps = graph.node("TexNoise", place, **_CLUMPS)[0] - 0.5
    ragged = [weights[0] * (clumps * _CLUMP_CLAIM + 1), *weights[1:]]
    clumps = clumps * weights[0]
    mottled = tint * (clumps * mottling * _CLUMP_TINT + 1)

    # Shaders of their own, since Cycles skips one that is not mixed in.
    close = [layer.close for layer in layers]
    shader = _height_blend(close, ragged, mottled, swell + clumps * _CLUMP_HEIGHT, normal)
    middle = _height_blend([layer.broad for layer in layers], weights, tint, swell, normal)
    for fade, beyond in ((_NEAR, middle), (_FAR, _matt(overall, normal))):
        shader = graph.node("MixShader", _ramp(distance, *fade), shader, beyond)[0]
    if plan.paints_water:
        shader = _under_water(shader, wetness, overall, place, distance)
    graph.output("Shader", shader, "Shader")
    return graph.group


def _under_water(ground: Wire, water: Wire, overall: Wire, place: Wire, distance: Wire) -> Wire:
    graph = ground.graph
    wobble = graph.node("TexNoise", place, Scale=1 / _RIPPLE_METRES, Detail=1)[0]
    wet = _ramp(water + (wobble - 0.5) * _RAGGED_SHORE, *_SHORE)
    height = _RIPPLE_HEIGHT / plan_of(graph.group).unit
    ripples = graph.node("Bump", _ramp(distance, _FAR[0], 0), height, Height=wobble)[0]
    depths = overall.math("MINIMUM", _BRIGHTEST_WATER) * _WATER_TINT + _WATER
    stream = graph.node("BsdfPrincipled", depths, Roughness=_WATER_ROUGHNESS, IOR=_WATER_IOR, Normal=ripples)
    level = graph.node("NewGeometry")[1].dot((0, 0, 1))  # of the mesh, since the normal map is the bed's
    foam = _ramp(level, *_RAPIDS) * _ramp(wobble, *_FOAM_PATCHES)
    stream = graph.node("MixShader", foam, stream[0], graph.node("BsdfDiffuse", _FOAM)[0])
    return graph.node("MixShader", wet, ground, stream[0])[0]


def _partly_dry(lush: _Layer, dry: _Layer, place: Wire, moisture: Wire) -> _Layer:
    """The ground layer, with patches of its dry texture that grow as the moisture falls."""
    patches = place.graph.node("TexNoise", place, **_DRY_PATCHES)[0]
    share = _ramp(patches - moisture * _MOISTURE_SAY, *_DRY_EDGE)
    mean = lush.mean.towards(dry.mean, _ramp(moisture, 0.9, -0.2))
    close = _Sample(lush.close.colour.towards(dry.close.colour, share), lush.close.height, lush.close.relief)
    broad = replace(lush.broad, colour=lush.broad.colour.towards(dry.broad.colour, share))
    return _Layer(mean, close, broad)


def _ramp(value: Wire, start: float, end: float) -> Wire:
    return value.graph.node("MapRange", value, start, end, interpolation_type="SMOOTHSTEP")[0]


def _matt(colour: Wire, normal: Wire) -> Wire:
    """A diffuse shader. Specular reflection would turn the land pale towards the horizon."""
    return colour.graph.node("BsdfDiffuse", colour, Normal=normal)[0]


def _height_blend(
    reads: Sequence[_Sample], weights: list[Wire], tint: Wire, swell: Wire, normal: Wire
) -> Wire:
    """Where two layers meet, the one that stands higher at that very spot wins."""
    claims = [
        (weight * read.height).math("POWER", _SHARPNESS) for weight, read in zip(weights, reads, strict=True)
    ]
    claimed = total(claims)
    shares = [(read, claim / claimed) for read, claim in zip(reads, claims, strict=True)]
    relief = swell + total(share * read.relief for read, share in shares if read.relief != 0)
    bumped = tint.graph.node("Bump", 1, 1 / plan_of(tint.graph.group).unit, Height=relief, Normal=normal)[0]
    return _matt(total(read.colour * share for read, share in shares) * tint, bumped)


def _patchy(place: Wire, size: float) -> Wire:
    """Stochastic tiling: `place`, with a random offset for each cell of a warped lattice."""
    graph, cells = place.graph, place / size
    ragged = cells + graph.node("TexNoise", cells, Scale=1.7, Detail=1)[1]
    return place + graph.node("TexWhiteNoise", ragged.math("FLOOR"))[1] * (4 * size)


def _layer(role: str, places: list[Wire]) -> _Layer:
    style, graph = _STYLES[role], places[0].graph

    def node(part: str, kind: str, *inputs: Wire, **properties: Any) -> list[Wire]:
        outputs = graph.node(kind, *inputs, label=f"{role.capitalize()}: {part}", **properties)
        tag(outputs[0].socket.node, f"{role}.{part}")
        return outputs

    def read(part: str, place: Wire) -> list[Wire]:
        """Sample with triplanar projection, so that a cliff is not stretched."""
        return node(part, "TexImage", place, projection="BOX", projection_blend=_SIDES_BLEND)

    (mean,), (metres,) = node("mean", "RGB"), node("metres", "Value")
    colour, height = read("near", places[0] / metres)
    if not style.shows:
        return _Layer(mean, _Sample(colour, height + 0.5, height * style.depth), _Sample(mean, 1.0, 0.0))
    large_colour, large_height = read("broad", places[1] / (metres * style.larger))
    shade = (large_colour / mean).dot([style.shows / 3] * 3) + (1 - style.shows)
    swell = (large_height - 0.5) * (style.larger * style.shows * style.depth)
    relief = height * style.depth + swell * _CLOSE_SWELL
    close = _Sample(colour * shade.math("SQRT"), height + large_height, relief)
    return _Layer(mean, close, _Sample(mean * shade, large_height + 0.5, swell))


def set_texture(group: Any, role: str, pixels: Any, metres: float) -> None:
    """`pixels` are [side, side, 4]: sRGB and height, with the top row first."""
    readers = [node for part in ("near", "broad") if (node := tagged(group, f"{role}.{part}"))]
    if not readers:
        return
    image = bpy.data.images.new(f"{group.name} {role}", *pixels.shape[1::-1], alpha=True)
    image.alpha_mode = "CHANNEL_PACKED"
    image.pixels.foreach_set(np.ascontiguousarray(pixels[::-1], np.float32).ravel())
    image.pack()
    olds = {node.image for node in readers if node.image}
    for node in readers:
        node.image = image
    bpy.data.batch_remove([old for old in olds if not old.users and old.packed_file])
    image.name = f"{group.name} {role}"
    mean = api.terrain.to_linear(pixels[::3, ::3, :3]).mean((0, 1), dtype=float)
    for part, value in (("mean", (*mean, 1.0)), ("metres", metres)):
        if node := tagged(group, f"{role}.{part}"):
            node.outputs[0].default_value = value


def is_blank(group: Any) -> bool:
    """Whether the layers still have the plain colours that stand in for their textures."""
    node = group and tagged(group, "ground.near")
    return bool(node and node.image and node.image.size[0] == BLANK_SIDE)


def mean_of(group: Any, role: str) -> tuple[float, ...] | None:
    """A layer's colour in linear light."""
    node = group and tagged(group, f"{role}.mean")
    return tuple(node.outputs[0].default_value[:3]) if node else None


def plain_material(name: str, group: Any, role: str) -> Any:
    """A material that shows one layer's texture alone, for things that are built on the terrain."""
    material = bpy.data.materials.new(name)
    tree, shader, _ = surface_of(material)
    socket_of(shader.inputs, "Roughness").default_value = 1
    if (reader := tagged(group, f"{role}.near")) and (metres := tagged(group, f"{role}.metres")):
        place, picture = (tree.nodes.new(f"ShaderNode{kind}") for kind in ("TexCoord", "TexImage"))
        place.location, picture.location = (-600, 300), (-350, 300)
        picture.image, picture.projection = reader.image, "BOX"
        picture.texture_mapping.scale = [plan_of(group).unit / metres.outputs[0].default_value] * 3
        tree.links.new(socket_of(place.outputs, "Object"), picture.inputs[0])
        tree.links.new(picture.outputs[0], shader.inputs[0])
    return material
