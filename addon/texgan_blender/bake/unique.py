"""A unique bake: the material's tiles are swapped for maps that the generator makes for this one surface.

The engine makes those maps on the unwrap. All else that the material does, such as its adjustments, the
blended projection, its layers and the artist's nodes, is baked by Cycles as in any other bake.
"""

import time
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Euler

from ..data.meshes import corners_of, read
from ..data.units import metres_per_unit
from ..engine import api
from ..placement import uv_maps
from ..shading import projection
from ..tasks import preferences
from ..tasks.client import Task
from . import charts, probes, trees
from .generators import Generator, generators_of
from .scratch import Scratch
from .shaders import Mixture
from .stage import TARGET_MAP, Region, Stage, filled
from .steering import Steering
from .target import Target

MAX_PIXELS = 2_000_000_000  # that a generator may have to make for one object
_GAP, _LEAST_GIRTH = 64, 96  # in the material's pixels: between charts, and round the thinnest ring
_SCATTER = 1 << 20  # the pixels along the plane over which objects are spread, so that no two look alike
_OCCLUSION_REACH = 0.4  # metres, or a quarter of a smaller object
_OCCLUSION_SIDES = (256, 1024)
_WITHOUT = {"height": 0.5, "roughness": 0.9, "normal": 0.5}  # in a packed image, for a map that a model lacks


@dataclass
class _Swap:
    """An image that shows one region of the generator's maps, in place of a tile."""

    charts: Path
    channels: list[str]
    region: Region | None = None


class Unique:
    def __init__(self, context: bpy.types.Context, target: Target, stage: Stage, scratch: Scratch) -> None:
        self._context = context
        self._target = target
        self._stage = stage
        self._scratch = scratch
        self._generators = {material: generators_of(material, m) for material, m in target.mixtures.items()}
        self._swaps: dict[Any, _Swap] = {}
        pixels = max(one.density**2 for found in self._generators.values() for one in found) * target.area
        if pixels > MAX_PIXELS:
            raise api.TexganError(
                f"At life size {target.obj.name!r} takes {pixels / 1e9:.1f} billion pixels, and the limit is "
                f"{MAX_PIXELS / 1e9:.0f}. Split it, raise the material's Scale, or bake it without Unique."
            )

    def generate(self) -> Iterator[float]:
        """Have the engine make the maps, and swap them in. Yields the share that is done."""
        task = Task()
        self._scratch.callback(task.close)
        steering = Steering(self._context, self._target, self._stage, self._scratch)
        jobs: dict[str, Any] = {}
        for material, generators in self._generators.items():
            yield 0.0
            steered = steering.maps(material, generators[0])
            for side, (plane, uv, corners) in self._planes(material, generators[0]).items():
                for generator in generators:
                    job = self._job(generator)
                    path = task.folder / f"charts{len(jobs)}.npz"
                    maps = steered if generator is generators[0] else {}
                    self._charts(plane, uv, corners, generator.density * job.detail, side, maps).save(path)
                    self._swap(self._target.mixtures[material], generator, side, path)
                    jobs[path.name] = api.to_record(job)
            _hide_trait_layers(self._target.mixtures[material], generators[0])
        request = {
            "task": "unique",
            "jobs": jobs,
            "side": self._target.side,
            "tiles": self._target.layout.tiles,
        }
        task.start(preferences.torch_python(), request)
        while not task.ended:
            time.sleep(0.02)
            task.poll()
            yield task.done
        if task.error:
            raise api.TexganError(task.error)

    def show(self, region: Region, its_probes: Iterable[Mixture]) -> None:
        """Fill the images that these probes read with that region of the generator's maps."""
        outputs = (output for probe in its_probes for output, _ in trees.upstream(probe.output.inputs[0]))
        shown: set[Any] = {getattr(output.node, "image", None) for output in outputs}
        for image in shown & self._swaps.keys():
            swap = self._swaps[image]
            window = region.window
            if swap.region == region:
                continue
            pixels = np.ones((window.height, window.width, 4), np.float32)
            for number, channel in enumerate(swap.channels):
                name, _, part = channel.partition(".")
                if (path := api.baking.map_path(swap.charts, region.tile, name)).exists():
                    stored = np.load(path, mmap_mode="r")[
                        window.top : window.bottom, window.left : window.right
                    ]
                    scale = np.float32(1 / np.iinfo(stored.dtype).max)
                    np.multiply(stored[::-1, :, "rgb".index(part)], scale, out=pixels[..., number])
                else:
                    pixels[..., number] = _WITHOUT.get(name, 0.0)
            image.generated_width, image.generated_height = window.width, window.height
            image.pixels.foreach_set(pixels.ravel())
            image.update()
            swap.region = region

    def occlusion(self, tile: api.baking.Tile) -> Any:
        """[side, side, 1]: the mesh's own. It is smooth, so it is traced at a lower resolution."""
        target = self._target
        reach = _OCCLUSION_REACH / metres_per_unit(self._context.scene)
        mixture = self._stage.plain_mixture()
        node = mixture.material.node_tree.nodes.new("ShaderNodeAmbientOcclusion")
        node.only_local = True
        node.samples = 16
        node.inputs[1].default_value = min(reach, np.ptp(target.layout.points, axis=(0, 1)).max() / 4)
        probes.probe_values(mixture, [node.outputs[1]])
        region = Region.whole(min(target.side, int(np.clip(target.side // 4, *_OCCLUSION_SIDES))), tile)
        traced = filled(self._stage.bake(dict.fromkeys(target.mixtures, mixture), region, samples=2))[..., 0]
        return api.baking.enlarged(api.baking.smoothed(traced, 1), target.side, target.side)[..., None]

    def _planes(self, material: Any, base: Generator) -> dict[int | None, tuple[charts.Plane, Any, Any]]:
        """By the side of the projection, or None: the plane, and its triangles' UVs and corners."""
        target = self._target
        mesh = self._target.evaluated
        chosen = target.faces_with(material)
        corners = corners_of(mesh, chosen)
        triangles = (corners.cumsum() - 1)[target.triangles(chosen)]
        unwrap = uv_maps.coordinates(mesh, target.unwrap)[corners]
        gap = _GAP / base.density
        planes: dict[int | None, charts.Plane] = {}
        if material.texgan.placement == "BLENDED":
            upright = Euler(target.obj.get(projection.TILT, (0, 0, 0))).to_matrix().to_4x4()
            faces = uv_maps.faces_of(mesh, upright).only(chosen)
            normals = _corner_normals(mesh)[corners] @ np.array(upright)[:3, :3].T
            lay = partial(charts.from_side, faces, normals, angle=material.texgan_adjust.rotation, gap=gap)
            planes = {side: lay(side) for side in range(3)}
        elif uv_maps.NAME in mesh.uv_layers:
            faces = uv_maps.faces_of(mesh, target.obj.matrix_world.to_quaternion().to_matrix().to_4x4()).only(
                chosen
            )
            tile = np.array(material.texgan.tile) * material.texgan_adjust.scale
            lengths = uv_maps.coordinates(mesh, uv_maps.NAME)[corners] * tile
            planes[None] = charts.from_uvs(faces, triangles, lengths, gap, _LEAST_GIRTH / base.density)
        else:
            target.mixtures[material].refuse(f"it is not fitted to {target.obj.name!r}", "Press Refit first")
        kept = {side: triangles[plane.chosen[faces.face[triangles[:, 0]]]] for side, plane in planes.items()}
        return {
            side: (
                replace(plane, rings=plane.rings[faces.face[kept[side][:, 0]]]),
                unwrap[kept[side]],
                kept[side],
            )
            for side, plane in planes.items()
            if len(kept[side])
        }

    def _job(self, generator: Generator) -> api.BakeJob:
        """At the least detail that is as sharp as the texels."""
        job = generator.job
        texels = self._target.layout.density() * self._target.side
        details = generator.info.details
        detail = next((one for one in details if one * generator.density >= 0.9 * texels), details[-1])
        return replace(
            job,
            size=(generator.info.exemplar_size * detail,) * 2,
            detail=detail,
            maps=generator.maps,
            variants=1,
            traits={name: value for name, value in job.traits.items() if not isinstance(value, Path)},
            device=preferences.device(),
        )

    def _charts(
        self,
        plane: charts.Plane,
        uv: Any,
        corners: Any,
        density: float,
        side: int | None,
        maps: dict[str, Any],
    ) -> api.baking.Charts:
        points = plane.points[corners] * (density, -density)
        points[..., 0] += zlib.crc32(f"{self._target.obj.name} {side}".encode()) % _SCATTER
        return api.baking.Charts(
            uv, points, plane.rings, plane.girths * density, maps, self._target.layout.span
        )

    def _swap(self, mixture: Mixture, generator: Generator, side: int | None, path: Path) -> None:
        swapped: dict[Any, Any] = {}
        for node, groups in trees.nodes_in(mixture.material.node_tree):
            tile = getattr(node, "image", None)
            is_ours = "texgan_group" in node.id_data if groups else "texgan" in node
            if tile in generator.images and is_ours and node.get(projection.SIDE) == side:
                if tile not in swapped:
                    swapped[tile] = self._new_image(tile, _Swap(path, generator.images[tile]))
                node.image = swapped[tile]
                node.extension = "EXTEND"
                trees.feed(node.inputs[0], trees.add_node(node.id_data, "UVMap", uv_map=TARGET_MAP))

    def _new_image(self, tile: Any, swap: _Swap) -> Any:
        image = bpy.data.images.new(
            "TexGAN unique", 1, 1, alpha=True, float_buffer=swap.channels[0] == "height"
        )
        image.colorspace_settings.name = tile.colorspace_settings.name
        image.alpha_mode = "CHANNEL_PACKED"
        self._swaps[self._scratch.add(image)] = swap
        return image


def _hide_trait_layers(mixture: Mixture, base: Generator) -> None:
    """The generator draws them now."""
    names = {f"{layer.number} Opacity" for layer in base.trait_layers}
    for node in mixture.material.node_tree.nodes:
        for entry in node.inputs if node.type == "GROUP" else ():
            if entry.name in names:
                entry.default_value = 0


def _corner_normals(mesh: Any) -> Any:
    if hasattr(mesh, "calc_normals_split"):  # before Blender 4.1
        mesh.calc_normals_split()
    return read(mesh.loops, "normal", 3)
