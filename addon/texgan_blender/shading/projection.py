"""Reading a material's images: through our UV map, or projected from three sides and blended by height."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from mathutils import Matrix

from ..data.meshes import UV_MAP
from .graph import Graph, Wire, shared
from .scatter import scatter_group

TILT, ORIGIN = "texgan_tilt", "texgan_origin"  # an object's properties: how it stood when it was fitted
SIDE = "texgan_side"  # an image node's property: 0, 1 or 2 for the side that faces x, y or z
CHANNELS = "texgan_channels"  # a packed image's property: one of PACKED's values
PACKED = {"color": "color.r color.g color.b height", "normal": "normal.r normal.g roughness metalness"}

_HEIGHT_WEIGHT = 0.3  # how much a side's height counts beside how squarely it faces the surface
_OVERLAP = 0.06  # two sides mix while their scores differ by less; otherwise the higher covers the lower
SIDE_SHIFT = 0.37  # tiles, so that no two sides show the same stones where they meet
# For x, y and z: the axis and the angle that turn the side which faces that way to face up.
_LAID_FLAT = (((1, 1, 1), -2 * np.pi / 3), ((0, 1, 1), np.pi), ((0, 0, 1), 0.0))
_PROBE = 0.1  # a slope small enough to stay in proportion

Channels = dict[str, Wire]
"""By map name. The normal is in the world's space."""


def on_object(graph: Graph) -> tuple[Wire, Wire]:
    """The place on the object in the world's units, and the object's scale."""
    scale = graph.vector(*(_to_world(graph, axis).math("LENGTH") for axis in np.eye(3)))
    return graph.node("TexCoord")[3] * scale, scale


def _to_world(graph: Graph, vector: Any, back: bool = False) -> Wire:
    start, end = ("WORLD", "OBJECT") if back else ("OBJECT", "WORLD")
    return graph.node("VectorTransform", vector, convert_from=start, convert_to=end)[0]


def _turned(vector: Wire, axis: Any, angle: Any, back: bool = False) -> Wire:
    return vector.graph.node("VectorRotate", vector, None, axis, angle, invert=back)[0]


def anchor(obj: Any, names: tuple[str, str], centre: Any) -> None:
    """Store how the object stands now in two of its properties, for `anchored`."""
    turn = obj.matrix_world.to_3x3().normalized()
    if turn.is_negative:
        turn = Matrix.Diagonal((-1, 1, 1)) @ turn
    obj[names[0]] = list(turn.to_euler())
    obj[names[1]] = (np.array(obj.matrix_world.translation) - centre).tolist()
    obj.update_tag()


def anchored(graph: Graph, names: tuple[str, str]) -> Wire:
    """The place in the world that a point had when its object was anchored. It moves with the object."""
    tilt, origin = (_object_property(graph, name) for name in names)
    return _tilted(on_object(graph)[0], tilt) + origin


def _object_property(graph: Graph, name: str) -> Wire:
    return graph.node("Attribute", attribute_type="OBJECT", attribute_name=name)[1]


def _tilted(vector: Wire, tilt: Wire, back: bool = False) -> Wire:
    inputs = vector, None, None, None, tilt
    return vector.graph.node("VectorRotate", *inputs, rotation_type="EULER_XYZ", invert=back)[0]


def projected(
    graph: Graph, images: Mapping[str, Any], variants: int, tile: Wire, angle: Any, strength: Any
) -> Channels:
    """`tile` is its size in the world, and `angle` its rotation."""
    place, scale = on_object(graph)
    tilt, origin = (_object_property(graph, name) for name in (TILT, ORIGIN))
    normal = graph.node("NewGeometry")[1]
    place = _tilted(place, tilt) + origin
    facing = _tilted(_to_world(graph, normal, back=True) * scale, tilt).parts()
    sides, scores = [], []
    for number, (turn, squareness) in enumerate(zip(_LAID_FLAT, facing, strict=True)):
        flip = graph.vector(squareness.math("SIGN"), 1, 0)  # or the far side would be mirrored
        flat = _turned(_turned(place, *turn) * flip, (0, 0, 1), angle, back=True)
        side = _read(graph, images, variants, flat / tile + (number * SIDE_SHIFT, 0, 0), number)
        if "normal" in side:  # as a slope, since slopes can be mixed
            stored = side["normal"] * 2 - 1
            slope = _turned(stored / stored.parts()[2].clip(0.1, 1), (0, 0, 1), angle)
            side["normal"] = _turned(slope * flip, *turn, back=True)
        score = squareness.math("ABSOLUTE")
        scores.append(score + side["height"] * _HEIGHT_WEIGHT if "height" in side else score)
        sides.append(side)

    x, y, z = scores
    y_over_x, z_over_both = (lead / (2 * _OVERLAP) + 0.5 for lead in (y - x, z - x.math("MAXIMUM", y)))
    mixed = {
        name: sides[0][name].towards(sides[1][name], y_over_x).towards(sides[2][name], z_over_both)
        for name in sides[0]
    }
    if "normal" in mixed:
        slope = _to_world(graph, _tilted(mixed["normal"], tilt, back=True) / scale)
        along_surface = normal.math("CROSS_PRODUCT", slope).math("CROSS_PRODUCT", normal)
        mixed["normal"] = (normal + along_surface * strength).math("NORMALIZE")
    return mixed


def mapped(graph: Graph, images: Mapping[str, Any], ratio: Wire, skewed: bool, variants: int = 1) -> Channels:
    """`ratio` is the number of these tiles in one of the UV map's."""
    channels = _read(graph, images, variants, graph.node("UVMap", uv_map=UV_MAP)[0] * ratio)
    if "normal" in channels:
        strength = graph.node("Group", 1, node_tree=gauge_group(UV_MAP))[0] if skewed else 1
        channels["normal"] = graph.node("NormalMap", strength, channels["normal"], uv_map=UV_MAP)[0]
    return channels


def _read(
    graph: Graph, images: Mapping[str, Any], variants: int, place: Wire, side: int | None = None
) -> Channels:
    if variants > 1:
        place = graph.node("Group", place, node_tree=scatter_group(variants))[0]
    channels = {}
    for name, image in images.items():
        colour, alpha = graph.node("TexImage", place, image=image)
        if side is not None:
            colour.socket.node[SIDE] = side
        if CHANNELS not in image:
            channels[name] = colour if name in ("color", "normal") else colour.parts()[0]
        elif name == "color":
            channels |= {"color": colour, "height": alpha}
        else:
            x, y, roughness = colour.parts()
            slope = colour * (2, 2, 0) - (1, 1, 0)
            z = slope.dot(slope).math("MULTIPLY_ADD", -0.25, 0.25).math("SQRT") + 0.5
            channels |= {"normal": graph.vector(x, y, z), "roughness": roughness, "metalness": alpha}
    return channels


def gauge_group(uv_map: str) -> Any:
    """The strength that a Normal Map node needs on an object with uneven scale.

    Cycles scales the map's slopes with the object, which leaves a cube that was flattened into a wall
    all but smooth, while EEVEE does not. So the group measures what becomes of a known slope.
    """

    def build(graph: Graph) -> None:
        def probe(x: float, y: float) -> Wire:
            return graph.node("NormalMap", 1, (0.5 + x / 2, 0.5 + y / 2, 1, 1), uv_map=uv_map)[0]

        flat = probe(0, 0)
        u, v = (
            n.math("CROSS_PRODUCT", flat).math("LENGTH") / n.dot(flat)
            for n in (probe(_PROBE, 0), probe(0, _PROBE))
        )
        gain = ((u * v).math("SQRT") / _PROBE).clip(1e-3, 1e3)
        graph.output("Strength", graph.input("Strength") / gain)

    return shared(f"even normals on {uv_map}", build)
