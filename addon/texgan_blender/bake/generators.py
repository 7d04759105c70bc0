"""The generated tiles that a material shows, each with the job that can make more of it."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..data.tree import socket_of, tagged
from ..engine import api
from ..material import materials, nodes, record
from ..models import gallery
from ..shading import projection
from ..weathering import stack
from .shaders import Mixture


@dataclass
class Generator:
    """The material itself, or one of its layers."""

    job: api.BakeJob
    info: api.ModelInfo
    images: dict[Any, list[str]]  # the channels of each image, such as "color.r" or "height"
    density: float  # pixels for each of the scene's units, at a detail of 1
    trait_layers: list[stack.GeneratedLayer] = field(
        default_factory=list
    )  # which steer it instead of covering it

    @property
    def maps(self) -> tuple[str, ...]:
        shown = {channel.partition(".")[0] for channels in self.images.values() for channel in channels}
        return tuple(name for name in self.info.maps if name in shown)


def generators_of(material: bpy.types.Material, mixture: Mixture) -> list[Generator]:
    """The material's own comes first. Raises a `TexganError` if any cannot cover an endless surface."""
    made = material.texgan
    if made.placement == "BAKED":
        mixture.refuse(
            "it is baked already, so it has no generator", "Choose the material that it was baked from"
        )
    if made.placement not in record.LIFE_SIZE:
        mixture.refuse("a unique bake is at life size, and it lies on plain UVs", "Press Refit first")
    job = replace(materials.job_of(material), adjust=api.Adjustments())  # the nodes adjust it
    width = made.tile[0] * material.texgan_adjust.scale / _mapping_scale(material, mixture)
    base = _generator(mixture, job, _separate(nodes.images_of(material)), width)
    found = [base]
    second = material.texgan_layer
    if images := record.images_in(second.maps):
        job = api.BakeJob(second.model, Path())
        width = materials.life_size(bpy.context, job, _info(mixture, job))[0] * second.scale
        found.append(_generator(mixture, job, _separate(images), width))
    for layer in stack.generated_layers(material):
        if layer.trait and len(found) == 1:  # over another material it has to stay a layer
            base.trait_layers.append(layer)
        else:
            packed = {image: image[projection.CHANNELS].split() for image in layer.images}
            found.append(_generator(mixture, layer.job, packed, layer.tile[0]))
    return found


def _generator(mixture: Mixture, job: api.BakeJob, images: dict[Any, list[str]], width: float) -> Generator:
    """`width` is that of one tile, in the scene's units."""
    if job.blend.mask or job.blend.layout != "single":
        mixture.refuse(
            "its looks are arranged on the tile, which a unique bake does not have",
            "Generate it with one look, or bake it without Unique",
        )
    return Generator(job, _info(mixture, job), images, job.size[0] / job.detail / width)


def _info(mixture: Mixture, job: api.BakeJob) -> api.ModelInfo:
    if not (entry := gallery.entries().get(job.model)):
        mixture.refuse(f"its model {job.model!r} is not installed", "Import it, or bake without Unique")
    return entry.info


def _separate(images: dict[str, Any]) -> dict[Any, list[str]]:
    """Of images that hold one map each."""
    return {
        image: [f"{name}.{part}" for part in "rgb"] if api.depth_of(name) == 3 else [name] * 3
        for name, image in images.items()
    }


def _mapping_scale(material: bpy.types.Material, mixture: Mixture) -> float:
    """What the artist has typed into our Mapping node."""
    mapping = tagged(material.node_tree, "mapping")
    if not mapping or material.texgan.placement == "BLENDED":
        return 1.0
    scale, rotation = (socket_of(mapping.inputs, name) for name in ("Scale", "Rotation"))
    x, y, _ = scale.default_value
    if scale.is_linked or rotation.is_linked or any(rotation.default_value) or x <= 0 or not np.isclose(x, y):
        mixture.refuse(
            "its Mapping node turns or stretches the tile, which a unique bake cannot follow",
            "Use Scale and Rotation under Adjust instead",
        )
    return float(x)
