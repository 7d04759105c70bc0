"""The formats, and what each can hold.

The writers are our own: they must run on Blender's bare Python, and go on in a half-written file.
"""

from typing import BinaryIO

from ...base.errors import TexganError
from ...base.plane import Window
from .exr import ExrWriter
from .png import PngWriter
from .sheet import Format, Read, Sheet, Writer, strips
from .tiff import TiffWriter

_MAX_PNG_SIDE = 1_000_000  # libpng refuses more, and nearly every reader is libpng
_MAX_EXR_TILES = 2**31 - 1


class RawWriter:
    rows_at_once = 1

    def begin(self, file: BinaryIO, sheet: Sheet) -> int:
        return 0

    def append(self, file: BinaryIO, sheet: Sheet, rows: Window, read: Read, carry: int) -> int:
        for strip in strips(rows):
            file.write(read(strip).data)
        return carry


WRITERS: dict[Format, Writer] = {
    "png": PngWriter(),
    "exr": ExrWriter(),
    "tiff": TiffWriter(),
    "r16": RawWriter(),
}
SUFFIXES: dict[Format, str] = {"png": ".png", "exr": ".exr", "tiff": ".tif", "r16": ".r16"}


def check_fits(sheet: Sheet) -> None:
    window, kind = sheet.window, sheet.packing.format
    if kind == "png" and max(window.height, window.width) > _MAX_PNG_SIDE:
        raise TexganError(
            f"A PNG can have at most {_MAX_PNG_SIDE} pixels a side. Use --format tiff, or --tile."
        )
    if kind == "exr" and window.area // ExrWriter.rows_at_once**2 > _MAX_EXR_TILES:
        raise TexganError(f"An EXR can have at most {_MAX_EXR_TILES} tiles. Use --format tiff, or --tile.")
