"""What to scan, as typed data."""

from dataclasses import KW_ONLY, dataclass
from pathlib import Path

from ....base.errors import TexganError
from ....model.checks import MAX_SCAN_SIDE, MIN_SCAN_SIDE
from ....model.file import SUFFIX
from ...relief.options import ReliefOptions

Point = tuple[float, float]

_MOST_METRES = 10**10


@dataclass(frozen=True)
class ScanJob(ReliefOptions):
    """One picture or PBR set, and the model to make of it. docs/scans.md explains the options.

    Places count the picture's own pixels, as (x, y) from its top left.
    """

    exemplars: tuple[Path, ...]  # a photo, a folder, a zip, or the maps of one set
    out: Path
    _: KW_ONLY
    layout: str = ""  # a generator's name or path
    metres: float = 0.0  # the longer side of what is kept, in the world
    corners: tuple[Point, Point, Point, Point] | None = None  # of a rectangle, clockwise from its top left
    crop: tuple[int, int, int, int] | None = None  # x, y, width and height
    mask: Path | None = None  # a picture that is black or transparent over what is to be left out
    keep_lighting: bool = False
    keep_perspective: bool = False
    keep_cracks: bool = False
    exemplar_size: int = MAX_SCAN_SIDE  # a longer side is shrunk to this
    credit: str = ""
    device: str = "auto"  # that relief is estimated on

    def __post_init__(self) -> None:
        super().__post_init__()
        paths = [self.exemplars] if isinstance(self.exemplars, str | Path) else self.exemplars
        object.__setattr__(self, "exemplars", tuple(Path(path).expanduser() for path in paths))
        object.__setattr__(self, "out", Path(self.out).expanduser())
        object.__setattr__(self, "mask", self.mask and Path(self.mask).expanduser())
        if not self.exemplars:
            raise TexganError("There is nothing to scan. Give a photo, or a PBR set's folder or zip.")
        if self.out.suffix != SUFFIX:
            raise TexganError(f"A model's file name ends in {SUFFIX}, and {self.out} does not. Rename it.")
        if not 0 <= self.metres <= _MOST_METRES:
            raise TexganError(f"--metres {self.metres} is out of range. Give 0 to {_MOST_METRES}.")
        if not MIN_SCAN_SIDE <= self.exemplar_size <= MAX_SCAN_SIDE:
            raise TexganError(
                f"--exemplar-size {self.exemplar_size} is out of range. "
                f"Give {MIN_SCAN_SIDE} to {MAX_SCAN_SIDE}."
            )
        if self.corners and self.crop:
            raise TexganError("--corners crops the picture too. Give it or --crop, not both.")
