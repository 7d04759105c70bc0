"""What the commands that estimate relief have in common: their flags, and writing a picture's maps."""

import argparse
from pathlib import Path
from typing import get_args

from ..base.files import reading
from ..base.progress import Notify
from ..jobs.ready_maps import write_maps
from ..material.relief.options import SURFACES, Method
from ..material.relief.photo import MapsJob, maps_of_picture
from ..readers.exemplar.load import Exemplar


def add_relief_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("relief, for a picture that has neither heights nor normals").add_argument
    add(
        "--surface",
        type=str.lower,
        choices=SURFACES,
        help="sets depth, roughness and metalness (default: stone)",
    )
    add("--invert", action="store_true", help="make hollows of the bumps, and bumps of the hollows")
    add("--coarse", type=float, metavar="N", help="the strength of stones, joints and folds (default: 1)")
    add("--fine", type=float, metavar="N", help="the strength of their grain (default: 1)")
    add(
        "--estimate",
        type=str.lower,
        choices=get_args(Method),
        help="brightness takes dark for deep (default: learnt)",
    )


def write_photo_maps(job: MapsJob, notify: Notify) -> tuple[Exemplar, dict[str, Path]]:
    """The maps, and their files by key."""
    photo = job.photo.expanduser()
    made = maps_of_picture(job, notify)
    with reading([photo]):
        return made, write_maps(
            made.maps, job.out.expanduser(), job.name or photo.stem, job.preset, job.format
        )
