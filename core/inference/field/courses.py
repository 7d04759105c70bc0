"""Latent channels for things laid in courses: bricks, planks, setts and roof tiles.

Waves make straight courses, but cannot shift each by its own amount, and noise alone scatters the
cross joints at random. These channels say where each piece ends, and give it numbers of its own.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.plane import Period, Window
from ...model.model import Courses
from ...model.network import PIECE_CHANNELS
from .noise import NOISE_MEAN, NOISE_STD, noise_bytes

TRAITS = PIECE_CHANNELS - 4
STREAM = 4000
NO_JOINT = 100  # course widths away, where there are none
SHIFT_STEPS = 640  # a course's own shift is a byte over this, in pieces
_BLOCK = 32

Pieces = Callable[[int, Array], tuple[Array, Array, Array]]
"""(course, positions along it) -> the distance back to a joint, on to the next, and [.., TRAITS]."""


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


def piece_channels(courses: Courses, cycles: Array, along: Array, pieces: Pieces) -> Array:
    """float32 [height, width, PIECE_CHANNELS].

    `cycles` is the position across the courses in cycles of the lattice, `along` the other in pixels.
    """
    whole = np.floor(cycles)
    numbers = (
        whole.astype(np.int64) * len(courses.edges)
        + np.searchsorted(courses.edges, cycles - whole, "right")
        - 1
    )
    present, which = np.unique(numbers, return_inverse=True)
    lines = np.empty((len(present), len(along), PIECE_CHANNELS), np.float32)
    for line, course in zip(lines, present, strict=True):
        back, ahead, line[:, 4:] = pieces(int(course), along)
        line[:, :4] = np.stack(joint_channels(back, ahead, np.minimum(back, ahead), courses.width, np.exp), 1)
    return lines[which].swapaxes(0, courses.axis)


@lru_cache(4096)
def _block(seed: int, stream: int, course: int, block: int, wrap: Period) -> Array:
    """Eight bytes for each of some pieces. Every layer and chunk along a course asks for the same."""
    cells = Window(course, block * _BLOCK, 1, _BLOCK)
    return noise_bytes(seed, STREAM + stream, 8, cells, wrap)[0].astype(np.float64)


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
        own = numbers(0, course, 0, 1, (count, None))
        if not length:
            far = np.full(len(along), NO_JOINT * courses.width)
            return far, far, (own[:, :TRAITS] - NOISE_MEAN) / NOISE_STD
        # Every other course is moved by about half a piece, so that joints seldom line up.
        position = along / length + (course % (count or 2) % 2) / 2 + own[0, -1] / SHIFT_STEPS
        first = int(np.floor(position.min())) - 1
        drawn = numbers(1, course, first, int(np.floor(position.max())) + 3 - first, (count, per_tile))
        joints = first + np.arange(len(drawn)) + courses.jitter * (drawn[:, -1] / 255 - 0.5)
        piece = np.searchsorted(joints, position, "right") - 1
        if variant:
            drawn = numbers(1 + variant, course, first, len(drawn), (count, per_tile))
        traits = (drawn[piece, :TRAITS] - NOISE_MEAN) / NOISE_STD
        return (position - joints[piece]) * length, (joints[piece + 1] - position) * length, traits

    return pieces
