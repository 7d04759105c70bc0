"""What every job has. The panel, build.py and the command line all build jobs."""

import re
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, get_args

from ..base.errors import TexganError, unknown
from ..base.progress import Notify
from ..export.engines.presets import PRESETS, PresetName
from ..export.writers.sheet import Format
from ..inference.backends.choose import Backend
from ..inference.surface import MAX_SIDE, MIN_SIDE, Surface, Wrap, check_options
from ..model.model import Model
from .inputs import Move, with_moved

if TYPE_CHECKING:
    from .exports.export import Export

MAX_ORIGIN = 2**31
MAX_PREVIEW = 4096
_SIDE = r"(\d{1,12})\s*(k?)"


@dataclass(frozen=True)
class Job:
    """What materials and terrains share. docs/command-line.md explains the options."""

    model: str  # a name or a path
    out: Path
    size: tuple[int, int] = (1024, 1024)  # width, height
    seed: int = 0
    maps: tuple[str, ...] = ()  # none: all that the model has
    _: KW_ONLY
    wrap: Wrap = "xy"
    format: Format = "png"
    name: str = ""  # that the files start with; by default the model's
    preset: PresetName = "none"
    origin: tuple[int, int] | None = None  # x, y of the part of the plane that is baked
    window: tuple[int, int] | None = None  # its width and height; by default `size`
    tile: int | None = None  # the side of each file of a set
    udim: bool = False
    preview: int | None = None  # the longer side of shrunk copies of the maps
    backend: Backend = "auto"
    device: str = "auto"
    chunk: int | None = None

    def __post_init__(self) -> None:
        check_options(self.size, self.seed, self.chunk)
        for kind, value, choices in (
            ("format", self.format, get_args(Format)),
            ("preset", self.preset, PRESETS),
        ):
            if value not in choices:
                raise unknown(kind, value, choices)
        PRESETS[self.preset].check_format(self.format)
        limits = {
            "origin": (self.origin or (), -MAX_ORIGIN, MAX_ORIGIN),
            "window": (self.window or (), 1, MAX_SIDE),
            "tile": ([self.tile], MIN_SIDE, MAX_SIDE),
            "preview": ([self.preview], MIN_SIDE, MAX_PREVIEW),
        }
        for name, (values, least, most) in limits.items():
            if not all(value is None or least <= value <= most for value in values):
                raise TexganError(
                    f"The {name} {getattr(self, name)} is out of range. Give {least} to {most} pixels."
                )

    def surface(self, model: Model, notify: Notify) -> Surface:
        raise NotImplementedError

    def export(self, model: Model, notify: Notify) -> "Export[Any, Any]":
        """What the job writes."""
        raise NotImplementedError

    @property
    def pictures(self) -> tuple[Path, ...]:
        """The files that the job reads, other than models: guides, masks, trait maps and meshes."""
        return self._moved(self.with_pictures)

    @property
    def files(self) -> tuple[Path, ...]:
        """The `pictures`, and the models that are named by their paths."""
        return self._moved(self.with_files)

    def with_pictures(self, move: Move) -> Self:
        """The job with `move` applied to each of its `pictures`."""
        return with_moved(self, move, Path)

    def with_files(self, move: Move) -> Self:
        """The job with `move` applied to each of its `files`."""
        return with_moved(self, move, move)

    @staticmethod
    def _moved(walk: Callable[[Move], object]) -> tuple[Path, ...]:
        found: dict[Path, Path] = {}
        walk(lambda path: found.setdefault(path, path))
        return tuple(found)

    @property
    def picture(self) -> Path | None:
        """The main one of the `pictures`: a terrain's guide, or a material's mask."""
        raise NotImplementedError

    def with_picture(self, path: Path) -> Self:
        raise NotImplementedError

    def _shared(self, notify: Notify) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("wrap", "maps", "backend", "device", "chunk")} | {
            "notify": notify
        }


def parse_size(text: str) -> tuple[int, int]:
    """(width, height) from "2048", "2k" or "2048x1024"."""
    match = re.fullmatch(
        rf"{_SIDE}(?:\s*[x\N{{MULTIPLICATION SIGN}}*]\s*{_SIDE})?(?:\s*px)?", text.strip().lower()
    )
    if not match:
        raise TexganError(f"{text!r} is not a size. Write it like 2048, 2k or 2048x1024.")
    width = int(match[1]) * (1024 if match[2] else 1)
    return width, int(match[3]) * (1024 if match[4] else 1) if match[3] else width


def parse_origin(text: str) -> tuple[int, int]:
    """(x, y) from "4096,-2048"."""
    match = re.fullmatch(r"\s*(-?\d{1,12})\s*[,x ]\s*(-?\d{1,12})\s*", text)
    if not match:
        raise TexganError(f"{text!r} is not an origin. Write its x and y like 4096,2048.")
    return int(match[1]), int(match[2])
