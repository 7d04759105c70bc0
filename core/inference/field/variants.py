"""Variant sets: tiles that differ inside and share their borders, so that they fit in any order.

A cell keeps the seed's own noise if it can reach a pixel near the tile's edge, and else takes its
variant's. The plane shows the variants side by side, as an atlas that repeats.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.errors import TexganError
from ...base.plane import Window
from ...model.network import Network

MAX_VARIANTS = 64
BORDER = 6  # pixels to each side of an edge that all variants share; resampling reads four


def check_variants(count: int, wraps: bool) -> None:
    if not 1 <= count <= MAX_VARIANTS:
        raise TexganError(f"A set cannot have {count} variants. Give 1 to {MAX_VARIANTS}.")
    if count > 1 and not wraps:
        raise TexganError("Variants fit together on all sides, so they must be seamless. Wrap both axes.")


def atlas_shape(count: int) -> tuple[int, int]:
    """Rows and columns, as near to a square as leaves no place empty."""
    rows = max(rows for rows in range(1, math.isqrt(count) + 1) if count % rows == 0)
    return rows, count // rows


@dataclass(frozen=True)
class Variants:
    count: int
    period: tuple[int, int]  # pixels
    network: Network

    def shared(self, index: int) -> Window:
        """The cells around the origin, of the layer at `index`, that every variant has alike."""
        return self.network.windows(Window(0, 0, 0, 0).grown(BORDER), range(len(self.network.layers)))[index]

    def numbers(self, index: int, cells: Window) -> Array:
        """[height, width]: whose noise each cell takes. The first variant is the plain texture."""
        stride = self.network.strides[index]
        shared = self.shared(index)
        (down, y), (across, x) = (
            np.divmod(place, pixels // stride)
            for place, pixels in zip(cells.indices(), self.period, strict=True)
        )
        inside = [
            (place >= shared.bottom) & (place < pixels // stride + shared.top)
            for place, pixels in zip((y, x), self.period, strict=True)
        ]
        return self.number_at(down, across) * (inside[0] & inside[1])

    def number_at(self, down: Array | int, across: Array | int) -> Array:
        rows, columns = atlas_shape(self.count)
        return np.asarray(down % rows * columns + across % columns)
