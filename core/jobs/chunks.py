"""Making a bake's chunks, ready for its files."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from ..base.arrays import Maps
from ..base.plane import Window
from ..export.writers.overview import block_sums
from ..export.writers.sheet import Packing
from ..export.writers.stream import Packed
from ..inference.surface import Surface


@dataclass(frozen=True)
class Made:
    """One chunk, packed for each kind of file."""

    window: Window
    packed: Packed
    sums: Maps  # for the overview


@dataclass(frozen=True)
class Packer:
    """Turns windows of a surface into `Made` chunks, here or on a cluster's worker."""

    packings: tuple[Packing, ...]
    area: Window
    factor: int  # that the overview is shrunk by
    previewed: tuple[str, ...]
    exact: bool  # whether another bake, or another repeat of the tile, must meet this one to the bit

    def made(
        self, surface: Surface, derived: Callable[[Window], Maps] | None, windows: Iterable[Window]
    ) -> Iterator[Made]:
        made = ((w, surface.exact_maps(w)) for w in windows) if self.exact else surface.each(windows)
        for window, maps in made:
            if derived:
                maps |= derived(window)
            sums = block_sums({name: maps[name] for name in self.previewed}, window, self.area, self.factor)
            yield Made(window, {packing.key: packing.pack(maps) for packing in self.packings}, sums)
