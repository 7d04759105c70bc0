"""What stands at each site of the latent field: the chosen tile, or what an edit has put there."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ...base.arrays import Array
from ...base.plane import Window
from ...model.model import TILE_CELLS
from .mrf import TileChooser
from .rivers import REACH, valleys

SITE = np.dtype(
    [
        ("tiles", np.int32, 2),
        ("mix", np.float32),  # the second tile's share
        ("noise", np.float32),  # added to the latent
        ("level", np.float32, 3),  # the smooth colour or height that the site brings itself
        ("follow", np.float32),  # how far the guide replaces that
        ("valleys", np.float32, (2 * TILE_CELLS, 2 * TILE_CELLS)),  # as far as its neighbours' centres
    ]
)

_BLOCK, _OFFSET = 20, 4  # sites; with these, 2048 pixels and their halo are 2 x 2 blocks
_KEPT = 256  # blocks

Key = tuple[int, int]


def window_of(key: Key) -> Window:
    return Window(key[0] * _BLOCK - _OFFSET, key[1] * _BLOCK - _OFFSET, _BLOCK, _BLOCK)


@dataclass(frozen=True, eq=False)
class Tiling:
    """Sites are held in blocks. Only edited ones are kept for good, so memory does not grow with the map."""

    chooser: TileChooser
    chosen: dict[Key, Array] = field(default_factory=dict)
    edited: dict[Key, Array] = field(default_factory=dict)

    def block(self, key: Key) -> Array:
        if key in self.edited:
            return self.edited[key]
        if key not in self.chosen:
            if len(self.chosen) >= _KEPT:
                del self.chosen[next(iter(self.chosen))]
            tiles = self.chooser.choose(window_of(key))
            sites = np.zeros(tiles.shape, SITE)
            sites["tiles"], sites["level"] = tiles[..., None], self.chooser.bank.levels[tiles]
            sites["follow"] = self.chooser.follow
            if self.chooser.bank.info.relief:
                sites["valleys"] = self._valleys(window_of(key))
            self.chosen[key] = sites
        return self.chosen[key]

    @property
    def reach(self) -> int:
        """The radius, in sites, within which the guide can change a site."""
        return 1 + max(self.chooser.reach, REACH + 1 if self.chooser.bank.info.relief else 0)

    def _valleys(self, sites: Window) -> Array:
        half = TILE_CELLS // 2
        cells = valleys(self.chooser, sites.grown(1))[half:-half, half:-half]
        return np.lib.stride_tricks.sliding_window_view(cells, SITE["valleys"].shape)[
            ::TILE_CELLS, ::TILE_CELLS
        ]

    def at(self, rows: Array, columns: Array) -> Array:
        """`SITE`s, in the shape that `rows` and `columns` broadcast to."""
        sites = np.empty(np.broadcast_shapes(rows.shape, columns.shape), SITE)
        for key, which, places in self._by_block(rows, columns):
            sites[which] = self.block(key)[places]
        return sites

    def with_sites(self, rows: Array, columns: Array, sites: Array) -> "Tiling":
        edited = dict(self.edited)
        for key, which, places in self._by_block(rows, columns):
            edited[key] = self.block(key).copy()
            edited[key][places] = sites[which]
        return replace(self, edited=edited)

    def keys_in(self, sites: Window) -> set[Key]:
        return {key for key, _, _ in self._by_block(*sites.indices())}

    def _by_block(self, rows: Array, columns: Array) -> Iterator[tuple[Key, Array, tuple[Array, Array]]]:
        rows, columns = np.broadcast_arrays(
            *(
                (indices % period if period else indices) + _OFFSET
                for indices, period in zip((rows, columns), self.chooser.period, strict=True)
            )
        )
        (down, y), (across, x) = np.divmod(rows, _BLOCK), np.divmod(columns, _BLOCK)
        for key in set(zip(down.ravel().tolist(), across.ravel().tolist(), strict=True)):
            which = (down == key[0]) & (across == key[1])
            yield key, which, (y[which], x[which])
