"""The <name>.json beside a bake, from which it can be repeated. For a terrain it also holds the edits."""

import json
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..base.errors import TexganError
from ..base.files import path_beside, read_text, write_text
from ..base.plane import Window
from ..base.records import from_record, to_record
from ..base.versions import check_version
from ..export.engines.scale import import_settings
from ..inference.surface import Surface
from ..maps.kinds import SPLAT_NAMES
from ..material.texture import Texture
from ..model.library import is_path
from ..model.model import ModelInfo
from ..terrain.terrain import Terrain
from .job import Job
from .material import BakeJob
from .terrain import TerrainJob

VERSION = 2
_KINDS: dict[str, type[BakeJob | TerrainJob]] = {"texgan-bake": BakeJob, "texgan-terrain": TerrainJob}
_MAX_BYTES = 64 << 20


def import_settings_of(job: Job, surface: Surface, part: Window) -> dict[str, str]:
    if not isinstance(surface, Terrain) or "height" not in surface.map_names:
        return {}
    pixel = (surface.metres_per_pixel, surface.metres_per_row)
    return import_settings(job.preset, (part.width, part.height), pixel, surface.heights)


def write_record(
    path: Path, job: Job, info: ModelInfo, surface: Surface, files: dict[str, Path], settings: dict[str, str]
) -> None:
    facts: dict[str, Any] = {
        "files": {name: file.name for name, file in files.items()},
        "estimated": [name for name in info.estimated if name in surface.map_names],
        "metres_per_pixel": surface.metres_per_pixel or None,
        "credit": info.credit,
    }
    if isinstance(surface, Texture):
        facts["relief_pixels"] = surface.relief_pixels
    elif isinstance(surface, Terrain) and "height" in info.maps:
        facts |= {"height_range_metres": surface.heights, "import": settings}
        if {"splat", "control"} & set(surface.map_names):
            materials = (Path(layer.material or "").stem for layer in surface.layers)
            facts["layers"] = dict(zip(SPLAT_NAMES, materials, strict=True))
    write_job(path, job, facts)


def write_job(path: Path, job: Job, facts: dict[str, Any] | None = None) -> None:
    """Files in the record's own folder are named without it, so that the folder can be moved."""

    def portable(file: Path) -> Path:
        file = file.expanduser().resolve()
        return Path(file.name) if file.parent == path.parent.resolve() else file

    job = replace(job, out=Path(), model=str(portable(Path(job.model))) if is_path(job.model) else job.model)
    job = job.with_layer_files(portable) if isinstance(job, TerrainJob) else job
    kind = next(name for name, kind in _KINDS.items() if isinstance(job, kind))
    stored = to_record(job.with_picture(portable(job.picture)) if job.picture else job)
    write_text(
        path,
        json.dumps({"format": kind, "version": VERSION, **(facts or {}), "job": stored}, indent=2) + "\n",
    )


def read_record(path: Path) -> BakeJob | TerrainJob:
    """The job of an earlier bake. Its output folder is the one that holds the record."""
    try:
        record = json.loads(read_text(path, _MAX_BYTES))
        kind, stored = _KINDS[record["format"]], record["job"]
        version = record["version"]
    except json.JSONDecodeError as error:
        raise TexganError(
            f"{path}, line {error.lineno}, is not valid JSON ({error.msg}). "
            "Correct it there, or give the .json that lies beside the maps."
        ) from error
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise TexganError(
            f"{path} is not the record of a bake. Give the .json that lies beside the maps."
        ) from error
    check_version(version, VERSION, path)
    job: BakeJob | TerrainJob = from_record(kind, stored, "job")
    job = replace(
        job,
        out=path.parent,
        model=str(path_beside(path, Path(job.model))) if is_path(job.model) else job.model,
    )
    job = job.with_layer_files(partial(path_beside, path)) if isinstance(job, TerrainJob) else job
    return job.with_picture(path_beside(path, job.picture)) if job.picture else job
