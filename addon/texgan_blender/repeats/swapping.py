"""Giving a copy of the artist's material the larger images, scaled to keep their size on the object."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..bake import trees
from ..data import images
from ..data.tree import socket_of
from ..engine import api

_COLUMN = 200


@dataclass(frozen=True)
class Swap:
    """It holds names only, since the artist works on while the engine does."""

    nodes: list[tuple[str, ...]]  # the paths of the nodes that show the image
    image: str
    result: str  # the file's name in the task's folder
    factor: int


def swapped(material: bpy.types.Material, swaps: Sequence[Swap], folder: Path) -> Any:
    for swap in swaps:
        shown = (getattr(_node_at(material, path), "image", None) for path in swap.nodes)
        if not all(image and image.name == swap.image for image in shown):
            raise api.TexganError(
                f"The images of {material.name!r} were changed meanwhile. Press Remove repeats again."
            )
    names = {swap.image for swap in swaps}
    copy, _ = trees.deep_copy(
        material, lambda node: getattr(getattr(node, "image", None), "name", None) in names
    )
    copy.name = f"{material.name} without repeats"
    factors = {}
    for swap in swaps:
        nodes = [_node_at(copy, path) for path in swap.nodes]
        larger = _load(folder / swap.result, nodes[0].image, swap.factor)
        for node in nodes:
            node.image = larger
            factors[node] = swap.factor
    _scale_down(factors)
    return copy


def _node_at(material: bpy.types.Material, path: Sequence[str]) -> Any:
    node: Any = material
    for name in path:
        tree = getattr(node, "node_tree", None)
        node = tree and tree.nodes.get(name)
    return node


def _load(path: Path, old: Any, factor: int) -> Any:
    """Packed, and read as the old image was."""
    name = f"{api.safe_name(Path(old.name).stem)}_x{factor}"
    if path.suffix == ".png":
        image = images.load_map(path.replace(path.with_stem(name)), "color", pack=True)
        image.colorspace_settings.name = old.colorspace_settings.name
        image.alpha_mode = old.alpha_mode
        return image
    values = np.load(path)  # in the scene's linear space, as Blender holds all float images
    is_data = old.colorspace_settings.is_data
    image = bpy.data.images.new(name, *values.shape[1::-1], alpha=True, float_buffer=True, is_data=is_data)
    image.alpha_mode = "PREMUL" if old.alpha_mode == "STRAIGHT" else old.alpha_mode
    pixels = np.ones((*values.shape[:2], 4), np.float32)
    pixels[..., : max(3, values.shape[2])] = values[::-1]
    image.pixels.foreach_set(pixels.ravel())
    images.pack_in(image, f"//textures/{name}.exr")
    return image


def _scale_down(factors: dict[Any, int]) -> None:
    """A Mapping node that feeds only these images takes the factor, since exporters read just one."""
    scaled: dict[Any, Any] = {}
    for node, factor in factors.items():
        tree = node.id_data
        entry = node.inputs[0]
        source = entry.links[0].from_socket if entry.is_linked else None
        if (key := (tree, source, factor)) not in scaled:
            if source and _is_only_for(source.node, factors, factor):
                for name in ("Location", "Scale"):
                    socket_of(source.node.inputs, name).default_value = [
                        value / factor for value in socket_of(source.node.inputs, name).default_value
                    ]
                scaled[key] = source
            else:
                x, y = node.location
                given = trees.origin(entry)[0].is_output or (source and source.node.type == "GROUP_INPUT")
                place = source if given else trees.add_node(tree, "UVMap", location=(x - 2 * _COLUMN, y))
                scale = [1 / factor] * 3
                properties = {"location": (x - _COLUMN, y), "label": "Remove repeats", "hide": True}
                scaled[key] = trees.add_node(tree, "Mapping", place, None, None, scale, **properties)
        trees.feed(entry, scaled[key])


def _is_only_for(mapping: Any, factors: dict[Any, int], factor: int) -> bool:
    if mapping.type != "MAPPING" or mapping.vector_type != "POINT" or mapping.mute:
        return False
    if mapping.id_data.animation_data or any(
        socket_of(mapping.inputs, n).is_linked for n in ("Location", "Scale")
    ):
        return False
    return all(factors.get(link.to_node) == factor for link in mapping.outputs[0].links)
