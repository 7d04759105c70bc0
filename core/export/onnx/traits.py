"""The trait maps that a seeded graph is fed, sampled by nodes as `TraitMaps` samples them in NumPy."""

import numpy as np

from ...base.plane import Period
from ...inference.field.trait_maps import samples_per_cell
from .symbols import Symbol


class GraphTraits:
    """`maps` is [1, traits, rows, columns], and covers `span`: top, left, height and width, as doubles.

    Places count the base network's pixels. The maps repeat where there is a `period`.
    """

    def __init__(self, maps: Symbol, span: Symbol, period: Period) -> None:
        self._maps = maps.op("Clip", -1, 1)
        self._shape = Symbol(maps.graph, maps.op("Shape").name, np.int64)
        self._span = span
        self._period = period

    def on(self, index: int, centres: list[Symbol], stride: float) -> Symbol:
        """The mean of a trait over each cell of `stride` pixels around those centres."""
        count = samples_per_cell(stride)
        offsets = ((np.arange(count) + 0.5) / count - 0.5) * stride
        rows = centres[0] + offsets.reshape(-1, 1, 1, 1)
        columns = centres[1] + offsets.reshape(1, -1, 1, 1)
        return self.at(index, rows, columns).shaped("ReduceMean", [0, 1])

    def at(self, index: int, rows: Symbol, columns: Symbol) -> Symbol:
        """Bilinear, at places that are broadcast against each other."""
        table = self._maps.part(index, index + 1, 1).shaped("Reshape", [-1])
        top, bottom, down = self._taps(0, rows)
        left, right, across = self._taps(1, columns)

        def line(row: Symbol) -> Symbol:
            first, second = (
                table.shaped("Gather", row * self._shape.part(3, 4, 0) + x) for x in (left, right)
            )
            return first + (second - first) * across

        above = line(top)
        return above + (line(bottom) - above) * down

    def _taps(self, axis: int, places: Symbol) -> tuple[Symbol, Symbol, Symbol]:
        side = self._shape.part(2 + axis, 3 + axis, 0)
        share = (places - self._span.part(axis, axis + 1, 0)) / self._span.part(2 + axis, 3 + axis, 0)
        place = share * side.to(np.float64) - 0.5
        first, second = (
            tap.op("Mod", side) if self._period[axis] else tap.op("Max", 0).op("Min", side - 1)
            for tap in (place.floor(), place.floor() + 1)
        )
        return first, second, place.fraction().to(np.float32)
