"""What the commands that bake have in common."""

import argparse
from pathlib import Path
from typing import TypeAlias, TypeVar, get_args

from ...base.errors import TexganError
from ...export.engines.presets import PresetName
from ...export.writers.sheet import Format
from ...inference.backends.choose import Backend
from ...inference.surface import Wrap
from ...jobs.bake import bake
from ...jobs.job import Job, parse_origin, parse_size
from ...jobs.material import BakeJob
from ...jobs.record import read_record
from ...jobs.terrain import TerrainJob
from ..console import Parser, progress_bar, say

Commands: TypeAlias = "argparse._SubParsersAction[Parser]"
AnyJob = TypeVar("AnyJob", BakeJob, TerrainJob)


def names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(",") if name.strip())


def add_job_options(parser: argparse.ArgumentParser, wrap: str) -> None:
    add = parser.add_argument
    add("model", help="a model's name or file, or the .json of a bake to repeat")
    add("--out", type=Path, metavar="DIR", help="the folder for the maps (default: out)")
    add("--size", type=parse_size, help="like 2048, 2k or 2048x1024 (default: 1024)")
    add("--seed", type=int, help="another seed gives another layout (default: 0)")
    add("--maps", type=names, help="like color,normal (default: all that the model has)")
    add("--wrap", type=str.lower, choices=get_args(Wrap), help=f"the seamless axes (default: {wrap})")
    add("--name", help="what the files' names start with (default: the model's)")
    add = parser.add_argument_group("files").add_argument
    add("--format", type=str.lower, choices=get_args(Format), help="(default: png)")
    add("--preset", type=str.lower, choices=get_args(PresetName), help="the engine that the files are for")
    add("--tile", type=lambda text: parse_size(text)[0], help="a set of files of this side, in place of one")
    add("--udim", action="store_true", help="number the set's files as UDIM tiles")
    add("--origin", type=parse_origin, metavar="X,Y", help="bake the endless plane from this pixel on")
    add("--window", type=parse_size, help="the size of that part (default: --size)")
    add("--preview", type=lambda text: parse_size(text)[0], metavar="SIDE", help="also write shrunk copies")
    add = parser.add_argument_group("computing").add_argument
    add("--backend", type=str.lower, choices=get_args(Backend), help="(default: the quickest here)")
    add("--device", help="cpu, mps, cuda, cuda:N or webgpu (default: the best)")
    add("--chunk", type=int, help="the side of the pieces that are made at a time")
    add("--scheduler", metavar="ADDRESS", help="spread the work over this Dask cluster")


def starting_job(kind: type[AnyJob], model: str) -> AnyJob:
    if not model.lower().endswith(".json"):
        return kind(model, Path("out"))
    job = read_record(Path(model))
    if not isinstance(job, kind):
        other = "terrain" if kind is BakeJob else "bake"
        raise TexganError(f"{model} is a record of the other kind. Repeat it with `{other}`.")
    return job


def bake_aloud(job: Job, scheduler: str | None = None) -> None:
    with progress_bar(f"Baking {job.name or Path(job.model).stem}") as report:
        baked = bake(job, report, say, scheduler=scheduler)
    print(*baked.files.values(), sep="\n")
