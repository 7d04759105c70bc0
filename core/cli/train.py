"""The command line of `python -m core.train`."""

import argparse
import signal
from collections.abc import Sequence
from pathlib import Path
from typing import get_args

from ..base.previews import preview_of
from ..model.model import Climate
from ..train.job import RecipeName, TrainJob, TrainMethod, Watcher
from ..train.start import train
from .console import Parser, progress_bar, run_command, say
from .photo_maps import add_relief_options


def build_parser() -> Parser:
    parser = Parser(
        prog="texgan-train",
        description="Learn a generator from exemplars.",
        argument_default=argparse.SUPPRESS,
    )
    add = parser.add_argument
    add(
        "exemplars",
        nargs="+",
        type=Path,
        metavar="EXEMPLAR",
        help="a picture, a folder of pictures, or a PBR set or its zip",
    )
    add("--out", type=Path, required=True, metavar="MODEL.safetensors", help="a preview is written beside it")
    add("--minutes", type=float, help="how long to train; with --resume, how much longer (default: 5)")
    add("--exemplar-size", type=int, help="the longer side that exemplars are shrunk to (default: 512)")
    add("--method", choices=get_args(TrainMethod), help="(default: PSGAN for a pattern or several textures)")
    add("--recipe", choices=get_args(RecipeName), help="'paper' needs a GPU and hours (default: fast)")
    add("--resume", action="store_true", help="go on from the checkpoint beside --out")
    add("--start", metavar="MODEL", help="start from this model's weights")
    add(
        "--detail",
        type=int,
        metavar="1|2|4",
        help="the highest to learn (default: the exemplar's)",
    )
    add("--base", metavar="MODEL", help="only add detail stages to this model, from its larger exemplar")
    add("--regions", type=int, help="find this many textures in one large, varied picture")
    add("--depth", type=int, help="4, 5 or 6 layers, with --recipe paper (default: 5)")
    add("--keep-lighting", action="store_true", help="leave a photo's uneven light in")
    add("--metres", type=float, help="the exemplar's longer side in the world")
    add("--credit", help="whose exemplar it is; stored in the model")
    add("--seed", type=int, help="(default: 0)")
    add("--device", help="cpu, mps, cuda or cuda:N (default: the best)")
    add_relief_options(parser)
    land = parser.add_argument_group("--method tilegan, which shrinks nothing under 8192 pixels").add_argument
    land(
        "--split",
        type=int,
        help="the level of the latent tiles: 2, 3 or 4, for 128, 64 or 32 pixels (default: 3)",
    )
    land("--tiles", type=int, help="how many the bank holds (default: 32768)")
    land(
        "--heights",
        type=float,
        nargs=2,
        metavar=("LOW", "HIGH"),
        help="the lowest and highest point in metres",
    )
    land("--level", type=float, metavar="METRES", help="keep real scale at any size, with this default width")
    land("--climate", choices=get_args(Climate), help="chooses the terrain's layers (default: alpine)")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    def command() -> int:
        options = vars(build_parser().parse_args(arguments))
        options |= {key: tuple(value) for key, value in options.items() if isinstance(value, list)}
        job = TrainJob(**options)
        stops: list[int] = []

        def stop(number: int, _: object) -> None:
            if stops:  # a second Ctrl-C does not wait for the step to end
                raise KeyboardInterrupt
            stops.append(number)

        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, stop)
        with progress_bar(f"Learning {job.out.stem}") as report:
            train(job, Watcher(report, say, should_stop=lambda: bool(stops)))
        if stops:
            say("Stopped early. The model can be used as it is, and --resume goes on.")
        print(job.out, preview_of(job.out), sep="\n")
        return 0

    return run_command(command)
