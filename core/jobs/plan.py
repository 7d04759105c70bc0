"""Which files a job writes."""

from dataclasses import dataclass, replace
from pathlib import Path

from ..base.errors import TexganError
from ..base.files import safe_name
from ..base.plane import Window
from ..base.progress import Notify
from ..export.engines.presets import PRESETS, PresetName, packings
from ..export.engines.sizes import equal_part, legal_terrain, side_by_side
from ..export.writers.formats import SUFFIXES, check_fits
from ..export.writers.sheet import Sheet
from ..inference.field.variants import atlas_shape
from ..inference.surface import Surface
from ..model.model import Model, ModelInfo
from ..terrain.options import terrain_maps
from ..terrain.terrain import Terrain
from .job import Job
from .layers import coloured
from .material import BakeJob
from .terrain import TerrainJob

MAX_FILES = 100_000
_UDIM_COLUMNS, _UDIM_ROWS, _UDIM_SIDE = 10, 100, 4096


@dataclass(frozen=True)
class Part:
    """One tile or variant of a set, or the whole."""

    label: str
    window: Window
    sheets: tuple[Sheet, ...]

    @property
    def files(self) -> dict[str, Path]:
        return {sheet.packing.key: sheet.path for sheet in self.sheets}


def settled(job: Job, model: Model, notify: Notify) -> Job:
    """The job with what its preset implies."""
    if job.udim and not job.tile:
        width, height = job.window or job.size
        job = replace(job, tile=min(max(width, height, 16), max(_UDIM_SIDE, -(-width // _UDIM_COLUMNS))))
    if not isinstance(job, TerrainJob) or not model.info.tiles:
        return job
    job = replace(job, layers=coloured(job.layers))  # a cluster's workers may lack their materials
    if job.preset == "none":
        return job
    preset, asked = PRESETS[job.preset], job.window or job.size
    legal, tile = legal_terrain(preset, asked, job.tile)
    size = side_by_side(legal, tile) if tile and _in_equal_tiles(job) else legal
    if size != asked or (tile or size[0]) != (job.tile or size[0]):
        sides = [equal_part(side, tile) if _in_equal_tiles(job) else tile for side in size] if tile else []
        notify(
            f"For {job.preset} the terrain is {size[0]}x{size[1]} pixels"
            + (f", in tiles of {sides[0]}x{sides[1]}." if sides else ".")
        )
    job = replace(job, tile=tile, maps=job.maps or _maps_for(job.preset, model.info))
    if job.window:
        return replace(job, window=size)
    # Where the size decides the land, even tiles only move the edge: the land stays what one file holds.
    width, height = size if model.info.tiles.level or job.wrap != "none" else legal
    # An engine's last row of vertices is its neighbour's first, also where the neighbour is itself.
    return replace(job, size=(width - ("x" in job.wrap), height - ("y" in job.wrap)), window=size)


def _in_equal_tiles(job: Job) -> bool:
    return isinstance(job, TerrainJob) and job.preset == "unreal" and not job.udim


def _maps_for(name: PresetName, info: ModelInfo) -> tuple[str, ...]:
    assert info.tiles is not None
    masks = () if name == "gltf" or info.tiles.level else ("slope", "altitude", "cluster")
    weights = () if name == "gltf" else ("flow", "splat", PRESETS[name].terrain_weights)
    dress = ("color", "water", "water_level", *weights) if info.maps == ("height",) else ()
    return tuple(one for one in terrain_maps(info) if one in (*info.maps, "normal", *masks, *dress))


def plan(job: Job, surface: Surface, name: str) -> list[Part]:
    preset, folder = PRESETS[job.preset], Path(job.out).expanduser()
    kinds = packings(
        preset, surface.depths, job.format, surface.heights if isinstance(surface, Terrain) else None
    )
    parts = []
    for label, window in _windows(job, MAX_FILES // len(kinds)).items():
        sheets = []
        for suffix, packing in kinds.items():
            # Importers look for a tile's place at the end of its name, and for a map's kind before that.
            stem = f"{name}{label}_{suffix}" if label.startswith("_v") else f"{name}_{suffix}{label}"
            ending = (
                ".raw"
                if packing.format == "r16" and job.preset.startswith("unity")
                else SUFFIXES[packing.format]
            )
            sheets.append(Sheet(folder / f"{preset.prefix}{stem}{ending}", packing, window))
            check_fits(sheets[-1])
        parts.append(Part(label, window, tuple(sheets)))
    return parts


def name_of(job: Job, model: Model) -> str:
    return safe_name(job.name or model.name)


def _windows(job: Job, most: int) -> dict[str, Window]:
    (left, top), (width, height) = job.origin or (0, 0), job.window or job.size
    if isinstance(job, BakeJob) and job.variants > 1:
        rows, columns = atlas_shape(job.variants)
        atlas = Window(0, 0, rows * height, columns * width)
        return (
            {"": atlas}
            if job.atlas
            else {
                f"_v{n}": w
                for n, w in zip(range(1, job.variants + 1), atlas.chunks(height, width), strict=False)
            }
        )
    if not job.tile:
        return {"": Window(top, left, height, width)}
    shared = int(isinstance(job, TerrainJob) and PRESETS[job.preset].shared_border and not job.udim)
    steps = [
        equal_part(side, job.tile) if _in_equal_tiles(job) else job.tile - shared for side in (height, width)
    ]
    rows, columns = (
        max(1, -(-(side - shared) // step)) for side, step in zip((height, width), steps, strict=True)
    )
    if rows * columns > most or (job.udim and (columns > _UDIM_COLUMNS or rows > _UDIM_ROWS)):
        limit = (
            f"UDIM has at most {_UDIM_COLUMNS} x {_UDIM_ROWS}"
            if job.udim
            else f"a bake has at most {MAX_FILES} files"
        )
        raise TexganError(
            f"That would be {columns} x {rows} tiles, and {limit}. Give a larger tile, or use --format tiff."
        )
    windows = {}
    for y in range(rows):
        for x in range(columns):
            z = rows - 1 - y
            label = (
                f".{1001 + x + _UDIM_COLUMNS * z}"
                if job.udim
                else PRESETS[job.preset].tile_name.format(x=x, y=y, z=z)
            )
            # UDIM's tiles are all one square of UV space, so they share the area out evenly.
            (up, down), (start, end) = (
                (n * side // count, (n + 1) * side // count)
                if job.udim
                else (n * step, min(side, (n + 1) * step + shared))
                for n, side, count, step in ((y, height, rows, steps[0]), (x, width, columns, steps[1]))
            )
            windows[label] = Window(top + up, left + start, down - up, end - start)
    return windows
