"""Estimated maps in the artist's own node tree. The controls only set values in it, so they act at once.

The maps are those of stone. One more image holds their coarse part: the normal's x and y, and the height.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .. import compat
from ..data import images, meshes
from ..data.tree import discard, socket_of
from ..engine import api
from .relief_settings import relief_options

_ROLE = "texgan_relief"
_LABELS = {
    "normal": "Normal",
    "coarse": "Coarse relief",
    "height": "Height",
    "roughness": "Roughness",
    "ao": "Occlusion",
}


def _upstream(socket: Any) -> Iterator[Any]:
    """The nodes that feed a socket, the nearest first."""
    found = [link.from_node for link in socket.links]
    for node in found:
        yield node
        sources = (link.from_node for each in node.inputs for link in each.links)
        found += [source for source in dict.fromkeys(sources) if source not in found]


def parts_of(material: Any) -> tuple[Any, Any, Any]:
    """The output, the Principled BSDF that feeds it, and the image texture that gives its colour."""
    output = material.node_tree.get_output_node("ALL") if material.node_tree else None
    output = output or (material.node_tree and material.node_tree.get_output_node("CYCLES"))
    for shader in _upstream(output.inputs[0]) if output else ():
        if shader.type == "BSDF_PRINCIPLED":
            for node in _upstream(socket_of(shader.inputs, "Base Color")):
                if node.type == "TEX_IMAGE" and node.image:
                    return output, shader, node
    raise api.TexganError(
        f"No image texture feeds the Base Color of a Principled BSDF in {material.name!r}. "
        "Connect one, outside any node group."
    )


def node_of(material: Any, role: str) -> Any:
    nodes = material.node_tree.nodes if material.node_tree else ()
    return next((node for node in nodes if node.get(_ROLE) == role), None)


def width_in_units(obj: Any, material: Any, texture: Any) -> float:
    """How wide the image lies on the object, in the object's own units, by its UVs and Mapping nodes."""
    upstream = list(_upstream(texture.inputs[0]))
    scales = [socket_of(node.inputs, "Scale").default_value for node in upstream if node.type == "MAPPING"]
    repeats = float(np.prod([abs(scale[0] * scale[1]) ** 0.5 for scale in scales])) or 1.0
    if obj.type != "MESH" or obj.mode == "EDIT" or not obj.data.uv_layers:
        return 1 / repeats
    mesh = obj.data
    named = next((node.uv_map for node in upstream if node.type == "UVMAP"), "")
    layer = mesh.uv_layers.get(named) or next(
        (uv for uv in mesh.uv_layers if uv.active_render), mesh.uv_layers[0]
    )
    mesh.calc_loop_triangles()
    shown = meshes.faces_with(obj, material)[
        meshes.read(mesh.loop_triangles, "polygon_index", dtype=np.int32)
    ]
    a, b, c = meshes.read(layer.data, "uv", 2)[
        meshes.read(mesh.loop_triangles, "loops", 3, np.int32)[shown].T
    ]
    uv_area = np.abs((b - a)[:, 0] * (c - a)[:, 1] - (b - a)[:, 1] * (c - a)[:, 0]).sum() / 2
    area = meshes.read(mesh.loop_triangles, "area")[shown].sum()
    aspect = texture.image.size[0] / max(texture.image.size[1], 1)
    return float(np.sqrt(aspect * area / uv_area) if uv_area else 1) / repeats


def build(material: Any, files: dict[str, Path], depth: float) -> list[str]:
    """`depth` is the height map's range in the object's units. Returns the inputs that were in use."""
    tree = material.node_tree
    _, shader, colour = parts_of(material)
    _remove_ours(tree)
    frame = tree.nodes.new("NodeFrame")
    frame[_ROLE], frame.label = "frame", "Estimated maps"
    left = shader.location.x - 1150
    top = min(node.location.y - 400 for node in tree.nodes if node != frame)

    def add(role: str, kind: str, column: int, row: float, source: Any = None, **settings: Any) -> Any:
        node = tree.nodes.new(f"ShaderNode{kind}")
        node[_ROLE] = role
        node.parent, node.location, node.select = frame, (left + 290 * column, top - 300 * row), False
        for name, value in settings.items():
            setattr(node, name, value)
        if source:
            tree.links.new(source, node.inputs[1 if kind == "NormalMap" else 0])
        return node

    maps = {}
    for row, (name, label) in enumerate(_LABELS.items()):
        vector = colour.inputs[0].links[0].from_socket if colour.inputs[0].is_linked else None
        sampling = {key: getattr(colour, key) for key in ("extension", "projection", "projection_blend")}
        node = add(
            name,
            "TexImage",
            0,
            row,
            vector,
            label=label,
            image=images.load_map(files[name], name, True),
            **sampling,
        )
        for key in ("translation", "rotation", "scale", "vector_type"):
            setattr(node.texture_mapping, key, getattr(colour.texture_mapping, key))
        maps[name] = node.outputs[0]

    fine = add("normal.fine", "VectorMath", 1, 0, maps["normal"], operation="MULTIPLY_ADD")
    coarse = add("normal.coarse", "VectorMath", 1, 1, maps["coarse"], operation="MULTIPLY_ADD")
    total = add("normal.sum", "VectorMath", 2, 0, fine.outputs[0], operation="ADD")
    tree.links.new(coarse.outputs[0], total.inputs[1])
    uv_map = next((node.uv_map for node in _upstream(colour.inputs[0]) if node.type == "UVMAP"), "")
    normal = add("normal.map", "NormalMap", 3, 0, total.outputs[0], uv_map=uv_map)
    broad = add("height.coarse", "VectorMath", 1, 2, maps["coarse"], operation="DOT_PRODUCT")
    height = add("height.sum", "Math", 2, 2, maps["height"], operation="MULTIPLY_ADD")
    tree.links.new(broad.outputs[1], height.inputs[2])
    socket_of(
        add("displacement", "Displacement", 3, 2, height.outputs[0]).inputs, "Scale"
    ).default_value = depth
    roughness = add(
        "roughness.kind", "Math", 1, 3, maps["roughness"], operation="MULTIPLY_ADD", use_clamp=True
    )
    in_use = []
    for name, node in (("Normal", normal), ("Roughness", roughness)):
        if socket_of(shader.inputs, name).is_linked:
            in_use.append(name)
        else:
            tree.links.new(node.outputs[0], socket_of(shader.inputs, name))
    return in_use


def _remove_ours(tree: Any) -> None:
    for node in [node for node in tree.nodes if node.get(_ROLE)]:
        image = getattr(node, "image", None)
        tree.nodes.remove(node)
        if image:
            discard(image)


def apply_controls(material: Any) -> None:
    """A node that the artist has deleted is passed over."""
    controls = material.texgan_relief
    options = api.learn.ReliefOptions(**relief_options(controls))
    stone = api.learn.ReliefOptions().kind
    coarse, fine = options.gains
    extra, variation = coarse - fine, options.kind.variation / stone.variation
    values: dict[str, dict[int, Any]] = {
        "normal.fine": {1: (fine, fine, 1), 2: ((1 - fine) / 2, (1 - fine) / 2, 0)},
        "normal.coarse": {1: (extra, extra, 0), 2: (-extra / 2, -extra / 2, 0)},
        "height.coarse": {1: (0, 0, extra)},
        "height.sum": {1: fine},
        "displacement": {1: coarse / 2},
        "roughness.kind": {1: variation, 2: options.kind.roughness - variation * stone.roughness},
    }
    for role, inputs in values.items():
        for index, value in inputs.items() if (node := node_of(material, role)) else ():
            node.inputs[index].default_value = value


def apply_metalness(material: Any) -> None:
    socket_of(parts_of(material)[1].inputs, "Metallic").default_value = api.learn.SURFACES[
        material.texgan_relief.surface
    ].metalness


def apply_displacement(material: Any) -> None:
    """A displacement of the artist's own stays."""
    tree = material.node_tree
    node = node_of(material, "displacement")
    target = socket_of(parts_of(material)[0].inputs, "Displacement")
    if node and material.texgan_relief.displace and not target.is_linked:
        tree.links.new(node.outputs[0], target)
        compat.displace_without_bump(material)
    elif (
        node
        and not material.texgan_relief.displace
        and target.is_linked
        and target.links[0].from_node == node
    ):
        tree.links.remove(target.links[0])


def apply_colour(material: Any) -> None:
    """The artist's image is never changed. Its node shows either it or the evenly lit copy."""
    controls, node = material.texgan_relief, parts_of(material)[2]
    if node.image in (controls.photo, controls.even_photo):
        node.image = (controls.even_photo if controls.even_colour else controls.photo) or node.image


def photo_of(material: Any) -> Any:
    """The artist's own colour image."""
    controls, image = material.texgan_relief, parts_of(material)[2].image
    return controls.photo if controls.photo and image == controls.even_photo else image
