"""Which piece lies in each cell, and how it is cut. A piece depends on a few cells around it, and no more."""

from collections import OrderedDict
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ....base.arrays import Array
from ....base.plane import Period, Window
from ....model.model import Model
from .bank import Bank, Place
from .cuts import BARRED, Outline, cheapest_ways, cut_costs, strip_of
from .dice import Stream, dice
from .grid import SIDES, Cell, Grid
from .layout import Generated
from .pattern import Lattice, Stripes
from .rations import Rations
from .search import Search, Wish
from .tone import SPACING, tone_field, trust_in
from .trial import easiest_to_cut, shortlist_length

_BATCH = 12  # cells that are cut together, which spreads NumPy's cost for each call
_KEPT = 4096  # pieces, of about 12 kB each
_UNTONED = ("normal", "opacity")


@dataclass(frozen=True, eq=False)
class Piece:
    place: Place
    outline: Outline
    tones: dict[str, Array]  # by map: the field that is added to it


class Quilt:
    """`size` is the tile's (y, x) in the picture's pixels, where it wraps. `period` is what it is made at."""

    def __init__(self, model: Model, seed: int, size: Period, variants: int, maps: tuple[str, ...]) -> None:
        scan = model.info.scan
        assert scan is not None
        rows, columns = (side and max(16, (side + scan.step // 2) // scan.step) for side in size)
        self._guide: Generated | Lattice | Stripes | None = None
        if scan.layout:
            self._guide = Generated(model, (rows, columns), seed)
        elif scan.pattern:
            kind = Stripes if 1 in scan.pattern.cells else Lattice
            self._guide = kind(scan, model.weights["scan.pattern"], (rows, columns), seed)
        self.period = self._guide.period if self._guide else (rows, columns)
        self.grid = Grid(scan, self.period, variants)
        self.bank = Bank(model, self.grid.shape)
        self._search, self._rations, self._seed = (
            Search(self.bank, self.grid),
            Rations(scan, self.grid, seed),
            seed,
        )
        self._toned = [name for name in maps if name not in _UNTONED]
        self._pieces: OrderedDict[Cell, Piece] = OrderedDict()

    def pieces(self, window: Window) -> list[tuple[Window, Piece]]:
        """Those that cover a window of the plan, the lowest first, each with where it lies."""
        cells = self.grid.covering(window)
        while len(self._pieces) > _KEPT:
            self._pieces.popitem(last=False)
        for _, alike in groupby(sorted(self._missing(cells), key=self.grid.rank), self.grid.rank):
            waiting = list(alike)
            for start in range(0, len(waiting), _BATCH):
                self._lay(waiting[start : start + _BATCH])
        return [(self.grid.window(cell), self._piece(cell)) for cell in cells]

    def _missing(self, cells: list[Cell]) -> set[Cell]:
        missing, waiting = set(), list(cells)
        while waiting:
            cell = self.grid.first_of(waiting.pop())
            if cell in self._pieces:
                self._pieces.move_to_end(cell)
            elif cell not in missing:
                missing.add(cell)
                waiting += self.grid.earlier(cell)
        return missing

    def _piece(self, cell: Cell) -> Piece:
        return self._pieces[self.grid.first_of(cell)]

    def _lay(self, cells: list[Cell]) -> None:
        """All of one rank, so that they are cut on the same sides."""
        owners, wishes = zip(*map(self._wish, cells), strict=True)
        earlier = self.grid.earlier(cells[0])
        sides = [side for side in range(4) if _beside(cells[0], side) in earlier]
        places = [self._chosen(wish, sides) for wish in wishes]
        news = [self.bank.planned(place) for place in places]
        depths: list[dict[int, Array]] = [{} for _ in cells]
        for axis in {side % 2 for side in sides}:
            lap, opposite = self.grid.axes[axis].lap, [side for side in sides if side % 2 == axis]
            costs = [
                self._fenced(cell, side, cut_costs(strip_of(wish.old, side, lap), strip_of(new, side, lap)))
                for cell, wish, new in zip(cells, wishes, news, strict=True)
                for side in opposite
            ]
            ways = cheapest_ways(np.stack(costs))[0].reshape(len(cells), len(opposite), -1)
            for cut, found in zip(depths, ways, strict=True):
                cut |= zip(opposite, found.copy(), strict=True)
        for cell, wish, owner, place, new, cut in zip(
            cells, wishes, owners, places, news, depths, strict=True
        ):
            outline = Outline(self.grid.shape, cut)
            tones = self._tones(cell, place, outline, owner, wish.old, new) if cut else {}
            self._pieces[cell] = Piece(place, outline, tones)

    def _wish(self, cell: Cell) -> tuple[Array, Wish]:
        """Also whose piece lies on top at each pixel: 0 for none, else its number among the earlier ones."""
        window, earlier = self.grid.window(cell), self.grid.earlier(cell)
        old, owner = np.zeros((4, *self.grid.shape), np.uint8), np.zeros(self.grid.shape, np.uint8)
        for number, other in enumerate(earlier, 1):
            piece, theirs = self._piece(other), self.grid.window(other)
            shared = window.overlap(theirs)
            assert shared is not None
            here = shared.within(window)
            shown = piece.outline.holds(*shared.moved(-theirs.top, -theirs.left).indices())
            np.copyto(
                old[:, here[0], here[1]], self.bank.planned(piece.place, shared.within(theirs)), where=shown
            )
            owner[here][shown] = number
        whims = dice(self._seed, Stream.CELLS, *cell, self._search.whims)
        home, permits = self._rations.of(cell)
        return owner, Wish(
            old,
            owner > 0,
            self._guide.on(window) if self._guide else None,
            int(whims[0]) % self.bank.turns,
            home,
            whims,
            permits,
            [self._piece(other).place for other in earlier],
        )

    def _chosen(self, wish: Wish, sides: list[int]) -> Place:
        found = self._search.best(wish, shortlist_length(self.bank.scan) if sides else 1)
        return self._search.refined(wish, easiest_to_cut(self.bank, self.grid, wish.old, sides, found))

    def _fenced(self, cell: Cell, side: int, costs: Array) -> Array:
        """Keep a cut off its strip's borders, and outside the raw end of a neighbour that it has to cover."""
        costs[:, 0] = costs[:, -1] = BARRED
        window, rank = self.grid.window(cell), self.grid.rank
        for across in ((side + 1) % 4, (side + 3) % 4):
            other = _beside(cell, across)
            if rank(_beside(cell, side)) < rank(other) < rank(cell):
                theirs = self.grid.window(other)
                shift = theirs.top - window.top if side % 2 else theirs.left - window.left
                end = len(costs) - 1 if shift < 0 else 0
                costs[end + shift, self._piece(other).outline.depths[side][end] + 1 :] = BARRED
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
            piece, theirs, mine = self._piece(other), self.grid.window(other), owner[rows, columns] == number
            y, x = rows[mine] + window.top - theirs.top, columns[mine] + window.left - theirs.left
            for name, values in steps.items():
                values[:, mine] += self.bank.points(name, piece.place, y, x)
                if piece.tones:
                    values[:, mine] += piece.tones[name][:, y // SPACING, x // SPACING]
        for name, values in steps.items():
            values *= trust_in(old[:, rows, columns], new[:, rows, columns], name == "height")
        field = tone_field(self.grid.shape, rows, columns, np.concatenate(list(steps.values())))
        return dict(zip(steps, np.split(field, np.cumsum([len(v) for v in steps.values()])), strict=False))


def _beside(cell: Cell, side: int) -> Cell:
    return cell[0] + SIDES[side][0], cell[1] + SIDES[side][1]
