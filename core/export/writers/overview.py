"""A shrunk copy of maps that are too large to hold, gathered as their chunks pass."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ...base.arrays import Array, Maps
from ...base.plane import Window


def factor_for(area: Window, side: int) -> int:
    return -(-max(area.height, area.width) // side)


def block_sums(maps: Maps, window: Window, area: Window, factor: int) -> Maps:
    """The sums of a chunk on `window`, over squares of `factor` pixels, counted from `area`'s corner."""
    rows, columns = (
        np.unique(np.arange(part.start, part.stop) // factor, return_index=True)[1]
        for part in window.within(area)
    )
    return {
        name: np.add.reduceat(np.add.reduceat(values, rows, 0), columns, 1) for name, values in maps.items()
    }


def block_means(maps: Maps, factor: int) -> Maps:
    if factor == 1:
        return maps
    whole = Window(0, 0, *next(iter(maps.values())).shape[:2])
    return {
        name: sums / _counts(whole, factor) for name, sums in block_sums(maps, whole, whole, factor).items()
    }


def _counts(area: Window, factor: int) -> Array:
    rows, columns = (np.bincount(np.arange(side) // factor) for side in (area.height, area.width))
    return np.outer(rows, columns).astype(np.float32)[..., None]


class Overview:
    """The shrunk copy. It is kept in `folder`, band by band, so a resumed bake finds what was done."""

    def __init__(self, folder: Path, area: Window, factor: int, depths: Mapping[str, int]) -> None:
        self._folder = folder
        self._area = area
        self._factor = factor
        self._depths = depths
        self._band: dict[str, Array] = {}
        self._filled = 0

    def add(self, window: Window, sums: Maps) -> None:
        rows, columns = window.within(self._area)
        left = columns.start // self._factor
        for name, values in sums.items():
            shape = (len(values), -(-self._area.width // self._factor), values.shape[2])
            self._band.setdefault(name, np.zeros(shape, np.float32))[:, left : left + values.shape[1]] += (
                values
            )
        self._filled += window.area
        if self._filled % self._area.width == 0 and columns.stop == self._area.width:
            with (self._folder / f"{rows.start}.overview").open("wb") as file:
                np.save(file, np.concatenate([self._band[name] for name in self._depths], 2))
            self._band = {}

    def maps(self) -> Maps:
        counts = _counts(self._area, self._factor)
        total = np.zeros((*counts.shape[:2], sum(self._depths.values())), np.float32)
        for path in self._folder.glob("*.overview"):
            band = np.load(path)
            top = int(path.stem) // self._factor
            total[top : top + len(band)] += band
        total /= counts
        return dict(
            zip(self._depths, np.split(total, np.cumsum([*self._depths.values()])[:-1], 2), strict=True)
        )
