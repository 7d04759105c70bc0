"""Job files: TOML that lists models x seeds x sizes. See docs/command-line.md."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from ..base.errors import TexganError
from ..base.files import path_beside, safe_name
from ..base.records import from_record, to_record
from ..base.versions import check_version
from ..inference.field.blend import Blend
from ..material.adjust.adjustments import SLIDERS, parse_tint
from .job import Job, parse_origin, parse_size
from .material import BakeJob
from .record import read_record
from .terrain import TerrainJob
from .toml_file import TomlFile, read_toml

VERSION = 2
MAX_JOBS = 10_000
_PLURALS = {"models": "model", "seeds": "seed", "sizes": "size"}
_BLEND_KEYS = tuple(field.name for field in fields(Blend))
_KINDS: dict[str, type[BakeJob | TerrainJob]] = {"job": BakeJob, "terrain": TerrainJob}
_KEYS = {
    table: (
        *_PLURALS,
        *(field.name for field in fields(kind) if field.name not in ("out", "blend", "adjust")),
    )
    + ((*_BLEND_KEYS, *SLIDERS) if kind is BakeJob else ("file",))
    for table, kind in _KINDS.items()
}


@dataclass(frozen=True)
class Batch:
    out: Path
    jobs: list[Job]
    faults: list[str]  # a line for each job that could not be understood; the others still stand
    inputs: tuple[Path, ...] = ()  # the job file, and the terrain files that it names


def read_batch(path: Path) -> Batch:
    """Relative paths in the file start from its own folder. A bake's .json is a batch of one."""
    if path.suffix.lower() == ".json":
        job = read_record(path)
        return Batch(path.parent, [replace(job, name=job.name or path.stem)], [])
    file = read_toml(path)
    table = file.keyed(
        file.table, dict.fromkeys(("version", "out", *_KINDS, *_KEYS["job"], *_KEYS["terrain"]))
    )
    check_version(table.pop("version", VERSION), VERSION, path)
    folder = path_beside(path, from_record(Path, table.pop("out", "out"), "out"))
    entries = [(kind, entry) for kind in _KINDS for entry in _listed(table.pop(kind, []))]
    if not entries or not all(isinstance(entry, dict) for _, entry in entries):
        raise TexganError(f'{path} lists no job. Add a [[job]] table with a line like model = "bricks".')
    jobs: dict[str, Job] = {}
    faults: list[str] = []
    for number, (kind, entry) in enumerate(entries, 1):
        for made in _jobs(file, kind, table, entry, MAX_JOBS - len(jobs) - len(faults)):
            if isinstance(made, TexganError):
                faults.append(f"Job {number}: {made}")
                continue
            name, count = made.name, 1
            while name.casefold() in jobs:
                count += 1
                name = f"{made.name}_{count}"
            jobs[name.casefold()] = replace(made, name=name, out=folder / name)
    named = (
        value
        for _, entry in entries
        for key, value in (table | entry).items()
        if key.strip().lower() == "file"
    )
    inputs = (path, *(path.parent / name.replace("\\", "/") for name in named if isinstance(name, str)))
    return Batch(folder, list(jobs.values()), list(dict.fromkeys(faults)), inputs)


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _jobs(
    file: TomlFile, kind: str, shared: dict[str, Any], entry: dict[str, Any], room: int
) -> Iterator[Job | TexganError]:
    try:
        typed = [(key, value) for key, value in shared.items() if key in _KEYS[kind]]
        options = {
            _PLURALS.get(key, key): value for key, value in (*typed, *file.keyed(entry, _KEYS[kind]).items())
        }
        options = _saved_terrain(file.path, options.pop("file")) | options if "file" in options else options
        models, seeds, sizes = (
            _listed(options.get(key, usual)) for key, usual in (("model", []), ("seed", 0), ("size", 1024))
        )
        if not 0 < len(models) * len(seeds) * len(sizes) <= room:
            raise TexganError(
                f"A job needs at least one model, seed and size, and a file at most {MAX_JOBS} bakes in all."
            )
    except TexganError as error:
        yield error
        return
    for model, seed, size in product(models, seeds, sizes):
        try:
            yield _job(_KINDS[kind], options | {"model": model, "seed": seed, "size": size}, file.path)
        except TexganError as error:
            yield error


def _saved_terrain(file: Path, named: object) -> dict[str, Any]:
    job = read_record(path_beside(file, from_record(Path, named, "file")))
    if not isinstance(job, TerrainJob):
        raise TexganError(f"{named} is a material's record. Name a terrain file.")
    return dict(to_record(job)) | {"size": "{}x{}".format(*job.size)}


def _job(kind: type[BakeJob | TerrainJob], options: dict[str, Any], file: Path) -> Job:
    record = {key: _as_typed(key, value) for key, value in options.items()} | {"out": "."}
    if kind is BakeJob:
        blend = {key: record.pop(key) for key in _BLEND_KEYS if key in record}
        record["blend"] = ({"layout": "mask"} if "mask" in blend else {}) | blend
        record["adjust"] = {key: record.pop(key) for key in SLIDERS if key in record}
    job: Job = from_record(kind, record, "the job")
    job = job.with_files(partial(path_beside, file))
    model = job.model.strip()
    name = safe_name(
        f"{safe_name(job.name or Path(model).stem)[:100]}_{job.size[0]}x{job.size[1]}_s{job.seed}"
    )
    return replace(job, model=model, name=name)


def _as_typed(key: str, value: Any) -> Any:
    """Whatever the command line takes for an option, a job file takes too."""
    if key == "size" or (key == "window" and isinstance(value, str | int)):
        return parse_size(str(value))
    if key in ("maps", "looks") and isinstance(value, str):
        return [name.strip() for name in value.split(",")]
    if not isinstance(value, str):
        return value
    if key == "tint":
        return parse_tint(value)
    if key in ("tile", "preview"):
        return parse_size(value)[0]
    return parse_origin(value) if key == "origin" else value
