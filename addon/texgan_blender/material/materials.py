"""Making and updating the materials that hold a bake."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy

from .. import compat
from ..data import images
from ..engine import api
from . import nodes, settings

_LARGEST_SHOWN, _PREVIEW_SIDE = 8192, 2048


def is_ours(material: Any) -> bool:
    return bool(material and material.texgan.version and not material.library)


def new_material(name: str) -> Any:
    material = bpy.data.materials.new(name)
    compat.displace_without_bump(material)
    return material


def shown(job: settings.AnyJob) -> settings.AnyJob:
    """The job, with previews if Blender cannot show its own files: they are too large, split or packed."""
    variants = job.variants if isinstance(job, api.BakeJob) else 1
    side = max(job.window or job.size) * api.atlas_shape(variants)[1]
    apart = variants > 1 and not (isinstance(job, api.BakeJob) and job.atlas)
    if side > _LARGEST_SHOWN or apart or job.tile or job.udim or job.preset != "none" or job.format == "r16":
        return replace(job, preview=job.preview or _PREVIEW_SIDE)
    return job


def load_maps(files: Mapping[str, str], pack: bool) -> dict[str, Any]:
    """A bake's previews if it has them, and else its maps."""
    prefix = "preview_" if any(key.startswith("preview_") for key in files) else ""
    return {
        name: images.load_map(Path(files[prefix + name]), name, pack)
        for name in settings.MAPS
        if prefix + name in files
    }


def fill(
    material: Any, job: api.BakeJob, info: api.ModelInfo, files: Mapping[str, str], extent: float, pack: bool
) -> None:
    """`extent` is the width that one tile covers, in the object's units."""
    loaded = load_maps(files, pack)
    width, height = job.size
    nodes.wire(material, loaded, width / height, info.relief * extent / width, job.variants)
    record = material.texgan
    record.version, record.model, record.seed = (
        settings.VERSION,
        Path(job.model).stem,
        min(job.seed, 2**31 - 1),
    )
    mask = job.blend.mask and Path(job.blend.mask.name)  # a .blend is shared, and folders are private
    record.job = json.dumps(
        api.to_record(replace(job, model=record.model, out=Path(), blend=replace(job.blend, mask=mask)))
    )


def job_of(material: Any) -> api.BakeJob:
    return settings.stored_job(api.BakeJob, material.name, material.texgan, settings.VERSION)
