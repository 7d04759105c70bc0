"""Making and updating the materials that hold a bake."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy

from .. import compat
from ..data import images
from ..data.tree import drop, tagged, take_back
from ..data.units import metres_per_unit
from ..engine import api
from ..models import gallery
from ..placement import fitting
from . import jobs, nodes, originals, record
from .record import is_ours as is_ours

_LARGEST_SHOWN = 8192
_PREVIEW_SIDE = 2048
_UNKNOWN_METRES = 2.0  # taken for the exemplar of a model whose real size is unknown


def new_material(name: str) -> Any:
    material = bpy.data.materials.new(name)
    compat.displace_without_bump(material)
    return material


def shown(job: record.AnyJob) -> record.AnyJob:
    """The job, with previews if Blender cannot show its own files: they are too large, split or packed."""
    variants = job.variants if isinstance(job, api.BakeJob) else 1
    side = max(job.window or job.size) * api.atlas_shape(variants)[1]
    apart = variants > 1 and not (isinstance(job, api.BakeJob) and job.atlas)
    if side > _LARGEST_SHOWN or apart or job.tile or job.udim or job.preset != "none" or job.format == "r16":
        return replace(job, preview=job.preview or _PREVIEW_SIDE)
    return job


def load_maps(files: Mapping[str, str], pack: bool, names: Iterable[str] = record.MAPS) -> dict[str, Any]:
    """A bake's previews if it has them, and else its maps."""
    prefix = "preview_" if any(key.startswith("preview_") for key in files) else ""
    return {
        name: images.load_map(Path(files[prefix + name]), name, pack)
        for name in names
        if prefix + name in files
    }


def life_size(context: bpy.types.Context, job: api.BakeJob, info: api.ModelInfo) -> tuple[float, float]:
    """The width and height of one tile, in the scene's units."""
    pixel = (info.metres or _UNKNOWN_METRES) / (info.exemplar_size * job.detail)
    pixel /= metres_per_unit(context.scene)
    return job.size[0] * pixel, job.size[1] * pixel


def fill(
    material: bpy.types.Material,
    job: api.BakeJob,
    info: api.ModelInfo,
    maps: Mapping[str, Any],
    extent: float,
) -> None:
    """Give a material a bake. `extent` is the width that one tile covers; `maps` have no adjustments."""
    made = material.texgan
    is_another_model = made.model != Path(job.model).stem
    made.version = record.VERSION
    made.model = Path(job.model).stem
    made.seed = min(job.seed, 2**31 - 1)
    stored = job.with_pictures(lambda path: Path(path.name))  # a .blend is shared, and folders are private
    stored = replace(stored, model=made.model, out=Path(), adjust=api.Adjustments())
    made.job = json.dumps(api.to_record(stored))
    made.variants = job.variants
    made.grain = info.grain or ""
    _measure(material, job, info, extent)
    originals.restore(material)
    nodes.wire(material, maps)
    for image in maps.values():
        if image.packed_file:
            images.pack_in(image, f"//textures/{images.file_name(image)}")
    fitting.follow(material)
    if is_another_model and made.grain and not made.along_parts:
        made.along_parts = True


def _measure(material: bpy.types.Material, job: api.BakeJob, info: api.ModelInfo, extent: float) -> None:
    pixel = extent / job.size[0]
    material.texgan.tile = (extent, pixel * job.size[1])
    material.texgan.relief = pixel * info.relief * job.detail


def follow_sliders(material: bpy.types.Material) -> None:
    nodes.read_version_1(material)
    originals.restore(material)
    nodes.update(material)
    fitting.follow(material)


def rewire(material: bpy.types.Material) -> None:
    """Rebuild the material's nodes after a change to its record."""
    originals.restore(material)
    nodes.wire(material, nodes.images_of(material))


def place(context: bpy.types.Context, material: bpy.types.Material, placement: str) -> None:
    """Change the material's placement. Its objects have to be fitted afterwards."""
    made = material.texgan
    tree = material.node_tree
    if made.placement == "TILE":
        job = job_of(material)
        info = gallery.entries()[job.model].info
        nodes.read_version_1(material)
        _measure(material, job, info, life_size(context, job, info)[0])
        made.laid = fitting.world_to_tile(material).ravel()
        for node in filter(None, (tagged(tree, "mapping"), tagged(tree, "height.adapter"))):
            take_back(node, "Scale")
        if (shade := tagged(tree, "shade")) and shade.inputs[1].is_linked:  # which costs FBX the colour
            for reader in [link.to_socket for link in shade.outputs[0].links]:
                tree.links.new(shade.inputs[1].links[0].from_socket, reader)
            drop(tree, "shade")
    made.placement = placement
    rewire(material)


def copy(material: bpy.types.Material) -> Any:
    twin = material.copy()
    twin.use_fake_user = False
    twin.asset_clear()
    return twin


def keep(material: bpy.types.Material) -> str:
    """Blender does not save a material that nothing uses. Returns what the user is told."""
    if material.users > material.use_fake_user or material.library:
        return ""
    material.use_fake_user = True
    return f"{material.name!r} was replaced, and stays in the file."


def placements_in_words(some: Iterable[Any]) -> str:
    found = dict.fromkeys(material.texgan.placement for material in some if is_ours(material))
    words = [record.PLACEMENTS[key][0] for key in found if key in record.LIFE_SIZE]
    return f"Placement: {', '.join(words)}." if words else ""


def info_of(material: bpy.types.Material) -> api.ModelInfo | None:
    entry = gallery.entries().get(material.texgan.model)
    return entry.info if entry else None


def job_of(material: bpy.types.Material) -> api.BakeJob:
    job = record.stored_job(api.BakeJob, material.name, material.texgan, record.VERSION)
    return replace(job, adjust=record.adjustments_of(material))


def runnable_job(material: bpy.types.Material, stem: Path) -> api.BakeJob:
    """`job_of`, with its mask and trait maps saved under names that begin with `stem`."""
    made = material.texgan
    return jobs.with_pictures(job_of(material), made.mask, record.images_in(made.trait_maps), stem)


def keep_pictures(material: bpy.types.Material, mask: Any, trait_maps: Mapping[str, Any]) -> None:
    """Store the images that its job was made from."""
    material.texgan.mask = mask
    record.store_images(material.texgan.trait_maps, dict(trait_maps))
    for image in filter(None, (mask, *trait_maps.values())):
        images.pack_in(image)
