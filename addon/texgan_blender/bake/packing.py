"""Packing UV islands into one square, or onto UDIM tiles. It knows no `bpy`.

Each island, the largest first, is dropped onto the skyline of those before it, at the place and the quarter
turn that waste the least room. Blender's own exact packer can take minutes, and cannot be interrupted.
"""

import math
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..placement.faces import Faces, sums
from .layout import bounds

_GUTTER = 2  # the least texels between islands
_MANY = 300  # islands, from which they are packed on a finer grid
_TRIALS = 7  # of the search for the largest scale that fits
_WELL_FILLED = 0.64
_SPLITS = 3  # times that the longest islands may be halved, for a fuller square
_TURNS = [np.linalg.matrix_power([[0, 1], [-1, 0]], count) for count in range(4)]
USABLE = 0.97  # of a tile's side: an island of this length fits on any map of 256 texels or more


def in_one_square(faces: Faces, uv: Any, side: int) -> Any:
    """The islands of `uv` at the largest common scale. None if they are too many for a map of that side."""
    islands = _islands_of(faces, uv)
    best = None
    fill = 0.0
    for _ in range(_SPLITS + 1):
        packer = _Packer(faces, uv, islands, side)
        scale, packed = packer.fitted()
        if scale**2 * packer.area > 1.03 * fill:  # worth its new seams
            best, fill = packed, scale**2 * packer.area
        parts = _halved(faces, uv, islands, packer.lengths > 0.6 * packer.lengths.max())
        if fill >= _WELL_FILLED or parts.max() == islands.max() or len(packer.lengths) > _MANY:
            break
        islands = parts
    return best


def on_tiles(faces: Faces, uv: Any, side: int) -> Any:
    """The islands of `uv` at their scale, on as many tiles as they need. Oversized faces shrink."""
    islands = _islands_of(faces, uv)
    while True:
        packer = _Packer(faces, uv, islands, side)
        parts = _halved(faces, uv, islands, packer.lengths > packer.room)
        if parts.max() == islands.max():
            break
        islands = parts
    shrunk = uv * (packer.room / np.maximum(packer.lengths, packer.room))[islands[faces.face], None]
    return _Packer(faces, shrunk, islands, side).packed(1, len(packer.lengths))


class _Packer:
    def __init__(self, faces: Faces, uv: Any, islands: Any, side: int) -> None:
        self._islands = islands[faces.face]
        low, high = bounds(self._islands, uv)
        self._uv = uv - low[self._islands]
        self._sizes = high - low
        self.lengths = self._sizes.max(1)
        ahead = self._uv[faces.following]
        doubled = np.bincount(faces.face, self._uv[:, 0] * ahead[:, 1] - self._uv[:, 1] * ahead[:, 0])
        self.area = float(abs(doubled).sum() / 2)
        self._grid = min(side, 1024 if len(low) > _MANY else 512)
        self._gutter = math.ceil(_GUTTER * self._grid / side)
        self.room = (
            self._grid - self._gutter - 0.01
        ) / self._grid  # the length of the longest island that fits
        one, other = faces.twins
        is_outline = np.ones(len(uv), bool)
        is_inner = (self._islands[one] == self._islands[other]) & _is_continuous(faces, uv)
        is_outline[one[is_inner]] = is_outline[other[is_inner]] = False
        is_outline[np.unique(self._islands, return_index=True)[1]] = True
        self._outline = self._islands[is_outline], self._uv[is_outline], ahead[is_outline]

    def fitted(self) -> tuple[float, Any]:
        """The largest scale at which all fit into one square, and the UVs at that scale."""
        low, high = 0.0, min(self.room / self.lengths.max(), math.sqrt(0.97 / self.area))
        scale = high
        best = None
        for _ in range(_TRIALS):
            if (packed := self.packed(scale, 1)) is None:
                high = scale
            else:
                low, best = scale, packed
            if low > 0.995 * high:
                break
            scale = (low + high) / 2 if low else 0.84 * high
        return low, best

    def packed(self, scale: float, most_tiles: int) -> Any:
        """[corners, 2], or None if the islands do not fit."""
        cells = scale * self._grid
        count = len(self.lengths)
        profiles = [self._profiles(turn, cells) for turn in _TURNS]
        skylines: list[Any] = []
        turns = np.zeros(count, int)
        places = np.zeros((count, 3), int)
        for island in np.argsort(-self._sizes.prod(1) - 0.1 * self.lengths**2, kind="stable"):
            shapes = [
                (low[ends[island] : ends[island + 1]], high[ends[island] : ends[island + 1]])
                for low, high, ends in profiles
            ]
            for tile in range(most_tiles):
                if tile == len(skylines):
                    skylines.append(np.zeros(self._grid, np.int16))
                if found := _dropped(skylines[tile], shapes):
                    turns[island], places[island] = found[0], (tile, *found[1:])
                    break
            else:
                return None
        matrices = np.array(_TURNS)[turns]
        origins = np.minimum(self._sizes[:, :, None] * matrices, 0).sum(1)
        rows, columns = np.divmod(places[:, 0], math.ceil(math.sqrt(len(skylines))))
        shifts = (
            np.stack([columns, rows], 1) + (places[:, 1:] + self._gutter / 2) / self._grid - origins * scale
        )
        return np.einsum("ci,cij->cj", self._uv, matrices[self._islands]) * scale + shifts[self._islands]

    def _profiles(self, turn: Any, cells: float) -> tuple[Any, Any, Any]:
        """Each column's lowest and highest cell, with the gutter, and each island's first column."""
        islands, *ends = self._outline
        origins = np.minimum(self._sizes[:, :, None] * turn, 0).sum(1)
        start, stop = ((at @ turn - origins[islands]) * cells for at in ends)
        counts = (2 * abs(stop - start).max(1)).astype(int) + 2
        edge = np.arange(len(counts)).repeat(counts)
        along = (np.arange(len(edge)) - (counts.cumsum() - counts)[edge]) / (counts - 1)[edge]
        x, y = (start[edge] + (stop - start)[edge] * along[:, None]).astype(np.int16).T
        widths = (abs(self._sizes @ turn)[:, 0] * cells + 1e-6).astype(int) + 1 + self._gutter
        firsts = np.concatenate([[0], widths.cumsum()])
        low, high = np.full(firsts[-1], self._grid, np.int16), np.zeros(firsts[-1], np.int16)
        for shift in range(self._gutter + 1):
            np.minimum.at(low, firsts[islands[edge]] + x + shift, y)
            np.maximum.at(high, firsts[islands[edge]] + x + shift, y + np.int16(1 + self._gutter))
        return low, high, firsts


def _dropped(skyline: Any, shapes: list[tuple[Any, Any]]) -> tuple[int, int, int] | None:
    """Raise the skyline by the best of an island's shapes. Returns its number, and its column and row."""
    best = None
    for turn, (low, high) in enumerate(shapes):
        if len(low) > len(skyline):
            continue
        under = sliding_window_view(skyline, len(low))
        rows = (under - low).max(1).clip(0)
        totals = np.concatenate([[0], skyline.cumsum()])
        waste = rows + low.mean() - (totals[len(low) :] - totals[: -len(low)]) / len(low)
        costs = np.where(rows + high.max() > len(skyline), np.inf, rows + high.max() / 2 + waste)
        column = int(costs.argmin())
        if costs[column] < (best[0] if best else np.inf):
            best = costs[column], turn, column, int(rows[column])
    if not best:
        return None
    _, turn, column, row = best
    covered = skyline[column : column + len(shapes[turn][1])]
    np.maximum(covered, row + shapes[turn][1], out=covered)
    return turn, column, row


def _is_continuous(faces: Faces, uv: Any) -> Any:
    one, other = faces.twin_ends
    return abs(uv[one] - uv[other]).max((0, 2), initial=0) < 1e-6


def _islands_of(faces: Faces, uv: Any) -> Any:
    return faces.islands(_is_continuous(faces, uv))


def _halved(faces: Faces, uv: Any, islands: Any, chosen: Any) -> Any:
    """New numbers for the faces, with the `chosen` islands cut in two across their longer side."""
    centres = sums(faces.face, uv) / faces.counts[:, None]
    low, high = bounds(islands[faces.face], uv)
    first, last = bounds(islands, centres)
    axes = np.where(last - first > 1e-3 * (high - low), high - low, 0).argmax(1)[islands]
    beyond = (centres > ((first + last) / 2)[islands] + 1e-9)[np.arange(len(islands)), axes]
    return np.unique(2 * islands + (beyond & chosen[islands]), return_inverse=True)[1]
