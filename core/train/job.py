"""What to learn, as typed data. This module can be imported without torch."""

import shlex
from collections.abc import Callable
from dataclasses import MISSING, dataclass, fields
from pathlib import Path
from typing import Literal

from ..base.errors import TexganError
from ..base.progress import Notify, Report, ignore
from ..material.relief.options import ReliefOptions
from ..model.checks import MAX_LOOKS, MAX_TILES, MIN_TILES
from ..model.file import SUFFIX
from ..model.model import DETAILS, Climate

TrainMethod = Literal["auto", "sgan", "psgan", "tilegan"]
RecipeName = Literal["fast", "paper"]

MAX_MINUTES = 100_000
EXEMPLAR_SIZES = (64, 8192)


@dataclass(frozen=True)
class TrainJob(ReliefOptions):
    exemplars: tuple[Path, ...]
    out: Path
    minutes: float = 5.0  # of this run, also when it resumes
    exemplar_size: int | None = None
    method: TrainMethod = "auto"
    recipe: RecipeName = "fast"
    resume: bool = False
    start: str = ""  # a model to start from, in place of random weights
    regions: int = 1  # textures to find in one varied picture
    depth: int = 5  # of the papers' networks
    split: int = 3  # the level at which TileGAN's tiles are laid
    tiles: int = 32768  # in its bank
    heights: tuple[float, float] | None = None  # of the lowest and the highest point, in metres
    keep_lighting: bool = False
    metres: float = 0.0
    credit: str = ""
    seed: int = 0
    device: str = "auto"
    detail: int | None = None  # the highest level to learn; by default all that the exemplars have
    base: str = ""  # a model to add detail stages to, which itself stays as it is
    level: float = 0.0  # the default width in metres of a height model that keeps its real scale
    climate: Climate | None = None  # which chooses a terrain's layers

    def __post_init__(self) -> None:
        super().__post_init__()
        limits = {
            "minutes": (0.001, MAX_MINUTES),
            "exemplar_size": EXEMPLAR_SIZES,
            "regions": (1, MAX_LOOKS),
            "depth": (4, 6),
            "split": (2, 4),
            "tiles": (MIN_TILES, MAX_TILES),
            "metres": (0, 10**10),
            "level": (0, 10**8),
            "seed": (0, 2**32 - 1),
        }
        for name, (least, most) in limits.items():
            if getattr(self, name) is not None and not least <= getattr(self, name) <= most:
                raise TexganError(
                    f"{flag_of(name)} {getattr(self, name)} is out of range. Give {least} to {most}."
                )
        if self.out.suffix != SUFFIX:
            raise TexganError(f"A model's file name ends in {SUFFIX}, and {self.out} does not. Rename it.")
        if self.heights and not -1e7 < self.heights[0] < self.heights[1] < 1e7:
            raise TexganError(
                "--heights is out of order or of range. Give the lowest, then the highest point."
            )
        if self.method == "tilegan" and (self.recipe == "paper" or self.regions > 1):
            raise TexganError("TileGAN takes neither --recipe paper nor --regions. Leave them out.")
        if self.method != "tilegan" and (self.level or self.climate):
            raise TexganError(
                "--level and --climate are for terrains. Add --method tilegan, or leave them out."
            )
        if self.detail not in (None, *DETAILS):
            raise TexganError(f"There is no --detail {self.detail}. Give 1, 2 or 4.")
        if self.method == "tilegan" and (self.base or (self.detail or 1) > 1):
            raise TexganError("--base and --detail are for materials, not for TileGAN. Leave them out.")
        if self.base and (self.detail == 1 or self.regions > 1 or self.exemplar_size):
            raise TexganError(
                "--base adds detail to a model as it is. Leave out --detail 1, --regions and --exemplar-size."
            )

    @property
    def longer_side(self) -> int:
        """That the exemplars are shrunk to. TileGAN wants all the land that it can get."""
        return self.exemplar_size or (EXEMPLAR_SIZES[1] if self.method == "tilegan" else 512)

    def command(self) -> str:
        """The command for this job, without folders: a model is shared, and paths are private."""
        words = [
            "python",
            "-m",
            "core.train",
            *(path.resolve().name for path in self.exemplars),
            "--out",
            self.out.name,
        ]
        for field in fields(self):
            value = getattr(self, field.name)
            if field.default not in (MISSING, value) and field.name not in ("credit", "device"):
                parts = value if isinstance(value, tuple) else () if value is True else (value,)
                words += [flag_of(field.name), *(Path(str(part)).name for part in parts)]
        return shlex.join(words)


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


@dataclass(frozen=True)
class Watcher:
    """Whoever waits for a run."""

    report: Report = ignore
    notify: Notify = ignore
    saved: Callable[[Path], None] = ignore  # given the preview picture, whenever the model is written
    should_stop: Callable[[], bool] = lambda: False  # the model is saved first
