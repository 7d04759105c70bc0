"""The generator's part of a unique bake: maps on a mesh's unwrap, in which nothing repeats.

Each chart of the mesh is a window of the endless plane. A texel looks up its place on the plane, and only
the blocks of the plane that some texel needs are generated.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.grids import interpolated, shrunk
from ..base.plane import Window
from ..base.progress import Notify, Report, ignore
from ..jobs.material import BakeJob
from ..maps.kinds import KINDS, depth_of
from ..material.texture import Texture
from ..model.library import load_model
from ..model.model import Model
from ..readers.exemplar.filters import fill_holes
from .raster import EMPTY, affine_maps, triangle_numbers

_PADDING = 4  # texels by which the texture continues beyond an island
_BLOCK = 768  # pixels of the plane that are generated at once, along each axis
_STEERING_CELL = 6  # the least pixels of the plane for each value of a trait
_MOST_STEERING_CELLS = 4_000_000

Tile = tuple[int, int]
"""A UDIM tile's column and row: the whole parts of u and v."""


@dataclass(frozen=True, eq=False)
class Charts:
    """Where a mesh's triangles lie, in the unwrap and on the plane."""

    uv: Array  # [triangles, 3, 2]
    plane: Array  # [triangles, 3, 2]: (x, y) in pixels, with y downwards
    rings: Array  # [triangles]: an index into `periods`
    periods: Array  # the girth in pixels of each ring, which meets itself along x; 0 for open charts
    steering: dict[str, Array]  # by trait: a square of values over the UVs from 0 to `span`
    span: int = 1

    def save(self, path: Path) -> None:
        steering = {f"trait {name}": values for name, values in self.steering.items()}
        arrays: dict[str, Any] = vars(self) | steering | {"steering": np.array(list(steering), str)}
        np.savez(path, **arrays)

    @classmethod
    def load(cls, path: Path) -> "Charts":
        with np.load(path) as file:
            steering = {key.removeprefix("trait "): file[key] for key in file["steering"].tolist()}
            return cls(file["uv"], file["plane"], file["rings"], file["periods"], steering, int(file["span"]))

    def texels(self, side: int, tile: Tile, span: int = 1) -> tuple[Array, Array, Array]:
        """The texels of a map of `span` tiles a side: their flat indices, places on the plane and rings."""
        corners = ((self.uv - tile) / span * (1, -1) + (0, 1)) * side
        numbers = triangle_numbers(corners, side, side, _PADDING).ravel()
        texels = np.flatnonzero(numbers != EMPTY).astype(np.int32)
        numbers = numbers[texels]
        rows, columns = np.divmod(texels, side)
        matrices = affine_maps(corners - 0.5, self.plane)
        places = np.empty((2, len(texels)))
        for axis in range(2):
            along_x, along_y, start = matrices[..., axis].T
            places[axis] = columns * along_x[numbers] + rows * along_y[numbers] + start[numbers]
        return texels, places, self.rings[numbers]

    @cached_property
    def pixels_per_uv(self) -> float:
        on_plane, in_uv = (abs(np.linalg.det(at[:, 1:] - at[:, :1])).sum() for at in (self.plane, self.uv))
        return float(np.sqrt(on_plane / max(in_uv, 1e-12)))


class UniqueTexture:
    """The material of `job` on `charts`. The job's size, wrapping and variants play no part."""

    def __init__(self, job: BakeJob, charts: Charts, notify: Notify = ignore) -> None:
        self._job = job
        self._charts = charts
        self._notify = notify
        self._model: Model = load_model(job.model)
        self._steering_texels = {
            len(values): charts.texels(len(values), (0, 0), charts.span)
            for values in charts.steering.values()
        }

    def maps(self, side: int, tile: Tile = (0, 0), report: Report = ignore) -> dict[str, Array]:
        """[side, side, channels] by name, as uint8 or for the height uint16. Other texels are 0."""
        texels, places, rings = self._charts.texels(side, tile)
        shrink = max(1, int(self._charts.pixels_per_uv / side + 0.3))  # a box filter, against aliasing
        places /= shrink
        places -= 0.5
        maps = {
            name: np.zeros((side * side, depth_of(name)), f"u{KINDS[name].bits // 8}")
            for name in self._job.maps or self._model.info.maps
        }
        done = 0
        for ring, in_ring in _groups(rings):
            blocks = list(_blocks(places[:, in_ring], max(8, _BLOCK // shrink)))
            made = self._texture(ring).each(window.scaled(shrink) for window, _ in blocks)
            for (window, in_block), (_, block) in zip(blocks, made, strict=True):
                chosen = in_ring[in_block]
                sample = _bilinear(places[:, chosen] - [[window.left], [window.top]], window.width)
                for name, values in block.items():
                    planes = values.transpose(2, 0, 1)
                    planes = shrunk(planes, shrink) if shrink > 1 else planes
                    maps[name][texels[chosen]] = (sample(planes) * np.iinfo(maps[name].dtype).max + 0.5).T
                done += len(chosen)
                report(done / len(texels))
        return {name: values.reshape(side, side, -1) for name, values in maps.items()}

    def _texture(self, ring: int) -> Texture:
        job = self._job
        period = round(float(self._charts.periods[ring]))
        steering = {name: self._field(values, ring, period) for name, values in self._charts.steering.items()}
        return Texture(
            self._model,
            (period or job.size[0], job.size[1]),
            job.seed,
            wrap="x" if period else "none",
            maps=job.maps,
            blend=job.blend,
            detail=job.detail,
            traits={**job.traits, **steering},
            vary=job.vary,
            device=job.device,
            notify=self._notify,
        )

    def _field(self, values: Array, ring: int, period: int) -> Callable[[Array, Array], Array]:
        """A trait's values on the unwrap, carried over to the plane and continued between the charts."""
        texels, places, rings = self._steering_texels[len(values)]
        if not (inside := rings == ring).any():
            return lambda rows, columns: np.full((len(rows), len(columns)), np.median(values))
        x, y = places[:, inside]
        left, top = (0.0 if period else x.min()), y.min()
        width, height = period or np.ptp(x), np.ptp(y)
        texel = self._charts.pixels_per_uv * self._charts.span / len(values)
        cell = max(_STEERING_CELL, texel, np.sqrt(width * height / _MOST_STEERING_CELLS))
        shape = int(height / cell) + 1, int(width / cell) + 1
        cell_width = period / shape[1] if period else cell
        cells = ((y - top) / cell).astype(int) * shape[1] + ((x - left) // cell_width).astype(int) % shape[1]
        totals, counts = (
            np.bincount(cells, weights, shape[0] * shape[1]).reshape(shape)
            for weights in (values.ravel()[texels[inside]], None)
        )
        grid = fill_holes((totals / np.maximum(counts, 1))[..., None], counts > 0)[..., 0]

        def field(rows: Array, columns: Array) -> Array:
            down = ((rows - top) / cell - 0.5).clip(0, shape[0] - 1)
            return interpolated(grid, down, (columns - left) / cell_width - 0.5, wrap=bool(period)).clip(
                -1, 1
            )

        return field


def map_path(charts: Path, tile: Tile, name: str) -> Path:
    """Where the worker leaves one map of the charts that were saved at `charts`."""
    return charts.with_name(f"{charts.stem}_{tile[0]}_{tile[1]}_{name}.npy")


def _groups(keys: Array) -> Iterator[tuple[int, Array]]:
    """Each key, from 0 up, with the indices that have it."""
    counts = np.bincount(keys)
    order = np.argsort(keys.astype(np.min_scalar_type(len(counts))), kind="stable")  # a radix sort
    for key, end in zip(np.flatnonzero(counts).tolist(), counts.cumsum()[counts > 0].tolist(), strict=True):
        yield key, order[end - counts[key] : end]


def _blocks(places: Array, side: int) -> Iterator[tuple[Window, Array]]:
    """Windows of about that side, each with the indices of the places that it can interpolate."""
    x, y = np.floor(places).astype(np.int32)
    columns, rows = (x - x.min()) // side, (y - y.min()) // side
    for _, chosen in _groups(columns * (rows.max() + 1) + rows):
        (left, right), (top, bottom) = ((int(at.min()), int(at.max())) for at in (x[chosen], y[chosen]))
        yield Window(top, left, bottom + 2 - top, right + 2 - left), chosen


def _bilinear(places: Array, width: int) -> Callable[[Array], Array]:
    """A function that samples planes [channels, height, width] at (x, y), and gives [channels, places]."""
    whole = places.astype(np.intp)
    across, down = (places - whole).astype(np.float32)
    first = whole[1] * width + whole[0]
    taps = [
        (first, (1 - across) * (1 - down)),
        (first + 1, across * (1 - down)),
        (first + width, (1 - across) * down),
        (first + width + 1, across * down),
    ]

    def sample(planes: Array) -> Array:
        flat = planes.reshape(len(planes), -1)
        total = np.zeros((len(planes), len(first)), np.float32)
        for index, weight in taps:
            total += flat.take(index, 1) * weight
        return total

    return sample
