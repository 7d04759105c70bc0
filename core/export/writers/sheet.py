"""What goes into a file: which maps in which channels, as what type, for which part of the plane."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, Literal, Protocol

import numpy as np

from ...base.arrays import Array, Maps
from ...base.plane import Window
from ...maps.colour import to_linear

Format = Literal["png", "exr", "tiff", "r16"]
Sample = Literal["u1", "<u2", "<f2", "<f4"]


@dataclass(frozen=True)
class Channel:
    """`offset` + `scale` times one channel of a map; without a map, the offset alone."""

    map: str | None
    index: int = 0
    scale: float = 1.0
    offset: float = 0.0


@dataclass(frozen=True)
class Packing:
    """One kind of file. In floats, colour is linear light."""

    key: str  # in `Baked.files`
    channels: tuple[Channel, ...]
    format: Format
    sample: Sample
    grey_name: str = "Y"  # of an EXR's only channel

    @property
    def pixel_bytes(self) -> int:
        return len(self.channels) * np.dtype(self.sample).itemsize

    def pack(self, maps: Maps) -> Array:
        """[height, width, channels] of the sample type."""
        packed = np.empty((*next(iter(maps.values())).shape[:2], len(self.channels)), self.sample)
        top, half = (np.iinfo(packed.dtype).max, 0.5) if packed.dtype.kind == "u" else (1, 0)
        for place, channel in enumerate(self.channels):  # a long inner loop, whatever the maps' layout
            if channel.map is None:
                packed[..., place] = channel.offset * top + half
                continue
            values = maps[channel.map][..., channel.index]
            values = to_linear(values) if channel.map == "color" and not half else values
            values = values * np.float32(channel.scale * top)
            values += np.float32(channel.offset * top + half)
            packed[..., place] = values
        return packed


@dataclass(frozen=True)
class Sheet:
    """One picture file of a bake."""

    path: Path
    packing: Packing
    window: Window
    scratch: bool = False  # whether it is only read back during the bake, and never gets its name


@dataclass(frozen=True)
class Part:
    """One tile or variant of a set, or the whole."""

    label: str
    window: Window
    sheets: tuple[Sheet, ...]

    @property
    def files(self) -> dict[str, Path]:
        return {sheet.packing.key: sheet.path for sheet in self.sheets}


Read = Callable[[Window], Array]
"""Packed pixels on a window, counted from the sheet's top left corner."""


class Writer(Protocol):
    """A format. It keeps nothing but the file and one number, so a killed bake can go on from those."""

    rows_at_once: int

    def begin(self, file: BinaryIO, sheet: Sheet) -> int:
        """Write the header. Returns the number to carry."""

    def append(self, file: BinaryIO, sheet: Sheet, rows: Window, read: Read, carry: int) -> int:
        """Add full-width `rows` at the file's end, and after the last of them any trailer."""


STRIP_PIXELS = 1 << 19


def strips(rows: Window) -> list[Window]:
    return list(rows.chunks(max(1, STRIP_PIXELS // rows.width), rows.width))
