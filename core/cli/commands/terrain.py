"""`terrain`: a terrain's maps."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...inference.surface import MIN_SIDE
from ...jobs.terrain import TRIANGLES, TerrainJob
from ...model.file import read_info
from ...model.library import find_model
from ...terrain.lands import land_of
from ...terrain.options import EROSION, FOLLOW, RIVERS, ROUNDS
from ...terrain.places import read_place
from .shared import Commands, add_job_options, bake_aloud, starting_job


def add_to(commands: Commands) -> None:
    land = commands.add_parser("terrain", help="write a terrain's maps", argument_default=argparse.SUPPRESS)
    add_job_options(land, "none")
    land.add_argument("--guide", type=Path, help="a height sketch or a painted map (default: a random one)")
    land.add_argument(
        "--follow", type=float, help=f"how closely the guide is followed, 0 to 1 (default: {FOLLOW})"
    )
    land.add_argument("--rounds", type=int, help=f"how often the tiles are refined (default: {ROUNDS})")
    land.add_argument(
        "--metres", type=float, help="the map's width in the world (default: the model's scale)"
    )
    land.add_argument(
        "--relief", type=float, metavar="METRES", help="from the lowest point, then at 0, to the highest"
    )
    land.add_argument("--sea", type=float, metavar="METRES", help="the sea's level (default: no sea)")
    land.add_argument(
        "--drain",
        action=argparse.BooleanOptionalAction,
        help="cut valleys to the edge, the sea or a lake (default: on for models of real scale)",
    )
    land.add_argument(
        "--scatter", action=argparse.BooleanOptionalAction, help="also place trees, shrubs and rocks"
    )
    land.add_argument("--triangles", type=int, help=f"the most in a glTF mesh (default: {TRIANGLES})")
    new = land.add_argument_group("for alpine_2, hills, island and mesas")
    new.add_argument("--erosion", type=float, help=f"how eroded the land is, 0 to 1 (default: {EROSION})")
    new.add_argument(
        "--rivers", type=float, help=f"their density, from 0 for a dry land to 1 (default: {RIVERS})"
    )
    new.add_argument("--snow-line", type=float, metavar="METRES", help="snow lies above it")
    new.add_argument("--tree-line", type=float, metavar="METRES", help="woods grow below it")
    new.add_argument(
        "--guide-heights",
        type=float,
        nargs=2,
        metavar=("BLACK", "WHITE"),
        help="the guide's true heights in metres",
    )
    land.set_defaults(run=_terrain)


def _terrain(model: str, scheduler: str | None = None, **options: Any) -> int:
    if "guide_heights" in options:
        options["guide_heights"] = tuple(options["guide_heights"])
    job = replace(starting_job(TerrainJob, model), **options)
    if "guide" in options and "size" not in options and not model.lower().endswith(".json"):
        job = _in_proportion(job)
    bake_aloud(job, scheduler)
    return 0


def _in_proportion(job: TerrainJob) -> TerrainJob:
    """With the shape of its guide, if that is a real place and the land keeps to it."""
    info = read_info(find_model(job.model))
    place = read_place(job.guide) if job.guide and info.tiles and land_of(info).sketched else None
    if not place:
        return job
    width, height = (max(MIN_SIDE, round(max(job.size) * side / max(place.metres))) for side in place.metres)
    return replace(job, size=(width, height))
