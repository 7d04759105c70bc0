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

RECIPES = tomllib.loads(Path(__file__).with_name("recipes.toml").read_text(encoding="utf-8"))


def exemplars_of(name: str, data: Path) -> list[Path]:
    return [data / path for path in RECIPES[name].get("exemplars", [f"materials/{name}"])]


def jobs_for(name: str, data: Path, out: Path) -> list[TrainJob]:
    """One for each pass. Each starts from the model of the one before."""
    if name not in RECIPES:
        raise unknown("recipe", name, RECIPES)
    options = RECIPES[name] | {"exemplars": list(map(str, exemplars_of(name, data))), "start": ""}
    jobs = []
    for number, minutes in enumerate(RECIPES[name]["minutes"]):
        model = str(out / f"pass{number + 1}" / f"{name}.safetensors")
        jobs.append(from_record(TrainJob, options | {"minutes": minutes, "out": model, "seed": number}))
        options["start"] = model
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
        for job in jobs_for(name, options.data, options.out):
            finish(job)
        shutil.copy(job.out, options.out)
    return 0


if __name__ == "__main__":
    sys.exit(run_command(main))
