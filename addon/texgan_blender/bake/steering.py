"""The maps that steer a generator's traits in a unique bake, on the object's unwrap."""

import zlib
from functools import cached_property
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..data import images
from ..data.meshes import UV_MAP
from ..data.units import metres_per_unit
from ..engine import api
from ..material import record
from ..weathering import measure, shader
from . import probes, trees
from .generators import Generator
from .scratch import Scratch
from .shaders import Mixture
from .stage import TARGET_MAP, Region, Stage, filled
from .target import Target

_SIDES = (128, 512)  # of a map; the network draws all that is finer
_SWING = 1.4  # of a trait, from a sheltered place to a fully exposed one
_SOUND_METAL = 0.6  # how far below its tile's rust metal lies where nothing wears it
_BLOTCHES = 0.25  # the deviation of the rust there
_WORN_EDGES = (3, 10), (1.0, 0.3)  # by metres: a prop wears all along its edges, and a wall in stretches
_PATCH = 0.08  # metres: the radius of the patches in which wear comes and goes
_SECOND_TRAITS = 0.5  # how strongly they follow the masks, beside the first


class Steering:
    def __init__(self, context: bpy.types.Context, target: Target, stage: Stage, scratch: Scratch) -> None:
        self._context = context
        self._target = target
        self._stage = stage
        self._scratch = scratch
        span = target.layout.span
        self._region = Region.whole(int(np.clip(target.side * span // 2, *_SIDES)), span=span)

    def maps(self, material: bpy.types.Material, generator: Generator) -> dict[str, Any]:
        """By trait, for the material's own generator. Its trait layers decide, or else the mesh's wear."""
        given = {name: self._given(material, name, value) for name, value in generator.job.traits.items()}
        maps = {name: value for name, value in given.items() if np.ndim(value)}
        for number, layer in enumerate(generator.trait_layers):
            assert layer.trait is not None
            name, value = layer.trait
            before = maps.get(name, given.get(name, 0.0))
            maps[name] = before + (value - before) * self._layer_mask(material, number).clip(0, 1)
        ageing = [trait for trait in generator.info.traits if trait.wear]
        for trait in (trait for trait in ageing if trait.name not in maps):
            strength = trait.wear * (1 if trait == ageing[0] else _SECOND_TRAITS)
            maps[trait.name] = given.get(trait.name, 0.0) + strength * self._wear(generator.info)
        return {name: values.clip(-1, 1).astype(np.float32) for name, values in maps.items()}

    def _wear(self, info: api.ModelInfo) -> Any:
        """Above 0 where the surface is exposed, and below elsewhere, so that as a whole it keeps its age."""
        side = self._region.side
        _, covered = api.baking.fragments(self._region.coordinates(self._target.layout.uv) * side, side, side)
        wear = _SWING * self._exposure
        mean = wear[::-1].ravel()[covered].mean()
        if info.category != "metal":
            return wear - mean
        return wear - max(mean, _SOUND_METAL) + _BLOTCHES * self._noise(2)

    @cached_property
    def _exposure(self) -> Any:
        """0..1: high at edges, in cavities, where water runs from a ledge or a bolt, and at the ground."""
        stand_in = self._stage.stand_in
        target = self._target
        self._stage.aim(self._region)
        masks = measure.mesh_masks(
            self._context, target.obj, TARGET_MAP, self._region.side, stand_in.data, target.matrix
        )
        streaks = masks["streaks"]
        runs = (streaks - api.baking.smoothed(streaks, len(streaks) / 24)).clip(
            0
        )  # without a wall's even wash
        length = np.ptp(target.layout.points, axis=(0, 1)).max() * metres_per_unit(self._context.scene)
        edges = 1.1 * masks["edges"] * (np.interp(length, *_WORN_EDGES) + 0.7 * self._noise(0)).clip(0, 1.5)
        splashes = 0.4 * masks["ground"] ** 2 * self._noise(1).clip(0, 2)
        return np.minimum(edges + masks["cavities"] + 2.5 * runs + 0.2 * streaks**2 + splashes, 1)

    def _noise(self, stream: int) -> Any:
        """Smooth, with a deviation of 1. Wear that is even along an edge looks drawn with a ruler."""
        side = self._region.side
        target = self._target
        texels = target.layout.density() * side / self._region.span  # for each of the scene's units
        sigma = min(_PATCH / metres_per_unit(self._context.scene) * texels, side / 40)
        white = np.random.default_rng([zlib.crc32(target.obj.name.encode()), stream]).normal(
            size=(side, side)
        )
        noise = api.baking.smoothed(white, sigma)
        return (noise - noise.mean()) / noise.std()

    def _given(self, material: bpy.types.Material, name: str, value: Any) -> Any:
        """A trait's number, or its painted map as the material repeats it over the surface."""
        if not (image := record.images_in(material.texgan.trait_maps).get(name)):
            return 0.0 if isinstance(value, Path) else value
        mixture = self._copy(material)
        painted = images.picture_of(image)
        stored = self._scratch.add(bpy.data.images.new("TexGAN trait", *image.size, is_data=True))
        stored.pixels.foreach_set(painted[::-1].ravel())
        tree = mixture.material.node_tree
        shown = trees.add_node(tree, "TexImage", trees.add_node(tree, "UVMap", uv_map=UV_MAP), image=stored)
        return 2 * self._baked(material, mixture, shown) - 1

    def _layer_mask(self, material: bpy.types.Material, number: int) -> Any:
        mixture = self._copy(material)
        nested = trees.nodes_in(mixture.material.node_tree)
        node, groups = next(
            (node, groups) for node, groups in nested if node.get(shader.TRAIT_MASK) == number
        )
        return self._baked(material, mixture, trees.exposed(node.outputs[0], groups))

    def _copy(self, material: bpy.types.Material) -> Mixture:
        return self._scratch.mixture(self._target.mixtures[material].material, material.name)

    def _baked(self, material: bpy.types.Material, mixture: Mixture, output: Any) -> Any:
        probes.probe_values(mixture, [output])
        return filled(self._stage.bake({material: mixture}, self._region, samples=4))[..., 0]
