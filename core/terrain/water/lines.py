"""Rivers as smooth lines through a grid's cells. Places are complex numbers, y + ix, counted in cells."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from ...base.arrays import Array
from ..grid import Grid


def smoothed_line(
    cells: Array, shape: tuple[int, ...], into: Array, above: Array, rounds: int
) -> tuple[Array, Array]:
    """Each cell's step to the next, and the shift from its middle that takes the corners out of the line.

    `into` and `above` are its neighbours downstream and upstream, as places in `cells`.
    """
    y, x = np.divmod(cells, shape[1])
    # A step across a wrapped edge is as short as any.
    steps = ((y[into] - y + 1) % shape[0] - 1) + 1j * ((x[into] - x + 1) % shape[1] - 1)
    inner = (into != np.arange(len(cells))) & (above != np.arange(len(cells)))
    shifts = np.zeros(len(cells), complex)
    for _ in range(rounds):
        shifts += inner * (steps + shifts[into] - steps[above] + shifts[above] - 2 * shifts) / 4
    return steps, shifts


def around_line(
    grid: Grid, cells: Array, shifts: Array, courses: Array, radii: Array
) -> Iterator[tuple[Array, Array, Array, Array]]:
    """Visit the cells within `radii` of each segment, one offset at a time, so that none comes twice at once.

    Yields the segments, the cells, the way from the segment to the cell, and how far along it that starts.
    """
    rows, columns = grid.cells.height, grid.cells.width
    y, x = np.divmod(cells, columns)
    most = int(radii.max(initial=0))
    for down, across in product(range(-most, most + 1), repeat=2):
        near = np.flatnonzero(radii >= math.hypot(down, across))
        for places, count, wraps in ((y + down, rows, grid.wraps[0]), (x + across, columns, grid.wraps[1])):
            near = near if wraps else near[(places[near] >= 0) & (places[near] < count)]
        there = (y[near] + down) % rows * columns + (x[near] + across) % columns
        way, course = down + 1j * across - shifts[near], courses[near]
        along = ((way * course.conj()).real / (np.abs(course) ** 2 + 1e-9)).clip(0, 1)
        yield near, there, way - along * course, along
