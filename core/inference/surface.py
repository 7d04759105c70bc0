"""What materials and terrains share: an endless plane, read chunk by chunk from a source."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import Literal, get_args

from ..base.arrays import Array, Maps
from ..base.errors import TexganError, unknown
from ..base.plane import Window
from ..base.progress import Notify, Report, ignore
from ..maps.finish import empty_maps
from ..maps.kinds import depth_of, map_name
from ..model.model import Model
from .backends.choose import Backend
from .source import Pending, Source

Wrap = Literal["xy", "x", "y", "none"]

MIN_SIDE, MAX_SIDE = 16, 1 << 24
MIN_CHUNK, MAX_CHUNK = 16, 8192
MAX_SEED = 2**63 - 1
_LEAST_RETRY = 64  # a device that cannot hold a chunk of this side is given up
_BAND_PIXELS = 1 << 23


def check_options(size: tuple[int, int], seed: int, chunk: int | None) -> None:
    if not all(MIN_SIDE <= side <= MAX_SIDE for side in size):
        raise TexganError(
            f"The size {size[0]}x{size[1]} is out of range. Give {MIN_SIDE} to {MAX_SIDE} pixels a side."
        )
    if not 0 <= seed <= MAX_SEED:
        raise TexganError(f"The seed {seed} is out of range. Give a whole number from 0 to {MAX_SEED}.")
    if chunk is not None and not MIN_CHUNK <= chunk <= MAX_CHUNK:
        raise TexganError(f"The chunk size {chunk} is out of range. Give {MIN_CHUNK} to {MAX_CHUNK} pixels.")


def check_choices(wrap: Wrap, backend: Backend) -> None:
    for kind, value, choices in (("wrap", wrap, get_args(Wrap)), ("back end", backend, get_args(Backend))):
        if value not in choices:
            raise unknown(kind, value, choices)


def select_maps(model: Model, offered: Sequence[str], wanted: Sequence[str]) -> tuple[str, ...]:
    """`wanted` in the order of `offered`; all of those if none is named."""
    names = {map_name(name) for name in wanted}
    if missing := sorted(names - set(offered)):
        raise TexganError(
            f"The model {model.name!r} has no {missing[0]} map. Choose from: {', '.join(offered)}."
        )
    return tuple(name for name in offered if name in names or not names)


def wrapped_axes(wrap: Wrap) -> tuple[bool, bool]:
    """Whether the plane repeats along (y, x)."""
    return "y" in wrap, "x" in wrap


def native_extent(size: tuple[int, int], unit: int, wrap: Wrap) -> tuple[int, int]:
    """The (rows, columns) nearest to `size` (width, height) whose periods are multiples of `unit`."""
    rows, columns = (
        max(1, (side + unit // 2) // unit) * unit if wrapped else side
        for side, wrapped in zip(size[::-1], wrapped_axes(wrap), strict=True)
    )
    return rows, columns


class Surface(ABC):
    """The maps of `source`, chunk by chunk. Subclasses name the maps, and make them from its channels."""

    map_names: tuple[str, ...]
    metres_per_pixel: float  # 0 if unknown
    _margin = 0  # pixels around a chunk that `_finish` needs

    def __init__(
        self, source: Source, size: tuple[int, int], wrap: Wrap, chunk: int | None, notify: Notify
    ) -> None:
        self.tile = Window(0, 0, size[1], size[0])
        self._source = source
        self._wraps = wrapped_axes(wrap)
        self._chunk = chunk or source.chunk
        self._notify = notify

    @property
    def backend(self) -> str:
        """The back end and device in use, in words."""
        return self._source.label

    @property
    def on_card(self) -> bool:
        """Whether a graphics card does the work."""
        return self._source.on_card

    @property
    def chunk(self) -> int:
        """The side of the windows that suit the back end."""
        return self._chunk

    @property
    def depths(self) -> dict[str, int]:
        """Each map's number of channels."""
        return {name: depth_of(name) for name in self.map_names}

    def maps(self, window: Window | None = None, report: Report = ignore) -> Maps:
        """The maps on any window of the plane, by default the tile. See `Maps` for their layout."""
        return next(self.each([window or self.tile], report))[1]

    def each(self, windows: Iterable[Window], report: Report = ignore) -> Iterator[tuple[Window, Maps]]:
        """`maps` of each window. A GPU works on the next one while the caller deals with this."""
        maps: Maps = {}
        done = 0
        for window, chunk, values in self._decode(iter(windows)):
            maps = maps or empty_maps(self.depths, window.height, window.width)
            self._finish(values, chunk, {name: whole[chunk.within(window)] for name, whole in maps.items()})
            done += chunk.area
            report(done / window.area)
            if done == window.area:
                yield window, maps
                maps = {}
                done = 0

    def exact_maps(self, window: Window) -> Maps:
        """`maps`, with the very same bits for a pixel whichever window asks for it.

        A matrix product's rounding depends on its shape, so whole chunks of a fixed grid are decoded.
        """
        maps = empty_maps(self.depths, window.height, window.width)
        rows = self._cells(window.top, window.bottom, self.tile.height if self._wraps[0] else None)
        columns = self._cells(window.left, window.right, self.tile.width if self._wraps[1] else None)
        for (top, height, down), (left, width, across) in product(rows, columns):
            cell = Window(top, left, height, width)
            made = self.maps(cell)
            cell = cell.moved(down, across)
            part = cell.overlap(window)
            assert part is not None
            for name, values in made.items():
                maps[name][part.within(window)] = values[part.within(cell)]
        return maps

    def _cells(self, start: int, stop: int, period: int | None) -> Iterator[tuple[int, int, int]]:
        """Along one axis: each chunk's start and length in the first repeat, and how far on it is needed."""
        while start < stop:
            shift = start // period * period if period else 0
            first = (start - shift) // self._chunk * self._chunk
            length = min(self._chunk, period - first) if period else self._chunk
            yield first, length, shift
            start = shift + first + length

    def bands(self, report: Report = ignore) -> Iterator[Maps]:
        """The tile from top to bottom in full-width bands, so that it is never whole in memory."""
        rows = max(MIN_CHUNK, min(self._chunk, 512, _BAND_PIXELS // self.tile.width))
        for band in self.tile.chunks(rows, self.tile.width):

            def within_band(share: float, band: Window = band) -> None:
                report((band.top + share * band.height) / self.tile.height)

            yield self.maps(band, within_band)

    @abstractmethod
    def _finish(self, values: Array, chunk: Window, maps: Maps) -> None:
        """Fill `maps` from the source's channels on `chunk`, grown by `_margin`."""

    def _decode(self, windows: Iterator[Window]) -> Iterator[tuple[Window, Window, Array]]:
        """Each chunk is started before the one before it is collected, which keeps a GPU busy."""
        started: deque[tuple[Window, Window, Pending]] = deque()
        for window in windows:
            if window.height < 1 or window.width < 1:
                raise TexganError(f"{window} is empty. Give a height and a width of at least 1.")
            waiting = list(window.chunks(self._chunk, self._chunk))[::-1]
            while waiting:
                chunk = waiting.pop()
                try:
                    started.append((window, chunk, self._source.start(chunk.grown(self._margin))))
                except MemoryError:
                    self._reduce_memory(max(chunk.height, chunk.width))
                    waiting = [
                        part for whole in (*waiting, chunk) for part in whole.chunks(self._chunk, self._chunk)
                    ]
                if len(started) > 1:
                    owner, chunk, collect = started.popleft()
                    yield owner, chunk, collect()
        for owner, chunk, collect in started:
            yield owner, chunk, collect()

    def _reduce_memory(self, side: int) -> None:
        """Carry on after a chunk of that side did not fit."""
        label = self._source.label
        if side > _LEAST_RETRY:
            self._chunk = -(-side // 2)
            self._notify(f"Out of memory: going on in chunks of {self._chunk} pixels.")
        elif self._source.fall_back():
            self._chunk = 512
            self._notify(f"Out of memory with {label}: going on with {self._source.label}.")
        else:
            raise TexganError(
                "There is not enough memory for even a small chunk. Close other programs and try again."
            )
