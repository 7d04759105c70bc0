"""`batch`: a job file, without Blender."""

from pathlib import Path

from ...base.errors import TexganError
from ...base.files import reading
from ...jobs.batch import read_batch
from ..console import USER_ERROR, say
from .shared import Commands, bake_aloud


def add_to(commands: Commands) -> None:
    batch = commands.add_parser("batch", help="bake a job file, without Blender")
    batch.add_argument("jobs", type=Path, help="like examples/jobs.toml")
    batch.set_defaults(run=_batch)


def _batch(jobs: Path) -> int:
    batch = read_batch(jobs)
    faults = list(batch.faults)
    for job in batch.jobs:
        try:
            with reading(batch.inputs):
                bake_aloud(job)
        except TexganError as error:
            faults.append(f"{job.name}: {error}")
    for fault in faults:
        say(f"error: {fault}")
    return USER_ERROR if faults else 0
