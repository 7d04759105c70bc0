"""A scan's chance, which is a hash of the seed and the place like all our noise."""

from enum import IntEnum

import numpy as np

from ....base.arrays import Array
from ....inference.field.noise import noise_at


class Stream(IntEnum):
    """Far from the streams of a generator, which may be a scan's layout."""

    CELLS = 5000
    ORIGIN = 5001
    PERMITS = 5002
    PATTERN = 5003
    HOPS = 5004
    JITTER = 5005


def dice(seed: int, stream: Stream, row: int, column: int, count: int) -> Array:
    """`count` whole numbers from 0 to 255."""
    return noise_at(seed, stream, count, np.array([row]), np.array([column]))[0].astype(np.int64)
