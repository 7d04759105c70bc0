"""Compression for pixels that have been filtered, which leaves them close to noise."""

import zlib
from functools import cache
from types import ModuleType

import numpy as np

from .arrays import Array

_SAMPLE = 8192  # bytes
_WORTHWHILE = 5 / 6 * 8  # bits for each byte; above that, deflating costs more time than it is worth


@cache
def codec() -> ModuleType:
    """zlib, or its twin from ISA-L, whose files are as small and come sooner."""
    try:
        from isal import isal_zlib
    except ImportError:
        return zlib
    return isal_zlib


def deflated(values: Array, whole: bool) -> bytes:
    """A `whole` zlib stream, or else blocks that more can follow."""
    data, wbits = np.ascontiguousarray(values).reshape(-1).view(np.uint8), 15 if whole else -15
    counts = np.bincount(data[:: len(data) // _SAMPLE | 1])
    shares = counts[counts > 0] / counts.sum()
    level = int(-(shares * np.log2(shares)).sum() < _WORTHWHILE)
    if level and codec() is not zlib:
        deflate = codec().compressobj(level, wbits=wbits)
    else:  # a search for repeats would gain nothing
        deflate = zlib.compressobj(level, wbits=wbits, memLevel=9, strategy=zlib.Z_RLE)
    return deflate.compress(data.data) + deflate.flush(zlib.Z_FINISH if whole else zlib.Z_FULL_FLUSH)
