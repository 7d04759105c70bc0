"""Which pixels an edit can change."""

from collections.abc import Iterable, Iterator

import numpy as np

from ...base.plane import Window
from ...model.network import Network
from .tiling import Key, Tiling, window_of


def changed_sites(before: Tiling, after: Tiling, keys: Iterable[Key]) -> Iterator[Window]:
    """The bounding box of the changed sites, in each block."""
    for key in sorted(keys):
        old, new = before.block(key), after.block(key)
        if old is not new and (differs := old != new).any():
            rows, columns = (found.tolist() for found in np.nonzero(differs))
            block, top, left = window_of(key), min(rows), min(columns)
            yield Window(block.top + top, block.left + left, max(rows) + 1 - top, max(columns) + 1 - left)


def halo(network: Network) -> int:
    """The radius in pixels of a latent cell's projective field."""
    layers, stride = range(len(network.layers)), network.stride
    return (
        max(pixel - stride * network.source(Window(pixel, 0, 1, 1), layers).top for pixel in range(stride))
        + 1
        - stride
    )


def folded(window: Window, tile: Window, wraps: tuple[bool, bool]) -> Iterator[Window]:
    """The parts of `tile` that show `window`."""
    for down in (-1, 0, 1) if wraps[0] else (0,):
        for across in (-1, 0, 1) if wraps[1] else (0,):
            if part := window.moved(down * tile.height, across * tile.width).overlap(tile):
                yield part


def merged(windows: Iterable[Window]) -> list[Window]:
    """Merge windows wherever that leaves fewer pixels to decode."""
    result: list[Window] = []
    for window in windows:
        while other := next((w for w in result if w.joined(window).area <= w.area + window.area), None):
            result.remove(other)
            window = window.joined(other)
        result.append(window)
    return result
