"""`maps`: height, normal, roughness and occlusion for a picture as it lies."""

import argparse
from pathlib import Path
from typing import Any, get_args

from ...export.engines.presets import PresetName
from ...export.writers.sheet import Format
from ...material.relief.photo import MapsJob
from ..console import say
from ..photo_maps import add_relief_options, write_photo_maps
from .shared import Commands


def add_to(commands: Commands) -> None:
    parser = commands.add_parser(
        "maps", help="estimate all the maps of a photo, as it lies", argument_default=argparse.SUPPRESS
    )
    add = parser.add_argument
    add("photo", type=Path, help="a photo or a colour map")
    add("--out", type=Path, metavar="DIR", help="the folder for the maps (default: out)")
    add("--name", help="what the files' names start with (default: the photo's)")
    add("--format", type=str.lower, choices=get_args(Format), help="(default: png)")
    add("--preset", type=str.lower, choices=get_args(PresetName), help="the engine that the files are for")
    add("--keep-lighting", action="store_true", help="leave the colour exactly as it is")
    add("--device", help="cpu or webgpu (default: the best)")
    add_relief_options(parser)
    parser.set_defaults(run=_maps)


def _maps(**options: Any) -> int:
    made, files = write_photo_maps(MapsJob(**options), say)
    say(f"{made.name}: the height map's range is {made.relief / made.shape[1]:.2%} of the picture's width.")
    print(*files.values(), sep="\n")
    return 0
