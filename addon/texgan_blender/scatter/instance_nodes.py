"""Geometry nodes that turn points into instances, within the viewport's budget."""

from typing import Any

import numpy as np

from ..engine import api
from ..shading.graph import Wire
from . import ground_nodes, kit
from .ground_nodes import NEARBY_INPUTS, TERRAIN_INPUTS, Nodes, shared

_NEAR_SHARE = 0.06  # of the viewport's points, the most that show their near mesh
_KIND_INPUTS = {
    "Near": "Collection",
    "Far": "Collection",
    "Scale": "Float",
    "Aligned": "Float",
    "Tint": "Vector",
}
_DRAWING_INPUTS = {"Budget": "Float", "Render range": "Float"}


def _viewport_or(graph: Nodes, in_viewport: Any, in_render: Any) -> Wire:
    return graph.switch(graph.geometry("IsViewport")[0], in_render, in_viewport)


def choice_group() -> Any:
    """The points that are drawn, on the ground. `is_near` marks those that need their near mesh.

    A render has all that are in range. The viewport has `Budget` of them: all close by, and fewer beyond.
    """

    def build(graph: Nodes) -> None:
        given = graph.inputs(
            {"Points": "Geometry", "Viewer": "Vector", "Metre": "Float"} | TERRAIN_INPUTS | _DRAWING_INPUTS
        )
        reach = _viewport_or(graph, 1, given["Render range"]) * given["Metre"]
        distance = (graph.position() - given["Viewer"]).math("LENGTH") / reach
        nearness = distance / graph.attribute("near_metres")
        points = graph.without(
            given["Points"], distance.math("GREATER_THAN", graph.attribute("visible_metres"))
        )
        chance = graph.node("TexWhiteNoise", graph.position(), noise_dimensions="2D")[0] + 0.02
        ranked = graph.geometry("SortElements", points, None, None, nearness * nearness * chance)[0]
        rank = graph.number(graph.geometry("InputIndex")[0]) + 0.5
        few = graph.without(ranked, rank.math("GREATER_THAN", given["Budget"]))
        points = graph.switch(graph.geometry("IsViewport")[0], points, few, "GEOMETRY")
        affordable = _viewport_or(graph, rank.math("LESS_THAN", given["Budget"] * _NEAR_SHARE), 1)
        points = graph.stored(points, "is_near", nearness.math("LESS_THAN", 1) * affordable, "BOOLEAN")
        height, normal, _ = graph.call(ground_nodes.ground_group(), given)
        points = graph.stored(points, "upward", normal, "FLOAT_VECTOR")
        place = graph.position() * (1, 1, 0) + graph.vector(0, 0, height)
        graph.output("Points", graph.moved(points, place), "Geometry")

    return shared("points to draw", build)


def instance_group() -> Any:
    """An instance on each point of one kind: an object of `Near` or of `Far`, by its `variant`."""

    def build(graph: Nodes) -> None:
        given = graph.inputs({"Points": "Geometry", "Kind": "Float"} | _KIND_INPUTS)
        others = (graph.attribute("kind") - given["Kind"]).math("ABSOLUTE")
        points = graph.stored(graph.without(given["Points"], others), kit.TINT, given["Tint"], "FLOAT_VECTOR")
        turn = graph.vector(0, 0, graph.attribute("turn") * (np.pi / 180))
        upward = graph.attribute("upward", "FLOAT_VECTOR")
        rotation = graph.node("FunctionNodeAlignRotationToVector", turn, given["Aligned"], upward)[0]
        is_near, scale = graph.attribute("is_near"), graph.attribute("size") * given["Scale"]
        joined = graph.geometry("JoinGeometry")[0]
        for level, selection in (("Near", is_near), ("Far", is_near * -1 + 1)):
            # The objects keep their own rotation and scale, and give up their places in their collection.
            variants = graph.moved(
                graph.geometry("CollectionInfo", given[level], True)[0], graph.vector(0, 0, 0)
            )
            inputs = points, selection, variants, True, graph.attribute("variant", "INT"), rotation, scale
            graph.group.links.new(
                graph.geometry("InstanceOnPoints", *inputs)[0].socket, joined.socket.node.inputs[0]
            )
        graph.output("Instances", joined, "Geometry")

    return shared("instances of a kind", build)


def cover_group() -> Any:
    """Grass or stones around the viewer: one in each cell of a lattice, kept by a channel of `Cover`."""

    def build(graph: Nodes) -> None:
        own = dict.fromkeys(
            ("Spacing", "Near metres", "Visible metres", "Least size", "Most size", "Seed"), "Float"
        )
        own |= {"Fine": "Float", "Channel": "Vector", "Color": "Image", "Color gain": "Vector"}
        given = graph.inputs(NEARBY_INPUTS | _KIND_INPUTS | _DRAWING_INPUTS | own)
        metre, spacing = given["Metre"], given["Spacing"] * given["Metre"]
        usual = given["Visible metres"] * metre
        affordable = (given["Budget"] / np.pi).math("SQRT") * spacing * 0.95
        in_render = (usual * given["Render range"].math("SQRT")).math("MINIMUM", spacing * 500)
        radius = _viewport_or(graph, usual.math("MINIMUM", affordable), in_render)
        grid, cell = ground_nodes.lattice(graph, given["Viewer"], radius, spacing)
        jitter = graph.node("TexWhiteNoise", cell + graph.vector(0, 0, given["Seed"]))[1] - 0.5
        points = graph.geometry("MeshToPoints", grid, None, (cell + jitter * (1, 1, 0)) * spacing)[0]

        chance, random = graph.node("TexWhiteNoise", graph.position(), noise_dimensions="2D")
        turn, size, variant = random.parts()
        patches = graph.node(
            "TexNoise", graph.position() / metre, Scale=0.16, Detail=2, noise_dimensions="2D"
        )[0]
        density = ground_nodes.read_map(graph, given, "Cover").dot(given["Channel"])
        lush = graph.ramp(patches, 0.3, 0.62)
        unwanted = (chance + 0.02).math("GREATER_THAN", density * (lush + 0.45))
        points = graph.without(points, unwanted + ground_nodes.is_off_the_map(graph, given))
        height, normal = ground_nodes.fine_height(graph, given)
        points = graph.moved(
            graph.stored(points, "upward", normal, "FLOAT_VECTOR"),
            graph.position() + graph.vector(0, 0, height),
        )
        distance = (graph.position() - given["Viewer"]).math("LENGTH")
        points = graph.without(points, distance.math("GREATER_THAN", radius * graph.ramp(turn, -1.5, 1)))

        size = given["Least size"].towards(given["Most size"], size * (lush * 0.6 + 0.4))
        near = given["Near metres"] * metre * _viewport_or(graph, 1, given["Render range"])
        for name, value in {
            "turn": chance * 36_000,
            "size": size * graph.ramp(distance, radius * 1.3, radius * 0.55),
            "variant": variant * 60,
            "is_near": distance.math("LESS_THAN", near),
        }.items():
            points = graph.stored(points, name, value, "FLOAT")
        ground = ground_nodes.read_map(graph, given, "Color")
        ground = graph.node("VectorMath", ground, api.terrain.STRAW_COLOUR, operation="MINIMUM")[0]
        tint = ground * given["Color gain"] + given["Tint"]
        graph.output(
            "Instances", graph.call(instance_group(), given | {"Points": points, "Tint": tint})[0], "Geometry"
        )

    return shared("ground cover", build)
