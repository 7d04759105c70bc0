"""A material's node tree. Its images feed the shader directly, as every exporter needs them to."""

import math
from collections.abc import Mapping
from typing import Any

import bpy

from .. import compat
from ..data.tree import GIVEN, drop, find_or_add, give, link_if_free, replace_image, socket_of, tagged
from ..placement import uv_maps
from ..placement.displacement import gate_group
from ..shading import groups, projection, scatter, stages
from . import record

SHADER_INPUTS = {
    "color": "Base Color",
    "roughness": "Roughness",
    "metalness": "Metallic",
    "opacity": "Alpha",
    "normal": "Normal",
}
_ROW = 290
_ORDER = ("color", "ao", "metalness", "roughness", "opacity", "normal", "height")  # as the shader's sockets
# Blender's exporter looks for occlusion in a group whose name starts so. The bare name is the importer's.
_GLTF_GROUP = "glTF Material Output (TexGAN)"
_STAGES = "texgan_stages"


def surface_of(material: bpy.types.Material) -> tuple[Any, Any, Any]:
    """The material's node tree, its Principled BSDF and its output node."""
    compat.use_nodes(material)
    tree = material.node_tree
    output, _ = find_or_add(tree, "output", "ShaderNodeOutputMaterial", (400, 0), adopt=True)
    shader, new = find_or_add(tree, "shader", "ShaderNodeBsdfPrincipled", (80, 0), adopt=True)
    if new:
        link_if_free(tree, shader.outputs[0], output.inputs[0])
    return tree, shader, output


def images_of(material: bpy.types.Material) -> dict[str, Any]:
    found = {name: material.node_tree and tagged(material.node_tree, name) for name in _ORDER}
    return {name: node.image for name, node in found.items() if node and node.image}


def wire(material: bpy.types.Material, images: Mapping[str, Any]) -> None:
    """Give `material` these images by map name, laid as its record says."""
    tree, shader, output = surface_of(material)
    stages.take_out(tree)
    tree[_STAGES] = ""
    place = _scatter(tree, _mapping(material), material.texgan.variants)

    for name in set(_ORDER) - set(images):
        drop(tree, name)
    for row, name in enumerate(name for name in _ORDER if name in images):
        y = _ROW * (1 - row)
        node, new = find_or_add(tree, name, "ShaderNodeTexImage", (-600, y))
        replace_image(tree, node, images[name])
        if new:
            node.label = record.MAPS[name][0]
            tree.links.new(place, node.inputs[0])
        if new or (name == "ao" and not node.outputs[0].is_linked):
            link_if_free(tree, node.outputs[0], _destination(tree, name, shader, output, y))
    if material.texgan.placement != "TILE":
        _in_the_world(material)
    if "opacity" in images:
        compat.allow_transparency(material)
    update(material)
    tree.nodes.active = tagged(tree, "color") or shader  # the image that solid shading shows


def update(material: bpy.types.Material) -> None:
    """Follow the sliders. Nodes are added or removed only when one leaves its default, or comes back."""
    made = material.texgan
    layer = material.texgan_layer
    tree = material.node_tree
    adjust = record.adjustments_of(material)
    adjust = adjust.without_pixels() if made.originals else adjust
    images = images_of(material)
    angle = math.radians(adjust.rotation)
    plain = made.placement == "TILE"
    over = record.images_in(layer.maps) if made.placement in record.LIFE_SIZE else {}
    makers = {
        "turn": plain and angle and "normal" in images and groups.turn_group,
        "projection": made.placement == "BLENDED"
        and (lambda: groups.projection_group(images, made.variants)),
        "grade": "color" in images.keys() & adjust.changed_maps and groups.grade_group,
        "roughen": "roughness" in images.keys() & adjust.changed_maps and groups.roughen_group,
        "layer": over and (lambda: groups.layer_group(material, images, over)),
    }
    extra = stages.provided(material, images)
    wanted = {role: make for role, make in makers.items() if callable(make)}
    wanted |= {role: stage.build for role, stage in extra.items()}
    if tree.get(_STAGES) != repr(list(wanted)):
        stages.take_out(tree)
        ends = stages.put_in(tree, {role: make() for role, make in wanted.items()})
        for name in (ends.keys() - images.keys()) & SHADER_INPUTS.keys():  # which only the layer has
            link_if_free(tree, ends[name], socket_of(surface_of(material)[1].inputs, SHADER_INPUTS[name]))
        tree[_STAGES] = repr(list(wanted))

    stages.set_inputs(
        tree,
        {
            "Tile": (*(side * adjust.scale for side in made.tile), 1),
            "Rotation": angle,
            "Strength": adjust.normal_strength,
            "Tint": (*adjust.tint, 1),
            "Brightness": adjust.brightness,
            "Saturation": adjust.saturation,
            "Factor": adjust.roughness,
            "Layer tile": (*(side * layer.scale for side in layer.tile), 1),
            "Layer tint": (*layer.tint, 1),
            "Amount": layer.amount,
            "Patchiness": layer.patchiness,
            "Patch size": layer.patch_size,
        },
    )
    for stage in extra.values():
        stages.set_inputs(tree, stage.inputs)
    if mapping := tagged(tree, "mapping"):
        repeats = (1 / adjust.scale, made.tile[0] / made.tile[1] / adjust.scale) if plain else (1, 1)
        give(mapping, "Scale", (*repeats, 1))
        give(mapping, "Rotation", (0, 0, -angle * plain))
    if normal_map := tagged(tree, "normal.adapter"):
        give(normal_map, "Strength", adjust.normal_strength)
    if displacement := tagged(tree, "height.adapter"):
        give(displacement, "Scale", made.relief * adjust.scale * adjust.depth)


def read_version_1(material: bpy.types.Material) -> None:
    """Complete a version 1 record with the values that only its nodes held."""
    made = material.texgan
    tree = material.node_tree
    if made.version != 1:
        return
    if (mapping := tagged(tree, "mapping")) and GIVEN in mapping:
        made.tile = (mapping[GIVEN][1], 1)
    if displacement := tagged(tree, "height.adapter"):
        made.relief = displacement.get(GIVEN, 0.0)
    if (group := tagged(tree, "scatter")) and group.node_tree:
        made.variants = group.node_tree.get(scatter.KEY, 1)
    made.version = record.VERSION


def _mapping(material: bpy.types.Material) -> Any:
    tree = material.node_tree
    made = material.texgan
    mapping, _ = find_or_add(tree, "mapping", "ShaderNodeMapping", (-1060, 0))
    kind = "ShaderNodeTexCoord" if made.placement == "TILE" else "ShaderNodeUVMap"
    if (old := tagged(tree, "coordinates")) and old.bl_idname != kind:
        del old["texgan"]  # the user's nodes may read it too
        for link in [link for link in mapping.inputs[0].links if link.from_node == old]:
            tree.links.remove(link)
        if not any(output.is_linked for output in old.outputs):
            tree.nodes.remove(old)
    coordinates, new = find_or_add(tree, "coordinates", kind, (-1260, 0))
    if new:
        link_if_free(tree, socket_of(coordinates.outputs, "UV"), mapping.inputs[0])
    if made.placement != "TILE":
        coordinates.uv_map = made.unwrap or uv_maps.NAME
    return mapping


def _in_the_world(material: bpy.types.Material) -> None:
    """Make relief independent of the object's scale."""
    tree = material.node_tree
    made = material.texgan
    if displacement := tagged(tree, "height.adapter"):
        displacement.space = "WORLD"
        _gate(tree, displacement)
    else:
        drop(tree, "height.gate")
    drop(tree, "gauge")
    if normal_map := tagged(tree, "normal.adapter"):
        normal_map.uv_map = made.unwrap or uv_maps.NAME
        if made.skewed and made.placement != "BLENDED":
            gauge, _ = find_or_add(tree, "gauge", "ShaderNodeGroup", (-220, normal_map.location.y - 165))
            gauge.node_tree = projection.gauge_group(normal_map.uv_map)
            link_if_free(tree, gauge.outputs[0], socket_of(normal_map.inputs, "Strength"))


def _gate(tree: Any, adapter: Any) -> None:
    """Put in the group that keeps coarse meshes and sharp edges from being displaced."""
    readers = [link.to_socket for link in adapter.outputs[0].links]
    gate, new = find_or_add(tree, "height.gate", "ShaderNodeGroup", (80, adapter.location.y))
    if new:
        gate.node_tree = gate_group()
        tree.links.new(adapter.outputs[0], gate.inputs[0])
        for reader in readers:
            tree.links.new(gate.outputs[0], reader)


def _scatter(tree: Any, mapping: Any, variants: int) -> Any:
    """The socket that the images take their place from. What read the old one moves over to it."""
    group = tagged(tree, "scatter")
    readers = [link.to_socket for link in (group or mapping).outputs[0].links]
    if variants > 1:
        group, _ = find_or_add(tree, "scatter", "ShaderNodeGroup", (-840, 0))
        group.node_tree = scatter.scatter_group(variants)
        link_if_free(tree, mapping.outputs[0], group.inputs[0])
    elif group:
        drop(tree, "scatter")
    place = (group if variants > 1 else mapping).outputs[0]
    for reader in readers:
        tree.links.new(place, reader)
    return place


def _destination(tree: Any, name: str, shader: Any, output: Any, y: float) -> Any:
    """The socket that a map's image feeds, with any node that must stand before the shader."""
    if name in ("color", "ao") and (shade := tagged(tree, "shade")):  # version 1 multiplies the two
        return shade.inputs[1 + (name == "ao")]
    if name == "ao":
        adapter, _ = find_or_add(tree, "ao.adapter", "ShaderNodeGroup", (-220, y))
        adapter.node_tree = _gltf_group()
        return adapter.inputs["Occlusion"]
    if name not in ("normal", "height"):
        return socket_of(shader.inputs, SHADER_INPUTS[name])
    kind, target, entry = {
        "normal": ("ShaderNodeNormalMap", socket_of(shader.inputs, "Normal"), "Color"),
        "height": ("ShaderNodeDisplacement", socket_of(output.inputs, "Displacement"), "Height"),
    }[name]
    adapter, new = find_or_add(tree, f"{name}.adapter", kind, (-220, y))
    if new:
        link_if_free(tree, adapter.outputs[0], target)
    return socket_of(adapter.inputs, entry)


def _gltf_group() -> Any:
    group = bpy.data.node_groups.get((_GLTF_GROUP, None))
    if not group:
        group = bpy.data.node_groups.new(_GLTF_GROUP, "ShaderNodeTree")
        group.nodes.new("NodeGroupOutput")
        compat.add_group_socket(group, "INPUT", "NodeSocketFloat", "Occlusion")
    return group
