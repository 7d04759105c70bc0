"""Cutting a bake into a set of tiles."""

from ...base.errors import TexganError
from ...base.plane import Window
from ...export.engines.presets import PRESETS
from ...inference.surface import MIN_SIDE
from ..job import Job

MAX_FILES = 100_000
_UDIM_COLUMNS, _UDIM_ROWS = 10, 100
_UDIM_SIDE = 4096


def udim_side(size: tuple[int, int]) -> int:
    """The side of UDIM tiles where the user gives none."""
    return min(max(*size, MIN_SIDE), max(_UDIM_SIDE, -(-size[0] // _UDIM_COLUMNS)))


def tile_windows(job: Job, sides: tuple[int, int], overlap: int, most: int) -> dict[str, Window]:
    """The job's tiles by their labels. They have `sides` (width, height), and share `overlap` lines."""
    left, top = job.origin or (0, 0)
    width, height = job.window or job.size
    if not job.tile:
        return {"": Window(top, left, height, width)}
    columns, rows = (
        max(1, -(-(length - overlap) // (side - overlap)))
        for length, side in zip((width, height), sides, strict=True)
    )
    if rows * columns > most or (job.udim and (columns > _UDIM_COLUMNS or rows > _UDIM_ROWS)):
        limit = (
            f"UDIM has at most {_UDIM_COLUMNS} x {_UDIM_ROWS}"
            if job.udim
            else f"a bake has at most {MAX_FILES} files"
        )
        raise TexganError(
            f"That would be {columns} x {rows} tiles, and {limit}. Give a larger tile, or use --format tiff."
        )

    def span(number: int, length: int, count: int, side: int) -> tuple[int, int]:
        if job.udim:  # each tile is one square of UV space, so they share the area evenly
            return number * length // count, (number + 1) * length // count
        start = number * (side - overlap)
        return start, min(length, start + side)

    windows = {}
    for y in range(rows):
        for x in range(columns):
            z = rows - 1 - y
            label = (
                f".{1001 + x + _UDIM_COLUMNS * z}"
                if job.udim
                else PRESETS[job.preset].tile_name.format(x=x, y=y, z=z)
            )
            north, south = span(y, height, rows, sides[1])
            west, east = span(x, width, columns, sides[0])
            windows[label] = Window(top + north, left + west, south - north, east - west)
    return windows
