"""Train the models of recipes.toml, one after another. Run it again to go on where it stopped."""

import argparse
import shutil
import sys
import tomllib
from dataclasses import replace
from pathlib import Path

from core.base.errors import unknown
from core.base.records import from_record
from core.cli.console import progress_bar, run_command, say
from core.model.library import checkpoint_of
from core.train.checkpoint import Checkpoint
from core.train.job import TrainJob, Watcher
from core.train.start import train

from .derive_hills import derive_hills
from .derive_snow import derive_snow

DERIVED = Path("out/derived")
_DERIVATIONS = {"snow": derive_snow, "hills": derive_hills}
RECIPES = tomllib.loads(Path(__file__).with_name("recipes.toml").read_text(encoding="utf-8"))


def exemplars_of(name: str, data: Path) -> list[Path]:
    paths = RECIPES[name].get("exemplars", [f"materials/{name}"])
    return [DERIVED / name if path == "derived" else data / path for path in paths]


def jobs_for(name: str, data: Path, out: Path) -> list[TrainJob]:
    """One for each pass: those of the base, then those of its detail stages. Each goes on from the last."""
    if name not in RECIPES:
        raise unknown("recipe", name, RECIPES)
    recipe = RECIPES[name] | {"exemplars": list(map(str, exemplars_of(name, data)))}
    base_minutes, stage_minutes = recipe.pop("minutes"), recipe.pop("stage_minutes", [])
    jobs: list[TrainJob] = []
    for number, minutes in enumerate(base_minutes + stage_minutes):
        earlier = str(jobs[-1].out) if jobs else recipe.get("start", "")
        if number < len(base_minutes):
            options = recipe | {"start": earlier, "detail": 1}
        else:
            options = {"exemplars": recipe["exemplars"], "base": earlier}
            if number == len(base_minutes):  # the passes of the base have dropped the stages of `start`
                options["start"] = recipe.get("start", "")
        model = out / f"pass{number + 1}" / f"{name}.safetensors"
        jobs.append(from_record(TrainJob, options | {"minutes": minutes, "out": str(model), "seed": number}))
    return jobs


def finish(job: TrainJob) -> None:
    if checkpoint_of(job.out).exists():
        left = job.minutes - Checkpoint.read(checkpoint_of(job.out)).seconds / 60
        if left < 0.5:
            return
        job = replace(job, minutes=round(left, 1), resume=True)
    with progress_bar(f"{job.out.stem}, {job.out.parent.name}") as report:
        train(job, Watcher(report, say))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that the recipes' exemplars are in")
    parser.add_argument("names", nargs="*", default=list(RECIPES))
    parser.add_argument("--out", type=Path, default=Path("out/weights"))
    options = parser.parse_args()
    for name in options.names:
        if name in _DERIVATIONS:
            _DERIVATIONS[name](options.data, DERIVED / name)
        for job in jobs_for(name, options.data, options.out):
            finish(job)
        shutil.copy(job.out, options.out)
    return 0


if __name__ == "__main__":
    sys.exit(run_command(main))
