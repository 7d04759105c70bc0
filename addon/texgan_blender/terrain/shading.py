"""A terrain's material: its layers, its own colour, or else colours by height and slope."""

from collections.abc import Mapping, Sequence
from typing import Any

import bpy
import numpy as np

from ..data.tree import drop, find_or_add, link_if_free, replace_image, socket_of, tagged
from ..engine import api
from ..material import nodes
from ..shading.graph import discard
from . import layer_nodes

MAPS = ("color", "height", "normal", "splat", "water", "water_level", "splat2", "moisture")

Stops = Sequence[tuple[float, tuple[float, float, float]]]

# Linear colours by altitude, for level ground and for cliffs.
_ALPINE: tuple[Stops, Stops] = (
    (
        (0, (0.11, 0.17, 0.045)),
        (0.25, (0.045, 0.1, 0.03)),
        (0.65, (0.04, 0.07, 0.03)),
        (0.88, (0.2, 0.17, 0.11)),
        (1, (0.75, 0.77, 0.8)),
    ),
    ((0, (0.1, 0.09, 0.06)), (1, (0.2, 0.19, 0.18))),
)
_DESERT: tuple[Stops, Stops] = (
    ((0, (0.2, 0.15, 0.1)), (0.4, (0.42, 0.22, 0.11)), (0.7, (0.4, 0.29, 0.16)), (1, (0.15, 0.16, 0.07))),
    (
        (0, (0.13, 0.09, 0.08)),
        (0.3, (0.36, 0.12, 0.05)),
        (0.5, (0.45, 0.24, 0.13)),
        (0.62, (0.33, 0.11, 0.05)),
        (0.8, (0.55, 0.42, 0.28)),
    ),
)
_PALETTES = {"canyon": _DESERT}
_TINT_ROLES = ("altitude", "ground", "cliff", "tilt", "steepness", "tint")


def maps_for(job: api.TerrainJob, info: api.ModelInfo) -> tuple[str, ...]:
    """The maps that a terrain of that job shows."""
    if info.maps != ("height",):
        return (*info.maps, *(["normal"] if "height" in info.maps else []))
    layers = len(api.terrain.layers_of(info, job.layers))
    unused = {
        "splat2": layers <= len(api.terrain.SPLAT_NAMES),
        "moisture": not api.terrain.land_of(info).sketched,
    }
    return tuple(name for name in MAPS if not unused.get(name))


def has_layer_maps(images: Mapping[str, Any]) -> bool:
    return {"color", "height", "normal", "splat", "water"} <= images.keys()


def wire(
    material: bpy.types.Material,
    images: Mapping[str, Any],
    span: tuple[float, float],
    model: str,
    layers: Sequence[api.terrain.Layer],
    unit: float,
    sketched: bool,
) -> None:
    """`span` is the part of the height map's range that a guide covers, and `unit` is in metres."""
    tree, shader, output = nodes.surface_of(material)
    if not any(tagged(tree, name) for name in MAPS):
        socket_of(shader.inputs, "Roughness").default_value = 0.95
        next(
            socket for socket in shader.inputs if socket.identifier.startswith("Specular")
        ).default_value = 0.1
    for role in (*(name for name in MAPS if name not in images), *(_TINT_ROLES if "color" in images else ())):
        drop(tree, role)
    sources = {}
    for row, name in enumerate(name for name in MAPS if name in images):
        node, _ = find_or_add(tree, name, "ShaderNodeTexImage", (-1300, 300 - 300 * row))
        replace_image(tree, node, images[name])
        node.label = name.replace("_", " ").capitalize()
        node.extension = "EXTEND"
        sources[name] = node.outputs[0]
    if "normal" in sources:
        # Object space: the map holds the whole slope, which the displaced mesh must not add again.
        adapter, _ = find_or_add(tree, "normal.adapter", "ShaderNodeNormalMap", (-220, -400))
        adapter.space = "OBJECT"
        link_if_free(tree, sources["normal"], socket_of(adapter.inputs, "Color"))
        sources["slopes"] = adapter.outputs[0]
    if has_layer_maps(images):
        for name in images.keys() & {"splat", "splat2"}:
            images[name].alpha_mode = "CHANNEL_PACKED"
        shown = layers if "splat2" in images else layers[: len(api.terrain.SPLAT_NAMES)]
        _add_layers(
            tree,
            shader,
            output,
            sources,
            shown,
            material.name,
            layer_nodes.Plan(len(shown), unit, not sketched),
        )
    else:
        _remove_layers(tree, shader, output)
        if "slopes" in sources:
            link_if_free(tree, sources["slopes"], socket_of(shader.inputs, "Normal"))
    if "color" in sources or "normal" in sources:
        colour = sources.get("color") or _tint(tree, sources, span, model)
        link_if_free(tree, colour, socket_of(shader.inputs, "Base Color"))
    tree.nodes.active = tagged(tree, "color") or tagged(tree, "height")


def _add_layers(
    tree: Any,
    shader: Any,
    output: Any,
    sources: Mapping[str, Any],
    layers: Sequence[api.terrain.Layer],
    name: str,
    plan: layer_nodes.Plan,
) -> None:
    """`shader` keeps the overall colour and nothing else, since that is all that an exporter can take."""
    node, new = find_or_add(tree, "layers", "ShaderNodeGroup", (80, -700))
    if not new and layer_nodes.plan_of(node.node_tree) == plan:
        return
    old, node.node_tree = node.node_tree, layer_nodes.new_group(f"{name} layers", plan)
    discard(old)
    for role, layer in (
        *zip(api.terrain.LAYER_ROLES, layers, strict=False),
        (api.terrain.DRY_GROUND, layers[0]),
    ):
        colour = (*layer.srgb, 0.5) if layer.color else 0.5
        layer_nodes.set_texture(
            node.node_tree, role, np.full((*[layer_nodes.BLANK_SIDE] * 2, 4), colour), 1.0
        )
    for socket in node.inputs:
        name, _, alpha = socket.name.lower().partition(" ")
        if source := sources.get("slopes" if name == "normal" else name):
            tree.links.new(source.node.outputs[bool(alpha)], socket)
        elif name == "moisture":  # a bake leaves that map out unless it is asked for
            socket.default_value = 0.6
    mix, _ = find_or_add(tree, "layers.adapter", "ShaderNodeMixShader", (400, -200))
    mix.label = "Overall colour, or layers"
    mix.inputs[0].default_value = 1.0
    output.location = (620, 0)
    for link in (*socket_of(shader.inputs, "Normal").links, *output.inputs[0].links):
        if link.from_node in (shader, sources["slopes"].node):
            tree.links.remove(link)
    tree.links.new(shader.outputs[0], mix.inputs[1])
    tree.links.new(node.outputs[0], mix.inputs[2])
    link_if_free(tree, mix.outputs[0], output.inputs[0])


def _remove_layers(tree: Any, shader: Any, output: Any) -> None:
    if node := tagged(tree, "layers"):
        group = node.node_tree
        drop(tree, "layers")
        link_if_free(tree, shader.outputs[0], output.inputs[0])
        discard(group)


def _tint(tree: Any, sources: Mapping[str, Any], span: tuple[float, float], model: str) -> Any:
    if (mix := tagged(tree, "tint")) and mix.get("model") == model:
        return mix.outputs[0]

    def add(role: str, kind: str, location: tuple[float, float], *inputs: Any) -> Any:
        node, _ = find_or_add(tree, role, kind, location)
        node.label = role.capitalize()
        for socket, value in zip(node.inputs, inputs, strict=False):
            if isinstance(value, float):
                socket.default_value = value
            else:
                tree.links.new(value, socket)
        return node

    altitude = add("altitude", "ShaderNodeMapRange", (-960, 300), sources["height"], span[0], span[1] + 0.1)
    ramps = []
    for role, y, stops in zip(("ground", "cliff"), (420, 180), _PALETTES.get(model, _ALPINE), strict=True):
        ramps.append(add(role, "ShaderNodeValToRGB", (-700, y), altitude.outputs[0]))
        _set_stops(ramps[-1].color_ramp.elements, stops)
    tilt = add("tilt", "ShaderNodeSeparateXYZ", (-960, -40), sources["normal"])
    steepness = add(
        "steepness", "ShaderNodeMapRange", (-700, -60), tilt.outputs[2], 0.975, 0.92
    )  # 18 to 33 degrees
    mix = add(
        "tint", "ShaderNodeMixRGB", (-220, 100), steepness.outputs[0], *(ramp.outputs[0] for ramp in ramps)
    )
    mix["model"] = model
    return mix.outputs[0]


def _set_stops(elements: Any, stops: Stops) -> None:
    while len(elements) > 1:
        elements.remove(elements[-1])
    elements[0].position = 0
    for number, (position, colour) in enumerate(stops):
        (elements.new(position) if number else elements[0]).color = (*colour, 1)
