"""Flow routing: the path that water takes from every cell to an outlet, through any pit on its way.

Pits are joined by the lowest passes between their basins, as in Cordonnier, Bovy and Braun (2019).
Nothing loops over cells: sums along the paths use pointer jumping.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from ...base.arrays import Array
from ...base.plane import Window
from ...base.streams import TerrainStream
from ...inference.field.noise import noise_bytes
from ..grid import Grid

_STEPS = [step for step in product((-1, 0, 1), repeat=2) if any(step)]
_FALL_WEIGHT = 96  # plus a random byte weighs each fall; always taking the steepest would follow the axes


@dataclass(frozen=True, eq=False)
class Routes:
    """The drainage network of a grid, whose cells are numbered in reading order."""

    into: Array  # for each cell the one that it drains into; an outlet drains into itself

    def _strides(self) -> Iterator[Array]:
        """The cells 1, 2, 4 and so on steps downstream, until all are outlets."""
        ahead = self.into
        while True:
            yield ahead
            further = ahead[ahead]
            if np.array_equal(further, ahead):
                return
            ahead = further

    @cached_property
    def outlets(self) -> Array:
        """Where each cell's water ends."""
        *_, last = self._strides()
        return last

    def flow_accumulation(self, rain: Array) -> Array:
        """The sum of `rain` over each cell and all that drain through it."""
        total = rain.ravel().astype(np.float64)
        ahead = np.where(self.into == np.arange(len(self.into)), -1, self.into)
        moving = np.flatnonzero(ahead >= 0)
        while len(moving):
            targets = ahead[moving]
            total += np.bincount(targets, total[moving], len(total))
            further = ahead[moving] = ahead[targets]
            moving = moving[further >= 0]
        return total.astype(np.float32).reshape(rain.shape)

    def summed_downstream(self, rises: Array) -> Array:
        """The sum over each cell and those below it, short of the outlet."""
        total = rises.ravel() * (self.into != np.arange(len(self.into)))
        for ahead in self._strides():
            total = total + total[ahead]
        return total.reshape(rises.shape)

    def filled(self, heights: Array) -> Array:
        """The highest point downstream, which is the surface of any pond."""
        level = heights.ravel()
        for ahead in self._strides():
            level = np.maximum(level, level[ahead])
        return level.reshape(heights.shape)

    def breached(self, heights: Array) -> Array:
        """The lowest point upstream, which is the bed of a river that has cut through every barrier."""
        level = heights.copy()
        for ahead in self._strides():
            np.minimum.at(level, ahead, level.copy())
        return level

    def main_tributaries(self, sizes: Array) -> Array:
        """For each cell the largest one that drains into it, or itself if none does."""
        above, order = np.arange(len(sizes)), np.argsort(sizes, kind="stable")
        order = order[self.into[order] != order]
        above[self.into[order]] = order  # of repeated indices, the last is assigned
        return above

    def among(self, cells: Array) -> "Routes":
        """The network of `cells` alone. They must be sorted, and include all that lies downstream of them."""
        return Routes(np.searchsorted(cells, self.into[cells]))


def route(grid: Grid, heights: Array, sea: float, seed: int, outlets: Array | None = None) -> Routes:
    """The outlets are what lies under `sea`, and else the edges that do not wrap, or the lowest cell."""
    if outlets is None:
        outlets = edges(grid, heights.shape) | (heights < sea)
    if not outlets.any():
        outlets = heights == heights.min()
    cells = np.arange(heights.size).reshape(heights.shape)
    into = np.where(outlets, cells, _downhill(grid, heights, cells, seed)).ravel()
    ends = Routes(into).outlets
    pits = (into == cells.ravel()) & ~outlets.ravel()
    basins = (np.cumsum(pits) * pits)[ends]  # 0 is all that drains already
    here, there = _passes(grid, heights, cells, basins)
    here, there = _spills(here, there, basins)
    while len(here):  # from each pass down to its pit, the water now runs the other way
        below, into[here] = into[here], there
        here, there = below[below != here], here[below != here]
    return Routes(into)


def edges(grid: Grid, shape: tuple[int, ...]) -> Array:
    found = np.zeros(shape, bool)
    found[[0, -1]] = not grid.wraps[0]
    found[:, [0, -1]] |= not grid.wraps[1]
    return found


def _downhill(grid: Grid, heights: Array, cells: Array, seed: int) -> Array:
    rows, columns = heights.shape
    random = noise_bytes(seed, TerrainStream.ROUTING, len(_STEPS), Window(0, 0, rows, columns), (None, None))
    around, numbers = grid.padded(heights, 1), grid.padded(cells, 1)
    best = np.zeros_like(heights)
    into = cells.copy()
    for number, (down, across) in enumerate(_STEPS):
        there = slice(1 + down, 1 + down + rows), slice(1 + across, 1 + across + columns)
        fall = (heights - around[there]) * np.float32(1 / np.hypot(down, across))
        fall *= random[..., number].astype(np.float32) + _FALL_WEIGHT
        np.copyto(into, numbers[there], where=fall > best)
        np.maximum(best, fall, out=best)
    return into


def _passes(grid: Grid, heights: Array, cells: Array, basins: Array) -> tuple[Array, Array]:
    """All neighbours that lie in different basins, from the lowest pair to the highest."""
    labels, pairs = basins.reshape(cells.shape), []
    for axis in (0, 1):
        apart = labels != np.roll(labels, -1, axis)
        apart.swapaxes(0, axis)[-1] &= grid.wraps[axis]
        pairs.append(np.stack([cells[apart], np.roll(cells, -1, axis)[apart]]))
    here, there = np.concatenate(pairs, 1)
    order = np.argsort(np.maximum(heights.take(here), heights.take(there)), kind="stable")
    return here[order], there[order]


def _spills(here: Array, there: Array, basins: Array) -> tuple[Array, Array]:
    """For each pit's basin, the cell where it spills and the cell that it spills into."""
    count = int(basins.max()) + 1
    tree = _spanning_tree(basins[here], basins[there], count)
    here, there = np.r_[here[tree], there[tree]], np.r_[there[tree], here[tree]]
    order = np.argsort(basins[there], kind="stable")
    here, there = here[order], there[order]
    starts = np.searchsorted(basins[there], np.arange(count + 1))
    reached = np.arange(count) == 0
    front = np.zeros(1, int)
    chosen = []
    while len(front):  # outwards from the outlets
        counts = starts[front + 1] - starts[front]
        links = np.repeat(starts[front] - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
        chosen.append(links[~reached[basins[here[links]]]])
        front = basins[here[chosen[-1]]]
        reached[front] = True
    return here[np.concatenate(chosen)], there[np.concatenate(chosen)]


def _spanning_tree(first: Array, second: Array, count: int) -> Array:
    """Boruvka's algorithm: which of the links, sorted by weight, join `count` nodes most cheaply."""
    links = np.arange(len(first))
    nodes = np.arange(count)
    tree = [np.zeros(0, int)]
    while len(links):
        best = np.full(count, len(links))
        for ends in (first, second):
            own = np.full(count, len(links))
            own[ends[::-1]] = np.arange(len(links))[::-1]  # of repeated indices, the last is assigned
            best = np.minimum(best, own)
        joining, parents = np.flatnonzero(best < len(links)), nodes.copy()
        parents[joining] = first[best[joining]] + second[best[joining]] - joining
        mutual = (parents[parents] == nodes) & (nodes < parents)
        parents[mutual] = nodes[mutual]
        tree.append(links[np.unique(best[joining])])
        groups = Routes(parents).outlets
        first, second = groups[first], groups[second]
        links, first, second = (part[first != second] for part in (links, first, second))
    return np.concatenate(tree)
