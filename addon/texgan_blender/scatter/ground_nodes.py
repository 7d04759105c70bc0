"""Geometry nodes that read the terrain's mesh, and lay a finer ground on it around the viewer."""

from collections.abc import Callable
from typing import Any

import bpy

from ..data.tree import socket_of
from ..placement.geometry_graph import GeometryGraph
from ..shading.graph import Wire, total

_KEY = "texgan_scatter"
_FINE_RADIUS, _FINE_SPACING = 40.0, 0.4  # in metres
_BUMP_METRES, _BUMP_HEIGHT = 2.6, 0.45  # the width of the ground's bumps, and the gain on their noise
_CLEARANCE = 0.012  # metres between the fine ground and the terrain's own faces
_RAY_START = 1e6

TERRAIN_INPUTS = {"Terrain": "Object", "Rows": "Float", "Columns": "Float"}
"""Rows and Columns are the terrain's vertices, if its mesh is still a grid."""
NEARBY_INPUTS = TERRAIN_INPUTS | {"Viewer": "Vector", "Metre": "Float", "Extent": "Vector", "Cover": "Image"}
"""Metre is in the mesh's units. Cover holds the densities of grass and stones, and the ground's roughness."""


class Nodes(GeometryGraph):
    """A geometry node group, with the nodes that scatter uses most."""

    def __init__(self, name: str) -> None:
        super().__init__(f"TexGAN {name}")
        self.group[_KEY] = ""

    def _add(self, kind: str, depth: int) -> Any:
        return super()._add(kind.replace("ShaderNodeFunctionNode", "FunctionNode"), depth)

    def inputs(self, kinds: dict[str, str]) -> dict[str, Wire]:
        return {name: self.input(name, kind) for name, kind in kinds.items()}

    def geometry(self, kind: str, *inputs: Any, **properties: Any) -> list[Wire]:
        return self.node(f"GeometryNode{kind}", *inputs, **properties)

    def call(self, group: Any, given: dict[str, Any]) -> list[Wire]:
        """A node for `group`, which takes those of `given` that it has inputs for."""
        names = [item.name for item in group.interface.items_tree if item.in_out == "INPUT"]
        return self.geometry("Group", *(given.get(name) for name in names), node_tree=group)

    def position(self) -> Wire:
        return self.geometry("InputPosition")[0]

    def attribute(self, name: str, kind: str = "FLOAT") -> Wire:
        return self.geometry("InputNamedAttribute", name, data_type=kind)[0]

    def stored(self, geometry: Wire, name: str | Wire, value: Wire, kind: str, domain: str = "POINT") -> Wire:
        return self.geometry(
            "StoreNamedAttribute", geometry, None, name, value, data_type=kind, domain=domain
        )[0]

    def switch(self, condition: Wire, otherwise: Any, then: Any, kind: str = "FLOAT") -> Wire:
        return self.geometry("Switch", condition, otherwise, then, input_type=kind)[0]

    def without(self, geometry: Wire, selection: Wire) -> Wire:
        return self.geometry("DeleteGeometry", geometry, selection)[0]

    def moved(self, geometry: Wire, position: Wire) -> Wire:
        return self.geometry("SetPosition", geometry, None, position)[0]

    def number(self, value: Wire) -> Wire:
        """An integer or a Boolean as a float, which wires can do arithmetic with."""
        return self.node("Math", value, 0, operation="ADD")[0]

    def ramp(self, value: Wire, start: Any, end: Any) -> Wire:
        return self.node("MapRange", value, start, end)[0]


def shared(name: str, build: Callable[[Nodes], None]) -> Any:
    """A group that holds no data of one terrain, so that it serves all."""
    for group in bpy.data.node_groups:
        if group.get(_KEY) == name and not group.library:
            return group
    graph = Nodes(name)
    build(graph)
    graph.group[_KEY] = name
    return graph.group


def ground_group() -> Any:
    """The terrain under each point: its height, its normal, and how far a smooth surface would rise over it.

    A grid is read by index, since a ray cast would build a tree over millions of faces after each stroke.
    """

    def build(graph: Nodes) -> None:
        terrain, rows, columns = graph.inputs(TERRAIN_INPUTS).values()
        info = graph.geometry("ObjectInfo", terrain)
        mesh = Wire(graph, socket_of(info[0].socket.node.outputs, "Geometry"), info[0].depth)
        place, normals = graph.position(), graph.geometry("InputNormal")[0]

        def at(index: Wire, field: Wire) -> Wire:
            return graph.geometry("SampleIndex", mesh, field, index, data_type="FLOAT_VECTOR", clamp=True)[0]

        # The outermost vertices may stand further apart, so the pitch is taken from the next ones.
        first, last = at(columns + 1, place), at(columns * (rows - 1) - 2, place)
        cells = (place - first) / (last - first) * graph.vector(columns - 3, rows - 3, 0) + 1
        corner = (
            cells.math("FLOOR").math("MINIMUM", graph.vector(columns - 2, rows - 2, 0)).math("MAXIMUM", 0)
        )
        start = corner.dot(graph.vector(1, columns, 0))
        low, high = at(start, place), at(start + columns + 1, place)
        across, along, _ = ((place - low) / (high - low)).parts()
        # Blender splits each square from its first corner to its third.
        indices = start, start + columns + 1, start + 1 + along.math("GREATER_THAN", across) * (columns - 1)
        most, least = across.math("MAXIMUM", along), across.math("MINIMUM", along)
        weights = most * -1 + 1, least, most - least
        points = low, high, at(indices[2], place)
        upwards = [at(index, normals) for index in indices]
        # How far each corner's tangent plane rises on the way here, as in Phong tessellation.
        rises = [
            (one - place).dot(up * (1, 1, 0)) / up.parts()[2] for one, up in zip(points, upwards, strict=True)
        ]
        flat, normal, bulge = (
            total(value * weight for value, weight in zip(values, weights, strict=True))
            for values in ([point.parts()[2] for point in points], upwards, rises)
        )

        hit = graph.geometry(
            "Raycast",
            mesh,
            **{"Source Position": place * (1, 1, 0) + (0, 0, _RAY_START)},
            **{"Ray Length": 2 * _RAY_START},
        )
        is_grid = graph.number(graph.geometry("AttributeDomainSize", mesh)[0]).math(
            "COMPARE", rows * columns, 0.5
        )
        graph.output("Height", graph.switch(is_grid, hit[1].parts()[2], flat))
        graph.output("Normal", graph.switch(is_grid, hit[2], normal, "VECTOR"), "Vector")
        graph.output("Bulge", graph.switch(is_grid, 0, (bulge * 0.5).math("MAXIMUM", 0)))

    return shared("ground under points", build)


def map_place(graph: Nodes, given: dict[str, Wire]) -> Wire:
    """Where each point lies on the terrain's maps, from 0 to 1."""
    return graph.position() / given["Extent"] * (1, 1, 0) + (0.5, 0.5, 0)


def read_map(graph: Nodes, given: dict[str, Wire], image: str) -> Wire:
    return graph.geometry("ImageTexture", given[image], map_place(graph, given), extension="EXTEND")[0]


def is_off_the_map(graph: Nodes, given: dict[str, Wire]) -> Wire:
    east, north, _ = (map_place(graph, given) - 0.5).math("ABSOLUTE").parts()
    return east.math("MAXIMUM", north).math("GREATER_THAN", 0.5)


def lattice(graph: Nodes, viewer: Wire, radius: Wire, spacing: Wire) -> tuple[Wire, Wire]:
    """A grid around the viewer, and each vertex's cell on the plane, which stays as the viewer moves."""
    side = (radius / spacing).math("CEIL") * 2
    grid = graph.geometry("MeshGrid", side, side, side + 1, side + 1)[0]
    return grid, (graph.position() + viewer / spacing + 0.5).math("FLOOR") * (1, 1, 0)


def fine_height(graph: Nodes, given: dict[str, Wire]) -> tuple[Wire, Wire]:
    """The height and the normal of the fine ground, which sinks into the terrain at its rim."""
    height, normal, bulge = graph.call(ground_group(), given)
    metre, place = given["Metre"], graph.position() * (1, 1, 0)
    noise = graph.node("TexNoise", place / metre, Scale=1 / _BUMP_METRES, Detail=2, noise_dimensions="2D")[0]
    bumps = (noise - 0.38).math("MAXIMUM", 0) * _BUMP_HEIGHT * read_map(graph, given, "Cover").parts()[2]
    distance = ((place - given["Viewer"]) * (1, 1, 0)).math("LENGTH") / metre
    share = graph.ramp(distance, _FINE_RADIUS, 0.6 * _FINE_RADIUS) * given["Fine"]
    return height + (bulge + (bumps + 2 * _CLEARANCE) * metre) * share - metre * _CLEARANCE, normal


def fine_ground_group() -> Any:
    """A patch that lies just over the terrain's faces in its material, rounds their edges and adds bumps."""

    def build(graph: Nodes) -> None:
        given = graph.inputs(NEARBY_INPUTS | {"Fine": "Float", "Material": "Material", "UV map": "String"})
        spacing = given["Metre"] * _FINE_SPACING
        grid, cell = lattice(graph, given["Viewer"], given["Metre"] * _FINE_RADIUS, spacing)
        grid = graph.without(graph.moved(grid, cell * spacing), is_off_the_map(graph, given))
        grid = graph.moved(grid, graph.position() + graph.vector(0, 0, fine_height(graph, given)[0]))
        distance = (graph.position() - given["Viewer"]).math("LENGTH")
        grid = graph.without(grid, distance.math("GREATER_THAN", given["Metre"] * 1.1 * _FINE_RADIUS))
        grid = graph.stored(grid, given["UV map"], map_place(graph, given), "FLOAT2", "CORNER")
        grid = graph.geometry(
            "SetMaterial", graph.geometry("SetShadeSmooth", grid)[0], None, given["Material"]
        )[0]
        graph.output("Geometry", graph.switch(given["Fine"], None, grid, "GEOMETRY"), "Geometry")

    return shared("fine ground", build)
