"""The picture that patches are taken from."""

from dataclasses import dataclass

import numpy as np

from ....base.arrays import Array
from ....base.plane import Window
from ....model.model import HEIGHT_LEVELS, Landmark, Model

FEATURES, HOLLOW, MASKED = slice(0, 3), 3, 4  # the planes of a scan's plan
GREY = 128  # the byte that stands for a feature's mean
_TRANSPOSED, _UPSIDE_DOWN, _MIRRORED = 4, 2, 1
_COVER_FADE = 3  # a cover fades out over the outer third of its area


@dataclass(frozen=True)
class Place:
    """Where a patch comes from, in the plan's pixels, and which of a square's symmetries it takes."""

    top: int
    left: int
    turn: int = 0
    shows: tuple[int, ...] = ()  # the landmarks that it may show; the others are covered


def turned(values: Array, turn: int) -> Array:
    """[..., height, width] as it lies in the picture -> as it is laid."""
    values = values.swapaxes(-2, -1) if turn & _TRANSPOSED else values
    return values[..., :: -1 if turn & _UPSIDE_DOWN else 1, :: -1 if turn & _MIRRORED else 1]


def unturned(values: Array, turn: int) -> Array:
    values = values[..., :: -1 if turn & _UPSIDE_DOWN else 1, :: -1 if turn & _MIRRORED else 1]
    return values.swapaxes(-2, -1) if turn & _TRANSPOSED else values


def turned_normal(normal: Array, turn: int) -> Array:
    """The x and y, in 0..1, of normals whose pixels have been `turned`. y points up, and rows count down."""
    x, y = 1 - normal[::-1] if turn & _TRANSPOSED else normal
    return np.stack([1 - x if turn & _MIRRORED else x, 1 - y if turn & _UPSIDE_DOWN else y])


def source_of(
    place: Place, shape: tuple[int, int], step: int, rows: Array, columns: Array
) -> tuple[Array, Array]:
    """The picture's rows and columns that a patch shows at its own, in pixels `step` times the plan's."""
    rows = shape[0] * step - 1 - rows if place.turn & _UPSIDE_DOWN else rows
    columns = shape[1] * step - 1 - columns if place.turn & _MIRRORED else columns
    rows, columns = (columns, rows) if place.turn & _TRANSPOSED else (rows, columns)
    return rows + place.top * step, columns + place.left * step


class Bank:
    """Hands out parts of patches of one `shape`."""

    def __init__(self, model: Model, shape: tuple[int, int]) -> None:
        assert model.info.scan is not None
        self.scan = model.info.scan
        self.shape = shape
        self._weights = model.weights
        self.plan: Array = model.weights["scan.plan"]
        self.turns = (8 if shape[0] == shape[1] else _TRANSPOSED) if self.scan.turns else 1
        spots = [_spot(mark, 1) for mark in self.scan.landmarks]
        self._spots = np.array([(at.top, at.left, at.bottom, at.right) for at in spots], int).reshape(
            -1, 2, 2
        )
        self._covers: dict[tuple[str, int], Array] = {}

    def planned(self, place: Place, part: tuple[slice, slice] | None = None) -> Array:
        """uint8 [4, height, width]: the features and the hollows, by default of the whole patch."""
        return self._part("plan", place, 1, part or (slice(0, self.shape[0]), slice(0, self.shape[1])))[
            :MASKED
        ]

    def subsampled(self, place: Place, shrink: int) -> Array:
        """`planned` at every so many pixels, with no landmark covered."""
        planes = self.plan[:MASKED]
        for axis, start, side in zip((1, 2), (place.top, place.left), self.shape, strict=True):
            planes = planes.take(np.arange(start + shrink // 2, start + side, shrink), axis, mode="wrap")
        return turned(planes, place.turn)

    def pixels(self, name: str, place: Place, part: tuple[slice, slice]) -> Array:
        """float32 [channels, height, width] in 0..1, on `part` in the picture's own pixels."""
        values = _unit_range(self._part(name, place, self.scan.step, part))
        return turned_normal(values, place.turn) if name == "normal" and place.turn else values

    def points(self, name: str, place: Place, rows: Array, columns: Array) -> Array:
        """float32 [channels, points] in 0..1, at pixels of the plan."""
        planes = self._weights[f"scan.{name}"]
        step = self.scan.step
        y, x = source_of(place, self.shape, step, rows * step + step // 2, columns * step + step // 2)
        return _unit_range(planes[:, y % planes.shape[1], x % planes.shape[2]])

    def _part(self, name: str, place: Place, step: int, part: tuple[slice, slice]) -> Array:
        planes = self._weights[f"scan.{name}"]
        (top, bottom), (left, right) = (
            sorted(ends.tolist())
            for ends in source_of(
                place, self.shape, step, *(np.array([at.start, at.stop - 1]) for at in part)
            )
        )
        window = Window(top, left, bottom + 1 - top, right + 1 - left)
        values = _cut_out(planes, window)
        corner = np.array([top, left])
        spots = self._spots * step
        if self.scan.tileable:  # the repeat of each that reaches the window, if one does
            spots -= (spots[:, 1:] - 1 - corner) // planes.shape[1:] * planes.shape[1:]
        reached = ((spots[:, 0] < corner + values.shape[1:]) & (spots[:, 1] > corner)).all(1)
        for number in np.flatnonzero(reached).tolist():
            start, stop = spots[number]
            spot = Window(*start.tolist(), *(stop - start).tolist())
            if (
                self.scan.landmarks[number].cover
                and number not in place.shows
                and (shared := spot.overlap(window))
            ):
                cover = self._cover(name, number, step)
                values[(slice(None), *shared.within(window))] = cover[(slice(None), *shared.within(spot))]
        return turned(values, place.turn)

    def _cover(self, name: str, number: int, step: int) -> Array:
        """The square around a landmark, with another part of the picture faded in over it."""
        if (name, number) not in self._covers:
            planes = self._weights[f"scan.{name}"]
            mark = self.scan.landmarks[number]
            assert mark.cover is not None
            spot = _spot(mark, step)
            radius = mark.radius * step
            own, other = (_cut_out(planes, at) for at in (spot, spot.moved(*(d * step for d in mark.cover))))
            rows, columns = Window(-radius, -radius, 2 * radius, 2 * radius).indices()
            share = (_COVER_FADE * 256 * (radius**2 - rows**2 - columns**2) // radius**2).clip(0, 256)
            self._covers[name, number] = ((own * (256 - share) + other * share + 128) >> 8).astype(
                planes.dtype
            )
        return self._covers[name, number]


def _spot(mark: Landmark, step: int) -> Window:
    return Window(mark.y, mark.x, 0, 0).grown(mark.radius).scaled(step)


def _cut_out(planes: Array, window: Window) -> Array:
    """A copy of a window of the picture. The picture repeats beyond its edges."""
    values = np.empty((len(planes), window.height, window.width), planes.dtype)
    rows, columns = planes.shape[1:]
    for top in range(window.top // rows * rows, window.bottom, rows):
        for left in range(window.left // columns * columns, window.right, columns):
            repeat = Window(top, left, rows, columns)
            if shared := repeat.overlap(window):
                values[(slice(None), *shared.within(window))] = planes[(slice(None), *shared.within(repeat))]
    return values


def _unit_range(stored: Array) -> Array:
    values = stored.astype(np.float32, order="C")
    values *= np.float32(1 / (255 if stored.dtype == np.uint8 else HEIGHT_LEVELS))
    return values
