"""The node group that shades a terrain: four layers at life size, its overall colour afar, and water."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np

from ..data.tree import tag, tagged
from ..engine import api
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
    """A layer at each spot."""

    colour: Wire
    height: Wire  # about 1, for the contest with other layers
    relief: Wire  # in metres


_STYLES = (_Style(23, 0.4, 0.03), _Style(14, 0.45, 0.05), _Style(45, 0.9, 0.12), _Style(20, 0.3, 0.015))
_PATCHES = (2.5, 70.0)  # metres across the patches that each show another part of a texture, near and far
_SHARPNESS = 7.0  # of the contest between the layers' heights
_CLOSE_SWELL = 0.3  # what is left of the large relief close by, where its pixels would show
# Grass and sand have no large forms of their own, so noise gives the ground hummocks with drier tops.
_TUSSOCKS = {"Scale": 1 / 6, "Detail": 4, "Roughness": 0.72}
_TUSSOCK_TINT, _TUSSOCK_HEIGHT = (2.4, 1.7, 1.3), 0.7
# On foot it also has clumps, a step across, which make its edge against the other layers ragged.
_CLUMPS = {"Scale": 1.9, "Detail": 2.5, "Roughness": 0.62}
_CLUMP_TINT, _CLUMP_HEIGHT, _CLUMP_CLAIM = (3.0, 2.3, 1.6), 0.22, 2.4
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


def unit_of(group: Any) -> float:
    """The metres in one unit of the scene that the group was made for."""
    return float(group.get("unit", 1.0))


def new_group(name: str, unit: float) -> Any:
    graph = Graph(name)
    graph.group["unit"] = unit
    overall, splat = graph.input("Color", "Color"), graph.input("Splat", "Color")
    weights = [*splat.parts(), graph.input("Splat alpha")]
    water, normal = graph.input("Water"), graph.input("Normal", "Vector")
    place = on_object(graph)[0] * unit
    distance = graph.node("CameraData")[2] * unit
    places = [_patchy(place, size) for size in _PATCHES]
    means, close, broad = zip(*(_layer(number, places) for number in range(len(weights))), strict=True)
    tussocks = (graph.node("TexNoise", place, **_TUSSOCKS)[0] - 0.5) * weights[0]
    tint = overall / total(mean * weight for mean, weight in zip(means, weights, strict=True))
    tint = tint * (tussocks * _TUSSOCK_TINT + 1)
    swell = tussocks * _TUSSOCK_HEIGHT
    clumps = graph.node("TexNoise", place, **_CLUMPS)[0] - 0.5
    ragged, clumps = [weights[0] * (clumps * _CLUMP_CLAIM + 1), *weights[1:]], clumps * weights[0]
    mottled = tint * (clumps * _CLUMP_TINT + 1)

    # Shaders of their own, since Cycles skips one that is not mixed in.
    shader = _height_blend(close, ragged, mottled, swell + clumps * _CLUMP_HEIGHT, normal)
    middle = _height_blend(broad, weights, tint, swell, normal)
    for fade, beyond in ((_NEAR, middle), (_FAR, _matt(overall, normal))):
        shader = graph.node("MixShader", _ramp(distance, *fade), shader, beyond)[0]
    wobble = graph.node("TexNoise", place, Scale=1 / _RIPPLE_METRES, Detail=1)[0]
    wet = _ramp(water + (wobble - 0.5) * _RAGGED_SHORE, *_SHORE)
    ripples = graph.node("Bump", _ramp(distance, _FAR[0], 0), _RIPPLE_HEIGHT / unit, Height=wobble)[0]
    depths = overall.math("MINIMUM", _BRIGHTEST_WATER) * _WATER_TINT + _WATER
    stream = graph.node("BsdfPrincipled", depths, Roughness=_WATER_ROUGHNESS, IOR=_WATER_IOR, Normal=ripples)
    level = graph.node("NewGeometry")[1].dot((0, 0, 1))  # of the mesh, since the normal map is the bed's
    foam = _ramp(level, *_RAPIDS) * _ramp(wobble, *_FOAM_PATCHES)
    stream = graph.node("MixShader", foam, stream[0], graph.node("BsdfDiffuse", _FOAM)[0])
    graph.output("Shader", graph.node("MixShader", wet, shader, stream[0])[0], "Shader")
    return graph.group


def _ramp(value: Wire, start: float, end: float) -> Wire:
    return value.graph.node("MapRange", value, start, end, interpolation_type="SMOOTHSTEP")[0]


def _matt(colour: Wire, normal: Wire) -> Wire:
    """Any gloss would turn the land pale towards the horizon."""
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
    relief = swell + total(read.relief * share for read, share in shares)
    bumped = tint.graph.node("Bump", 1, 1 / unit_of(tint.graph.group), Height=relief, Normal=normal)[0]
    return _matt(total(read.colour * share for read, share in shares) * tint, bumped)


def _patchy(place: Wire, size: float) -> Wire:
    """`place`, moved by chance within each cell of a lattice whose walls wander, so that nothing repeats."""
    graph, cells = place.graph, place / size
    ragged = cells + graph.node("TexNoise", cells, Scale=1.7, Detail=1)[1]
    return place + graph.node("TexWhiteNoise", ragged.math("FLOOR"))[1] * (4 * size)


def _layer(number: int, places: list[Wire]) -> tuple[Wire, _Sample, _Sample]:
    """Its mean colour, and how it looks from close by and from further off."""
    name, look, graph = api.terrain.SPLAT_NAMES[number], _STYLES[number], places[0].graph

    def node(role: str, kind: str, *inputs: Wire, **properties: Any) -> list[Wire]:
        outputs = graph.node(kind, *inputs, label=f"{name.capitalize()}: {role}", **properties)
        tag(outputs[0].socket.node, f"{name}.{role}")
        return outputs

    (mean,), (metres,) = node("mean", "RGB"), node("metres", "Value")
    (colour, height), (large_colour, large_height) = (
        # From three sides, so that a cliff is not stretched.
        node(role, "TexImage", place / (metres * size), projection="BOX", projection_blend=_SIDES_BLEND)
        for place, size, role in zip(places, (1, look.larger), ("near", "broad"), strict=True)
    )
    shade = (large_colour / mean).dot([look.shows / 3] * 3) + (1 - look.shows)
    swell = (large_height - 0.5) * (look.larger * look.shows * look.depth)
    relief = height * look.depth + swell * _CLOSE_SWELL
    close = _Sample(colour * shade.math("SQRT"), height + large_height, relief)
    return mean, close, _Sample(mean * shade, large_height + 0.5, swell)


def set_texture(group: Any, number: int, pixels: Any, metres: float) -> None:
    """`pixels` are [side, side, 4]: sRGB and height, with the top row first."""
    name = api.terrain.SPLAT_NAMES[number]
    readers = [node for role in ("near", "broad") if (node := tagged(group, f"{name}.{role}"))]
    image = bpy.data.images.new(f"{group.name} {name}", *pixels.shape[1::-1], alpha=True)
    image.alpha_mode = "CHANNEL_PACKED"
    image.pixels.foreach_set(np.ascontiguousarray(pixels[::-1], np.float32).ravel())
    image.pack()
    olds = {node.image for node in readers if node.image}
    for node in readers:
        node.image = image
    bpy.data.batch_remove([old for old in olds if not old.users and old.packed_file])
    image.name = f"{group.name} {name}"
    mean = api.terrain.to_linear(pixels[..., :3]).mean((0, 1), dtype=float)
    for role, value in (("mean", (*mean, 1.0)), ("metres", metres)):
        if node := tagged(group, f"{name}.{role}"):
            node.outputs[0].default_value = value


def mean_of(group: Any, number: int) -> tuple[float, ...] | None:
    """A layer's colour in linear light."""
    node = group and tagged(group, f"{api.terrain.SPLAT_NAMES[number]}.mean")
    return tuple(node.outputs[0].default_value[:3]) if node else None
