"""Latent channels for things laid in courses: bricks, planks, setts and roof tiles.

Waves make straight courses, but cannot shift each by its own amount, and noise alone scatters the
cross joints at random. These channels say where each piece ends, and give it numbers of its own.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.plane import Period, Window
from ...base.streams import MaterialStream
from ...model.model import Courses
from ...model.network import PIECE_NUMBERS
from .noise import NOISE_MEAN, NOISE_STD, noise_bytes

NO_JOINT = 100  # course widths away, where there are none
SHIFT_STEPS = 640  # a course's own shift is a byte over this, in pieces
_BLOCK = 32

Pieces = Callable[[int, Array], tuple[Array, Array, Array]]
"""(course, positions along it) -> the distance back to a joint, on to the next, and [.., PIECE_NUMBERS]."""


def joint_channels(back: Any, ahead: Any, nearest: Any, width: float, exp: Callable[[Any], Any]) -> list[Any]:
    """From distances to the joints: a thin line, a soft band, which side a joint is on, and a ramp."""
    near = nearest / width
    return [
        4 * exp(-(near / 0.12) * (near / 0.12)),
        3 * exp(-near / 0.3) - 0.5,
        2 * (exp(-2 * back / width) - exp(-2 * ahead / width)),
        (back - ahead) / (back + ahead),
    ]


def fitted_length(courses: Courses, period: int | None) -> tuple[float, int | None]:
    """The pieces' length, such that a whole number of them fill `period`, and that number."""
    per_tile = max(1, round(period / courses.length)) if period and courses.length else None
    return period / per_tile if period and per_tile else courses.length, per_tile


@dataclass(frozen=True, eq=False)
class LaidPieces:
    """The pieces on a window. Its rows, or its columns, share a course, so each course is held once."""

    courses: Courses
    present: Array  # the numbers of the courses that the window crosses
    which: Array  # for each line of the window, the index of its course in `present`
    along: Array  # the cells' positions along the courses, in pixels
    back: Array  # [present, along]: the distance back to a joint
    ahead: Array
    numbers: Array  # [present, along, PIECE_NUMBERS]: each piece's own random numbers
    frequency: float = 1.0  # of the lattice across the courses, in cycles per pixel
    origin: float = 0.0  # the pattern's offset across the courses, in pixels

    @staticmethod
    def on(courses: Courses, cycles: Array, along: Array, pieces: Pieces) -> "LaidPieces":
        """`cycles` is the position across the courses in cycles of the lattice."""
        whole = np.floor(cycles)
        within = np.searchsorted(courses.edges, cycles - whole, "right") - 1
        present, which = np.unique(whole.astype(np.int64) * len(courses.edges) + within, return_inverse=True)
        back, ahead = np.empty((2, len(present), len(along)))
        numbers = np.empty((*back.shape, PIECE_NUMBERS), np.float32)
        for line, course in enumerate(present.tolist()):
            back[line], ahead[line], numbers[line] = pieces(course, along)
        return LaidPieces(courses, present, which, along, back, ahead, numbers)

    def channels(self) -> Array:
        """float32 [height, width, PIECE_CHANNELS]."""
        nearest = np.minimum(self.back, self.ahead)
        joints = np.stack(joint_channels(self.back, self.ahead, nearest, self.courses.width, np.exp), 2)
        return self.spread(np.concatenate([joints.astype(np.float32), self.numbers], 2))

    def centres(self) -> tuple[Array, Array]:
        """The middle of each cell's piece in pixels: across [present, 1], and along [present, along]."""
        cycle, within = np.divmod(self.present[:, None], len(self.courses.edges))
        across = (cycle + course_middles(self.courses)[within]) / self.frequency - self.origin
        # Rounded, so that all the cells of a piece have the very same number.
        return across, np.round(self.along + (self.ahead - self.back) / 2, 4)

    def spread(self, values: Array) -> Array:
        """[present, along, ...] -> [height, width, ...]."""
        return values[self.which].swapaxes(0, self.courses.axis)


def course_middles(courses: Courses) -> Array:
    """Of the courses that start within one cycle of the lattice, in cycles."""
    edges = np.array([*courses.edges, courses.edges[0] + 1])
    return (edges[:-1] + edges[1:]) / 2


def piece_channels(courses: Courses, cycles: Array, along: Array, pieces: Pieces) -> Array:
    return LaidPieces.on(courses, cycles, along, pieces).channels()


@lru_cache(4096)
def _block(seed: int, stream: int, course: int, block: int, wrap: Period) -> Array:
    """Eight bytes for each of some pieces. Every layer and chunk along a course asks for the same."""
    cells = Window(course, block * _BLOCK, 1, _BLOCK)
    return noise_bytes(seed, stream, 8, cells, wrap)[0].astype(np.float64)


def hashed_pieces(
    courses: Courses, seed: int, count: int | None, period: int | None, variant: int = 0
) -> Pieces:
    """Pieces as a function of the seed. The plane repeats after `count` courses, and `period` pixels."""
    length, per_tile = fitted_length(courses, period)

    def numbers(stream: int, course: int, first: int, many: int, wrap: Period) -> Array:
        blocks = range(first // _BLOCK, (first + many - 1) // _BLOCK + 1)
        drawn = np.concatenate([_block(seed, stream, course, block, wrap) for block in blocks])
        return drawn[first % _BLOCK :][:many]

    def pieces(course: int, along: Array) -> tuple[Array, Array, Array]:
        own = numbers(MaterialStream.COURSES, course, 0, 1, (count, None))
        if not length:
            far = np.full(len(along), NO_JOINT * courses.width)
            return far, far, (own[:, :PIECE_NUMBERS] - NOISE_MEAN) / NOISE_STD
        # Every other course is moved by about half a piece, so that joints seldom line up.
        position = along / length + (course % (count or 2) % 2) / 2 + own[0, -1] / SHIFT_STEPS
        first = int(np.floor(position.min())) - 1
        many = int(np.floor(position.max())) + 3 - first
        drawn = numbers(MaterialStream.PIECES, course, first, many, (count, per_tile))
        joints = first + np.arange(len(drawn)) + courses.jitter * (drawn[:, -1] / 255 - 0.5)
        piece = np.searchsorted(joints, position, "right") - 1
        if variant:
            drawn = numbers(MaterialStream.PIECES + variant, course, first, many, (count, per_tile))
        standard = (drawn[piece, :PIECE_NUMBERS] - NOISE_MEAN) / NOISE_STD
        return (position - joints[piece]) * length, (joints[piece + 1] - position) * length, standard

    return pieces
