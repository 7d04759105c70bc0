"""`bake`: a material's maps."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from ...inference.field.blend import Layout
from ...jobs.material import BakeJob
from ...material.adjust.adjustments import SLIDERS, parse_tint
from ...material.traits.values import parse_trait
from .shared import Commands, add_job_options, bake_aloud, names, starting_job

_BLEND_OPTIONS = ("looks", "layout", "cells", "mask", "pattern")


def add_to(commands: Commands) -> None:
    one = commands.add_parser("bake", help="write a material's maps", argument_default=argparse.SUPPRESS)
    add_job_options(one, "xy")
    one.add_argument(
        "--detail",
        type=int,
        metavar="1|2|4",
        help="that many times the pixels a metre, if the model has them (default: 1)",
    )
    one.add_argument("--variants", type=int, help="that many tiles, which fit together in any order")
    one.add_argument("--atlas", action="store_true", help="put the variants side by side in one file")
    traits = one.add_argument_group("traits, which `models` lists")
    traits.add_argument(
        "--trait",
        type=parse_trait,
        action="append",
        metavar="NAME=VALUE",
        help="-1 to 1, or a picture in which black is -1 and white is 1; may be repeated",
    )
    traits.add_argument("--vary", type=float, metavar="0..1", help="add large, seamless noise to the traits")
    several = one.add_argument_group("models of several textures")
    several.add_argument("--looks", type=names, help="like grass,sand or grass:2+sand:1 or random")
    several.add_argument("--layout", choices=get_args(Layout), help="how the looks share the tile")
    several.add_argument("--cells", type=int, help="a quilt's patches a side (default: 4)")
    several.add_argument("--mask", type=Path, help="a picture that says which look grows where")
    several.add_argument("--pattern", metavar="LOOK", help="the look whose pattern the others take")
    adjust = one.add_argument_group("adjustments")
    for name, slider in SLIDERS.items():
        adjust.add_argument(
            f"--{name.replace('_', '-')}",
            type=parse_tint if name == "tint" else float,
            metavar="#RRGGBB" if name == "tint" else "N",
            help=slider.description[0].lower() + slider.description[1:],
        )
    one.set_defaults(run=_bake)


def _bake(model: str, scheduler: str | None = None, **options: Any) -> int:
    job = starting_job(BakeJob, model)
    blend = {key: options.pop(key) for key in _BLEND_OPTIONS if key in options}
    options["adjust"] = replace(job.adjust, **{key: options.pop(key) for key in SLIDERS if key in options})
    options["traits"] = job.traits | {name.lower(): value for name, value in options.pop("trait", ())}
    if "mask" in blend:
        blend.setdefault("layout", "mask")
    if "origin" in options and not model.lower().endswith(".json"):
        options.setdefault("wrap", "none")  # or every window would be the same tile
    bake_aloud(replace(job, blend=replace(job.blend, **blend), **options), scheduler)
    return 0
