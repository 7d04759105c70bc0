"""A material's stack of layers: which of them get nodes and samplers, and adding and removing them."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import bpy
from bpy.app.handlers import persistent

from ..data import images as pictures
from ..data.tree import socket_of
from ..engine import api
from ..material import hooks, materials, nodes
from ..material.record import LIFE_SIZE, images_in, is_ours
from ..shading import stages
from . import record, shader, tiles

SAMPLERS = 16  # that EEVEE has for a material on Metal: one for each image
_SPARE = 2  # samplers that optional images leave for the artist's own nodes


def is_stale(material: bpy.types.Material, layer: Any) -> bool:
    """Whether it is a trait of a tile that the material no longer shows."""
    made = material.texgan
    return bool(layer.kind == "TRAIT" and (layer.base_job != made.job or made.placement not in LIFE_SIZE))


def samplers_outside(material: bpy.types.Material) -> int:
    """Of the material's own maps, its second material, the artist's nodes, and the atlas of masks."""
    second = material.texgan_layer
    used = {getattr(node, "image", None) for node in material.node_tree.nodes} - {None}
    return len(used) + len(second.maps) + bool(second.maps and second.where == "IMAGE") + 1


def samplers_needed(layers: Iterable[Any]) -> int:
    return len({image for layer in layers for image in (layer.colour_image, layer.paint) if image})


def shown_layers(material: bpy.types.Material) -> list[shader.Shown]:
    """Upper layers are the first to keep their normal map when samplers run short."""
    room = SAMPLERS - samplers_outside(material)
    kept: dict[int, Any] = {}
    for number, layer in enumerate(material.texgan_stack.layers):
        is_whole = layer.colour_image or layer.kind not in record.GENERATED
        fits = samplers_needed([*kept.values(), layer]) <= room
        if layer.visible and is_whole and fits and not is_stale(material, layer):
            kept[number] = layer
    room -= samplers_needed(kept.values()) + _SPARE
    normals = list(
        dict.fromkeys(layer.normal_image for layer in reversed(kept.values()) if layer.normal_image)
    )
    shown: list[shader.Shown] = []
    for number, layer in kept.items():
        images = record.images_of(layer)
        if layer.normal_image not in normals[: max(0, room)]:
            images.pop("normal", None)
        shown.append(shader.Shown(number, layer, images, sum(bool(one.images) for one in shown)))
    return shown


@dataclass(frozen=True)
class GeneratedLayer:
    number: int  # in the stack
    job: api.BakeJob
    images: list[Any]
    tile: tuple[float, float]  # in scene units
    trait: tuple[str, float] | None  # if it is the material itself at another value of that trait


def generated_layers(material: bpy.types.Material) -> list[GeneratedLayer]:
    """The layers that show a tile which a generator made, from the bottom up."""
    found = []
    for shown in (shown for shown in shown_layers(material) if shown.images):
        layer, is_trait = shown.layer, shown.layer.kind == "TRAIT"
        try:
            job = api.from_record(api.BakeJob, json.loads(layer.colour_image[tiles.JOB]))
        except (KeyError, TypeError, ValueError) as error:
            raise api.TexganError(
                f"The record of the layer {layer.name!r} is damaged. Add it again."
            ) from error
        width, height = material.texgan.tile if is_trait else layer.tile
        scale = material.texgan_adjust.scale if is_trait else layer.scale
        trait = (layer.trait, layer.trait_value) if is_trait else None
        images = list(shown.images.values())
        found.append(GeneratedLayer(shown.number, job, images, (width * scale, height * scale), trait))
    return found


def _stages(material: bpy.types.Material, images: Mapping[str, Any]) -> dict[str, stages.Stage]:
    stack = material.texgan_stack
    if not stack.layers:
        return {}
    shown, second = shown_layers(material), images_in(material.texgan_layer.maps)
    lower = [one for one in shown if second and one.number < stack.below_second]
    principled = nodes.surface_of(material)[1]
    # Where the material has no map, the group starts from the shader's own value.
    plain = {
        name: socket_of(principled.inputs, nodes.SHADER_INPUTS[name]).default_value
        for name in ("color", "roughness", "metalness")
    }
    common = plain | {"Relief": max(1e-9, material.texgan.relief * material.texgan_adjust.scale)}
    found = {}
    for role, layers, beneath in (("lower stack", lower, {}), ("stack", shown[len(lower) :], second)):
        names = {*images, "color", "roughness", *({"normal", "metalness"} & beneath.keys())} - {"opacity"}
        if plain["metalness"] or any(_has_metal(one) for one in layers):
            names.add("metalness")
        values = {name: value for one in layers for name, value in shader.inputs_of(material, one).items()}
        if layers:
            build = partial(shader.build, material, images, sorted(names), layers)
            found[role] = stages.Stage(build, common | values)
    return found


def _has_metal(shown: shader.Shown) -> bool:
    return "normal" in shown.images and shown.images["normal"].get(tiles.MEANS, (0, 0))[1] > 0.01


def _structure(material: bpy.types.Material) -> str:
    """All that decides which nodes there are. Other settings only change inputs, which is quick."""
    return repr(
        [
            (
                layer.kind,
                layer.visible,
                (layer.thickness > 0) - (layer.thickness < 0),
                layer.paint and layer.paint.name,
                (layer.paint_uv_map, layer.attribute, layer.paint_limits),
            )
            for layer in material.texgan_stack.layers
        ]
    )


def rebuild(material: bpy.types.Material) -> None:
    material.texgan_stack.structure = _structure(material)
    nodes.read_version_1(material)
    materials.rewire(material)


def _follow(material: bpy.types.Material) -> None:
    if not is_ours(material):
        return
    if material.texgan_stack.structure == _structure(material):
        nodes.update(material)
    else:
        rebuild(material)


def check_room(material: bpy.types.Material, kept: list[Any], layers: int, images: int) -> None:
    """Raise unless that many more layers and images fit beside the layers that are `kept`."""
    api.check_version(material.texgan_stack.version or 1, record.VERSION, f"The stack of {material.name!r}")
    if len(kept) + layers > record.MOST_LAYERS:
        raise api.TexganError(
            f"{material.name!r} would have more than {record.MOST_LAYERS} layers. Remove some first."
        )
    if images and samplers_outside(material) + samplers_needed(kept) + images > SAMPLERS:
        raise api.TexganError(
            f"{material.name!r} would read more than the {SAMPLERS} images that EEVEE allows. "
            + (
                "Make its second material a layer"
                if material.texgan_layer.maps
                else "Remove a generated layer"
            )
            + " first."
        )


def remove(material: bpy.types.Material, numbers: Iterable[int]) -> list[Any]:
    """Returns their images, for `discard` once the nodes are rebuilt."""
    stack, images = material.texgan_stack, []
    for number in sorted(numbers, reverse=True):
        layer = stack.layers[number]
        images += [*record.images_of(layer).values(), layer.paint]
        # Removing an item of a collection does not release its images in every version of Blender.
        layer.colour_image = layer.normal_image = layer.paint = None
        stack.layers.remove(number)
        stack.below_second -= number < stack.below_second
    stack.active = min(stack.active, len(stack.layers) - 1)
    return images


def discard(images: Iterable[Any]) -> None:
    """Delete the tiles and atlases that nothing uses. A painted mask is the artist's work, and stays."""
    for image in set(filter(None, images)):
        if tiles.JOB not in image and tiles.ATLAS not in image:
            pictures.pack_in(image)
            image.use_fake_user = True
        elif not image.users:
            bpy.data.images.remove(image)


@persistent  # type: ignore[untyped-decorator]
def _pack_paint(*_: Any) -> None:
    for material in bpy.data.materials:
        for layer in (layer for layer in material.texgan_stack.layers if layer.paint):
            pictures.pack_in(layer.paint)


def _obstacle(material: bpy.types.Material) -> str:
    return "the layers" if stages.has_layers(material.node_tree) else ""


def attach() -> None:
    stages.providers.append(_stages)
    record.listeners.append(_follow)
    hooks.obstacles.append(_obstacle)
    bpy.app.handlers.save_pre.append(_pack_paint)


def detach() -> None:
    bpy.app.handlers.save_pre.remove(_pack_paint)
    hooks.obstacles.remove(_obstacle)
    record.listeners.remove(_follow)
    stages.providers.remove(_stages)
