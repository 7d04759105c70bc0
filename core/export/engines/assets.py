"""What a finished bake hands to an engine's preset: a material, or a level."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...base.plane import Window
from ..writers.scratch import Raster
from ..writers.sheet import Part


@dataclass(frozen=True)
class Material:
    folder: Path
    name: str
    files: Mapping[str, Path]  # its maps, by the preset's keys
    transparent: bool
    metres: tuple[float, float] = (1.0, 1.0)  # its width and length in the world
    degrees: float = 0.0  # that it is turned by, anticlockwise from above
    credit: str = ""


@dataclass(frozen=True)
class LevelLayer:
    name: str
    files: Mapping[str, Path]  # its textures, by the preset's keys
    metres: float  # their side in the world


@dataclass(frozen=True)
class Level:
    """A terrain. Its pixels are its vertices, and each lies in the middle of its square."""

    folder: Path
    name: str
    area: Window
    parts: Sequence[Part]  # its tiles, or the whole
    pixel: tuple[float, float]  # metres eastwards and southwards
    heights: tuple[float, float]  # metres at 0 and 1 of the height map
    rasters: Mapping[str, Raster]  # those of the preset's `scene_maps` that were baked
    layers: Sequence[LevelLayer]
    triangles: int  # the most in one mesh
    credit: str

    def vertex_span(self, window: Window) -> tuple[float, float]:
        """The metres from the first vertex of `window` to its last, eastwards and southwards."""
        return (window.width - 1) * self.pixel[0], (window.height - 1) * self.pixel[1]
