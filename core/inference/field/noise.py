"""Noise as a hash of its position: the same in every window, on every platform."""

import numpy as np

from ...base.arrays import Array
from ...base.plane import Period, Window

NOISE_MEAN = 127.5
NOISE_STD = 73.9  # of a uniform byte

GOLDEN = np.uint64(0x9E3779B97F4A7C15)
ROUNDS = ((np.uint64(30), np.uint64(0xBF58476D1CE4E5B9)), (np.uint64(27), np.uint64(0x94D049BB133111EB)))
LAST_SHIFT = np.uint64(31)


def _absorb(state: Array, counters: Array) -> Array:
    """The SplitMix64 output for each state and counter."""
    value: Array = state + (counters.astype(np.uint64) + np.uint64(1)) * GOLDEN
    for shift, factor in ROUNDS:
        value ^= value >> shift
        value *= factor
    value ^= value >> LAST_SHIFT
    return value


def _key(seed: int, stream: int) -> Array:
    return _absorb(_absorb(np.zeros(1, np.uint64), np.array([seed], np.uint64)), np.array([stream]))


def _indices(start: int, count: int, period: int | None) -> Array:
    indices = np.arange(start, start + count, dtype=np.int64)
    return indices % period if period else indices


def noise_bytes(seed: int, stream: int, channels: int, cells: Window, period: Period) -> Array:
    """Uniform uint8 [height, width, channels]. `period` is in cells; one hash fills eight channels."""
    rows, columns = _indices(cells.top, cells.height, period[0]), _indices(cells.left, cells.width, period[1])
    return noise_at(seed, stream, channels, rows[:, None], columns)


def noise_at(seed: int, stream: int, channels: int, rows: Array, columns: Array) -> Array:
    """`noise_bytes` at any places: `rows` and `columns` are broadcast against each other."""
    words = _absorb(_key(seed, stream), np.arange(-(-channels // 8)))
    values = _absorb(_absorb(words, rows[..., None]), columns[..., None])
    return values.astype("<u8", copy=False).view(np.uint8)[..., :channels]


def bytes_of_cell(seed: int, stream: int, row: int, column: int, count: int) -> Array:
    """`count` uniform whole numbers from 0 to 255, as int64."""
    return noise_at(seed, stream, count, np.array([row]), np.array([column]))[0].astype(np.int64)


def uniform(seed: int, stream: int, count: int) -> Array:
    """`count` float64 numbers between 0 and 1, neither included."""
    bits = _absorb(_key(seed, stream), np.arange(count)) >> np.uint64(12)
    return (bits.astype(np.float64) + 0.5) / 2**52
