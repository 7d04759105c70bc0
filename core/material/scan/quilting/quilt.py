"""Choosing and cutting each cell's patch, which depends only on a few cells around it."""

from collections import OrderedDict
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ....base.arrays import Array
from ....base.plane import Period, Window
from ....base.streams import MaterialStream
from ....inference.field.noise import bytes_of_cell
from ....model.model import Model
from .bank import Bank, Place
from .cuts import BARRED, Outline, cheapest_paths, cut_costs, strip_of
from .grid import SIDES, Cell, Grid
from .layout import GeneratedLayout
from .pattern import Lattice, Stripes
from .quota import LandmarkQuota
from .search import PatchQuery, Search
from .shortlist import easiest_to_cut, shortlist_length
from .tone import SPACING, seam_weight, tone_field
from .trait_cost import TraitCost

_BATCH = 12  # cells that are cut together, which spreads NumPy's cost for each call
_KEPT = 4096  # patches, of about 12 kB each
_UNTONED = ("normal", "opacity")


@dataclass(frozen=True, eq=False)
class Patch:
    place: Place
    outline: Outline
    tones: dict[str, Array]  # by map: the field that is added to it


class Quilt:
    """`size` is the tile's (y, x) in the picture's pixels, where it wraps. `period` is what it is made at."""

    def __init__(self, model: Model, seed: int, size: Period, variants: int, maps: tuple[str, ...]) -> None:
        scan = model.info.scan
        assert scan is not None
        rows, columns = (side and max(16, (side + scan.step // 2) // scan.step) for side in size)
        self._guide: GeneratedLayout | Lattice | Stripes | None = None
        if scan.layout:
            self._guide = GeneratedLayout(model, (rows, columns), seed)
        elif scan.pattern:
            kind = Stripes if 1 in scan.pattern.cells else Lattice
            self._guide = kind(scan, model.weights["scan.pattern"], (rows, columns), seed)
        self.period = self._guide.period if self._guide else (rows, columns)
        self.grid = Grid(scan, self.period, variants)
        self.bank = Bank(model, self.grid.shape)
        self.trait_cost: TraitCost | None = None  # set it before the first patch is laid
        self._search = Search(self.bank, self.grid)
        self._quota = LandmarkQuota(scan, self.grid, seed)
        self._seed = seed
        self._toned = [name for name in maps if name not in _UNTONED]
        self._patches: OrderedDict[Cell, Patch] = OrderedDict()

    def patches(self, window: Window) -> list[tuple[Window, Patch]]:
        """The patches that cover a window of the plan, the lowest first, each with its own window."""
        cells = self.grid.covering(window)
        while len(self._patches) > _KEPT:
            self._patches.popitem(last=False)
        for _, alike in groupby(sorted(self._missing(cells), key=self.grid.rank), self.grid.rank):
            waiting = list(alike)
            for start in range(0, len(waiting), _BATCH):
                self._lay(waiting[start : start + _BATCH])
        return [(self.grid.window(cell), self._patch(cell)) for cell in cells]

    def _missing(self, cells: list[Cell]) -> set[Cell]:
        missing = set()
        waiting = list(cells)
        while waiting:
            cell = self.grid.first_of(waiting.pop())
            if cell in self._patches:
                self._patches.move_to_end(cell)
            elif cell not in missing:
                missing.add(cell)
                waiting += self.grid.earlier(cell)
        return missing

    def _patch(self, cell: Cell) -> Patch:
        return self._patches[self.grid.first_of(cell)]

    def _lay(self, cells: list[Cell]) -> None:
        """Choose and cut the patches of cells that have one rank, and so are cut on the same sides."""
        owners, queries = zip(*map(self._query, cells), strict=True)
        earlier = self.grid.earlier(cells[0])
        sides = [side for side in range(4) if _beside(cells[0], side) in earlier]
        places = [self._chosen(query, sides) for query in queries]
        chosen = [self.bank.planned(place) for place in places]
        depths: list[dict[int, Array]] = [{} for _ in cells]
        for axis in {side % 2 for side in sides}:
            lap = self.grid.axes[axis].lap
            opposite = [side for side in sides if side % 2 == axis]
            costs = [
                self._constrained(
                    cell, side, cut_costs(strip_of(query.old, side, lap), strip_of(new, side, lap))
                )
                for cell, query, new in zip(cells, queries, chosen, strict=True)
                for side in opposite
            ]
            paths = cheapest_paths(np.stack(costs))[0].reshape(len(cells), len(opposite), -1)
            for cut, found in zip(depths, paths, strict=True):
                cut |= zip(opposite, found.copy(), strict=True)
        for cell, query, owner, place, new, cut in zip(
            cells, queries, owners, places, chosen, depths, strict=True
        ):
            outline = Outline(self.grid.shape, cut)
            tones = self._tones(cell, place, outline, owner, query.old, new) if cut else {}
            self._patches[cell] = Patch(place, outline, tones)

    def _query(self, cell: Cell) -> tuple[Array, PatchQuery]:
        """Which earlier patch is on top at each pixel, counting from 1, and the query for the cell's own."""
        window = self.grid.window(cell)
        earlier = self.grid.earlier(cell)
        old = np.zeros((4, *self.grid.shape), np.uint8)
        owner = np.zeros(self.grid.shape, np.uint8)
        for number, other in enumerate(earlier, 1):
            patch = self._patch(other)
            theirs = self.grid.window(other)
            shared = window.overlap(theirs)
            assert shared is not None
            here = shared.within(window)
            shown = patch.outline.holds(*shared.moved(-theirs.top, -theirs.left).indices())
            np.copyto(
                old[:, here[0], here[1]], self.bank.planned(patch.place, shared.within(theirs)), where=shown
            )
            owner[here][shown] = number
        random_bytes = bytes_of_cell(self._seed, MaterialStream.PATCHES, *cell, self._search.byte_count)
        preferred, landmarks = self._quota.of(cell)
        turn = int(random_bytes[0]) % self.bank.turns
        return owner, PatchQuery(
            old,
            owner > 0,
            self._guide.on(window) if self._guide else None,
            turn,
            preferred,
            random_bytes,
            landmarks,
            [self._patch(other).place for other in earlier],
            self.trait_cost.on(window, turn) if self.trait_cost else None,
        )

    def _chosen(self, query: PatchQuery, sides: list[int]) -> Place:
        found = self._search.best(query, shortlist_length(self.bank.scan) if sides else 1)
        return self._search.refined(query, easiest_to_cut(self.bank, self.grid, query.old, sides, found))

    def _constrained(self, cell: Cell, side: int, costs: Array) -> Array:
        """Keep a cut off its strip's borders, and outside the raw end of a neighbour that it has to cover."""
        costs[:, 0] = costs[:, -1] = BARRED
        window = self.grid.window(cell)
        rank = self.grid.rank
        for across in ((side + 1) % 4, (side + 3) % 4):
            other = _beside(cell, across)
            if rank(_beside(cell, side)) < rank(other) < rank(cell):
                theirs = self.grid.window(other)
                shift = theirs.top - window.top if side % 2 else theirs.left - window.left
                end = len(costs) - 1 if shift < 0 else 0
                costs[end + shift, self._patch(other).outline.depths[side][end] + 1 :] = BARRED
        return costs

    def _tones(
        self, cell: Cell, place: Place, outline: Outline, owner: Array, old: Array, new: Array
    ) -> dict[str, Array]:
        if not self._toned:
            return {}
        window = self.grid.window(cell)
        inside = outline.holds(*Window(0, 0, *self.grid.shape).indices())
        rim = np.zeros_like(inside)
        rim[1:] = inside[1:] != inside[:-1]
        rim[:, 1:] |= inside[:, 1:] != inside[:, :-1]
        rows, columns = np.nonzero(rim & (owner > 0))
        steps = {name: -self.bank.points(name, place, rows, columns) for name in self._toned}
        for number, other in enumerate(self.grid.earlier(cell), 1):
            patch = self._patch(other)
            theirs = self.grid.window(other)
            mine = owner[rows, columns] == number
            y, x = rows[mine] + window.top - theirs.top, columns[mine] + window.left - theirs.left
            for name, values in steps.items():
                values[:, mine] += self.bank.points(name, patch.place, y, x)
                if patch.tones:
                    values[:, mine] += patch.tones[name][:, y // SPACING, x // SPACING]
        for name, values in steps.items():
            values *= seam_weight(old[:, rows, columns], new[:, rows, columns], name == "height")
        field = tone_field(self.grid.shape, rows, columns, np.concatenate(list(steps.values())))
        return dict(zip(steps, np.split(field, np.cumsum([len(v) for v in steps.values()])), strict=False))


def _beside(cell: Cell, side: int) -> Cell:
    return cell[0] + SIDES[side][0], cell[1] + SIDES[side][1]
