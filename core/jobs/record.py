"""The <name>.json beside a bake, from which it can be repeated. For a terrain it also holds the edits."""

import json
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..base.errors import TexganError
from ..base.files import path_beside, read_text, write_text
from ..base.records import from_record, to_record
from ..base.versions import check_version
from ..inference.surface import Surface
from ..model.model import ModelInfo
from .job import Job
from .material import BakeJob
from .terrain import TerrainJob

VERSION = 3
_KINDS: dict[str, type[BakeJob | TerrainJob]] = {"texgan-bake": BakeJob, "texgan-terrain": TerrainJob}
_MAX_BYTES = 64 << 20


def write_record(
    path: Path, job: Job, info: ModelInfo, surface: Surface, files: dict[str, Path], facts: dict[str, Any]
) -> None:
    """`facts` are those that only one kind of job has."""
    common = {
        "files": {name: file.name for name, file in files.items()},
        "estimated": [name for name in info.estimated if name in surface.map_names],
        "metres_per_pixel": surface.metres_per_pixel or None,
        "credit": info.credit,
    }
    write_job(path, job, common | facts)


def write_job(path: Path, job: Job, facts: dict[str, Any] | None = None) -> None:
    """Files in the record's own folder are named without it, so that the folder can be moved."""

    def portable(file: Path) -> Path:
        file = file.expanduser().resolve()
        return Path(file.name) if file.parent == path.parent.resolve() else file

    kind = next(name for name, kind in _KINDS.items() if isinstance(job, kind))
    stored = to_record(replace(job.with_files(portable), out=Path()))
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
    return replace(job.with_files(partial(path_beside, path)), out=path.parent)
