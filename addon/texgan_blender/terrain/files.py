"""A terrain's job for an export, with the pictures and meshes that it needs written beside it."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import bpy

from ..data import images
from ..engine import api
from . import masks, record

writers: list[Callable[[bpy.types.Object, api.TerrainJob], api.TerrainJob]] = []
"""Higher folders add theirs here. Each writes files into the job's folder, and names them in the job."""


def job_for_export(obj: bpy.types.Object, folder: Path) -> api.TerrainJob:
    job = replace(
        record.exported(obj, bpy.context.scene.texgan_terrain), out=folder, name=api.safe_name(obj.name)
    )
    paths = {}
    for key, image in masks.pictures_of(obj).items():
        suffix = "source" if key == masks.GUIDE else f"{api.safe_name(key)}_source"
        paths[key] = images.save_for_engine(image, folder / f"{job.name}_{suffix}.npy")
    job = masks.with_paths(job, paths)
    for write in writers:
        job = write(obj, job)
    return job
