"""What a .blend stores on a terrain's object: its job, and how its mesh stands to its maps."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeGuard

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    IntVectorProperty,
    PointerProperty,
    StringProperty,
)

from ..engine import api
from ..material import settings
from ..material.record import stored_job
from ..models import gallery
from . import guides, masks

VERSION = 3
_MODEL, _RELEASED_MODEL = "alpine_2", "mountains"


def entry_of(chosen: Any) -> gallery.Entry:
    """The panel's model. A file of version 1 names none if it used the default of that time."""
    released = not chosen.model_name and any(obj.texgan.version == 1 for obj in bpy.data.objects)
    return gallery.entry_for(chosen.model_name or (_RELEASED_MODEL if released else _MODEL), terrain=True)


class TerrainMask(bpy.types.PropertyGroup):
    """Its name is a key of `masks.py`."""

    image: PointerProperty(
        name="Mask", description="A grey picture of the whole terrain", type=bpy.types.Image
    )


class TerrainRecord(bpy.types.PropertyGroup):
    version: IntProperty(description="Of this record; 0 on an object that is no terrain of ours")
    model: StringProperty(name="Model")
    job: StringProperty(description="The whole job with its strokes, as JSON")
    guide: PointerProperty(type=bpy.types.Image)
    masks: CollectionProperty(type=TerrainMask)
    finished: BoolProperty(description="Whether the images showed all of the job when they were last stored")
    heights: FloatVectorProperty(description="The metres at 0 and at 1 of its height map", size=2)
    unit: FloatProperty(description="The metres in one unit of its mesh", default=1, min=1e-9)
    vertices: IntVectorProperty(
        description="The rows and columns of a mesh that holds its own heights", size=2
    )


def is_terrain(obj: bpy.types.Object | None) -> TypeGuard[bpy.types.Object]:
    return bool(obj and obj.texgan.version and not obj.library)


def job_from(chosen: Any) -> api.TerrainJob:
    """The job that the panel describes."""
    entry = entry_of(chosen)
    stored = {
        "model": entry.name,
        "out": ".",
        "size": [chosen.width, chosen.height],
        "seed": chosen.seed,
        "wrap": settings.wrap_of(chosen),
        "follow": round(chosen.follow, 4),
        "rounds": chosen.rounds,
        "metres": chosen.metres,
    }
    if "height" in entry.info.maps:
        stored |= {
            "relief": chosen.relief,
            "sea": chosen.sea if chosen.use_sea else None,
            "drain": {"on": True, "off": False}.get(chosen.drain),
        }
    if api.terrain.land_of(entry.info).sketched:
        stored |= {
            "erosion": rounded(chosen.erosion),
            "rivers": rounded(chosen.rivers),
            "snow_line": chosen.snow_line if chosen.use_snow_line else None,
            "tree_line": chosen.tree_line if chosen.use_tree_line else None,
            "scatter": chosen.scatter,
        }
    return guides.with_scale(api.from_record(api.TerrainJob, stored), chosen.guide, entry.info)


def rounded(value: Any) -> Any:
    """A property's number, or its range in order, without the noise of 32-bit floats."""
    return (
        round(value, 4) if isinstance(value, int | float) else tuple(sorted(round(one, 4) for one in value))
    )


def job_of(obj: bpy.types.Object) -> api.TerrainJob:
    """The job that a terrain stores. Panels ask many times a second, so the last one is cached."""
    global _last
    key = (obj.texgan.version, obj.texgan.job)
    if not _last or _last[0] != key or _last[1].model not in gallery.entries():
        _last = key, stored_job(api.TerrainJob, obj.name, obj.texgan, VERSION)
    for layer in _last[1].layers:
        if layer.material and layer.material not in gallery.entries():
            raise api.TexganError(f"The material {layer.material!r} is not in the gallery. Import it first.")
    return _last[1]


_last: tuple[tuple[int, str], api.TerrainJob] | None = None


def exported(obj: bpy.types.Object, chosen: Any) -> api.TerrainJob:
    """The terrain's job, at the size that the object has in the world."""
    x, y, z = (float(f"{abs(factor):.6g}") for factor in obj.matrix_world.to_scale())
    return replace(job_of(obj), scale=(x, y, z), triangles=chosen.triangles)


def info_of(obj: bpy.types.Object) -> api.ModelInfo:
    return gallery.entries()[job_of(obj).model].info


def layers_of(obj: bpy.types.Object) -> tuple[api.terrain.Layer, ...]:
    """The terrain's layers, with the land's own values where the user has given none."""
    return api.terrain.layers_of(info_of(obj), job_of(obj).layers)


def measures_of(job: api.TerrainJob, info: api.ModelInfo) -> api.terrain.Measures:
    """The terrain's size in metres. A model that has no scale gives a picture two metres wide."""
    metres = job.metres or (0 if info.metres else 2)
    return api.terrain.measures_of(info, job.size, metres, job.relief, job.wrap, job.guide_heights)


def store(obj: bpy.types.Object, job: api.TerrainJob) -> None:
    """Models are stored by name, and pictures as images beside the job, so that a .blend names no file."""
    job = masks.with_paths(job.with_files(lambda file: Path(file.name.removesuffix(".safetensors"))), {})
    obj.texgan.version = VERSION
    obj.texgan.model = Path(job.model).name
    obj.texgan.job = json.dumps(api.to_record(replace(job, model=obj.texgan.model, out=Path())))


def attach() -> None:
    bpy.types.Object.texgan = PointerProperty(type=TerrainRecord)


def detach() -> None:
    del bpy.types.Object.texgan


CLASSES = (TerrainMask, TerrainRecord)
