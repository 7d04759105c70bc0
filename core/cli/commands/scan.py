"""`scan`: a model from the pieces of one picture."""

import argparse
import re
from pathlib import Path
from typing import Any

from ...base.errors import TexganError
from ...base.previews import preview_of
from ...material.scan.making.job import ScanJob
from ...material.scan.making.make import make_scan
from ...model.checks import MAX_SCAN_SIDE
from ..console import progress_bar, say
from ..photo_maps import add_relief_options
from .shared import Commands


def add_to(commands: Commands) -> None:
    parser = commands.add_parser(
        "scan", help="make an endless material of a photo or a PBR set", argument_default=argparse.SUPPRESS
    )
    add = parser.add_argument
    add(
        "exemplars",
        nargs="+",
        type=Path,
        metavar="EXEMPLAR",
        help="a photo, or a PBR set's folder, zip or maps",
    )
    add("--out", type=Path, required=True, metavar="MODEL.safetensors", help="it holds the picture's pixels")
    add("--layout", metavar="MODEL", help="a generator of this material, which decides where things lie")
    add("--metres", type=float, help="the longer side in the world")
    add("--exemplar-size", type=int, help=f"a longer side is shrunk to this (default: {MAX_SCAN_SIDE})")
    add("--credit", help="whose picture it is; stored in the model")
    photo = parser.add_argument_group("photos; places are pixels from the top left").add_argument
    photo("--corners", nargs="+", metavar="X,Y", help="four corners of a rectangle, to see it from the front")
    photo("--crop", nargs="+", metavar="X,Y,WIDTH,HEIGHT", help="the part to keep")
    photo("--mask", type=Path, help="a picture that is black over what is to be left out")
    photo("--keep-lighting", action="store_true", help="leave uneven light, shadows and sheen in")
    photo("--keep-perspective", action="store_true", help="do not straighten by the pattern's lines")
    photo("--keep-cracks", action="store_true", help="do not leave out a lone, long crack")
    add("--device", help="cpu or webgpu, for estimating relief (default: the best)")
    add_relief_options(parser)
    parser.set_defaults(run=_scan)


def _scan(**options: Any) -> int:
    if "corners" in options:
        numbers = _numbers(options["corners"], 8, "--corners", "120,80 1900,60 2010,1400 40,1380")
        options["corners"] = tuple(zip(numbers[::2], numbers[1::2], strict=True))
    if "crop" in options:
        options["crop"] = tuple(map(round, _numbers(options["crop"], 4, "--crop", "200,100,1600,1200")))
    job = ScanJob(**options)
    with progress_bar(f"Scanning {job.out.stem}") as report:
        make_scan(job, report, say)
    print(job.out, preview_of(job.out), sep="\n")
    return 0


def _numbers(words: list[str], count: int, flag: str, example: str) -> list[float]:
    parts = re.sub(r"[,;x()\[\]]", " ", " ".join(words)).split()
    if len(parts) != count or not all(re.fullmatch(r"-?\d{1,9}(\.\d*)?", part) for part in parts):
        raise TexganError(f"{flag} takes {count} numbers, not {' '.join(words)!r}. Write it like {example}.")
    return [float(part) for part in parts]
