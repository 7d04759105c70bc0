"""`Export`, the part of a bake that differs between materials and terrains."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Generic, TypeVar

from ...base.arrays import Maps
from ...base.files import safe_name
from ...base.plane import Window
from ...base.progress import Notify
from ...export.engines.presets import PRESETS
from ...export.writers.formats import check_fits
from ...export.writers.scratch import Raster
from ...export.writers.sheet import Packing, Part, Sheet
from ...inference.surface import Surface
from ...model.model import Model
from ..job import Job
from .tiles import MAX_FILES, tile_windows, udim_side

AnyJob = TypeVar("AnyJob", bound=Job)
AnySurface = TypeVar("AnySurface", bound=Surface)


@dataclass(frozen=True)
class Companions:
    """What was written beside the maps."""

    files: dict[str, Path] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)  # for the record


class Export(ABC, Generic[AnyJob, AnySurface]):
    """`job` is the user's job, with what its preset implies filled in."""

    def __init__(self, job: AnyJob, model: Model) -> None:
        if job.udim and not job.tile:
            job = replace(job, tile=udim_side(job.window or job.size))
        self.job = job
        self.model = model
        self.preset = PRESETS[job.preset]
        self.folder = Path(job.out).expanduser()
        self.name = safe_name(job.name or model.name)

    def parts(self, surface: AnySurface) -> list[Part]:
        """The files of the maps: one part for each tile or variant."""
        kinds = self._packings(surface)
        parts = []
        for label, window in self._windows(MAX_FILES // len(kinds)).items():
            sheets = tuple(
                Sheet(
                    self.folder / self.preset.file_name(self._stem(suffix, label), packing.format),
                    packing,
                    window,
                )
                for suffix, packing in kinds.items()
            )
            for sheet in sheets:
                check_fits(sheet)
            parts.append(Part(label, window, sheets))
        return parts

    def other_sheets(self, surface: AnySurface, parts: Sequence[Part]) -> list[Sheet]:
        """The sheets that the companions need, beside the parts' own."""
        return []

    def derived_maps(self, surface: AnySurface) -> Callable[[Window], Maps] | None:
        """What makes any maps that are written but are not the surface's own."""
        return None

    @abstractmethod
    def write_companions(
        self, surface: AnySurface, parts: Sequence[Part], rasters: Mapping[str, Raster], notify: Notify
    ) -> Companions:
        """Write what goes with the finished maps. `rasters` are the scratch sheets, by their maps' names."""

    @abstractmethod
    def _packings(self, surface: AnySurface) -> dict[str, Packing]:
        """The kinds of file, by their suffixes."""

    def _windows(self, most: int) -> dict[str, Window]:
        tile = self.job.tile or 0
        return tile_windows(self.job, (tile, tile), 0, most)

    def _stem(self, suffix: str, label: str) -> str:
        """Importers look for a tile's place at the end of its name, and for a map's kind before that."""
        return f"{self.name}_{suffix}{label}"
