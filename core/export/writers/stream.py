"""Writing any number of files from one pass over the plane, in memory that does not grow with it."""

import shutil
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import reduce
from itertools import groupby

from ...base.arrays import Array
from ...base.errors import TexganError
from ...base.plane import Window
from .drafts import Drafts
from .formats import WRITERS
from .sheet import Sheet
from .spool import Spool
from .tiled import SIDE

Packed = dict[str, Array]
"""One chunk's pixels, by the packings' keys."""

_THREADS = 4


class Stream:
    """A band of chunks is compressed on other threads while the next one is made."""

    def __init__(self, sheets: Sequence[Sheet], drafts: Drafts, chunk: int) -> None:
        self._sheets = sheets
        self._drafts = drafts
        self._chunk = chunk
        self.area = reduce(Window.joined, (sheet.window for sheet in sheets))
        self.packings = {sheet.packing.key: sheet.packing for sheet in sheets}
        self._ring = min(self.area.height, 2 * chunk + SIDE)
        self._check_room()
        waiting = (
            s.window.top + mark.rows
            for s, mark in zip(sheets, drafts.marks, strict=True)
            if mark.rows < s.window.height
        )
        self.top = max(self.area.top, min(waiting, default=self.area.bottom) // chunk * chunk)

    def chunks(self) -> Iterator[Window]:
        """The chunks still to be made. They lie on the plane's grid, so a resumed bake has the same ones."""
        top, left = (start // self._chunk * self._chunk for start in (self.top, self.area.left))
        grid = Window(top, left, self.area.bottom - top, self.area.right - left)
        return filter(None, (chunk.overlap(self.area) for chunk in grid.chunks(self._chunk, self._chunk)))

    def write(self, chunks: Iterable[tuple[Window, Packed]]) -> None:
        """Append the chunks, which must come band by band, to the sheets' drafts."""
        spools = {
            key: Spool(self._drafts.folder / f"{number}.rows", packing, self.area, self._ring, self._chunk)
            for number, (key, packing) in enumerate(self.packings.items())
        }
        pending: list[Future[None]] = []
        with ThreadPoolExecutor(_THREADS) as pool:
            for band, members in groupby(chunks, lambda item: item[0].top // self._chunk):
                for window, packed in members:
                    for key, pixels in packed.items():
                        spools[key].put(window, pixels)
                if [future.result() for future in pending]:
                    self._drafts.checkpoint()
                bottom = (band + 1) * self._chunk
                pending = [
                    pool.submit(self._append, number, spools[sheet.packing.key], bottom)
                    for number, sheet in enumerate(self._sheets)
                    if sheet.window.top < bottom and self._drafts.marks[number].rows < sheet.window.height
                ]
            for future in pending:
                future.result()

    def _append(self, number: int, spool: Spool, bottom: int) -> None:
        sheet, mark = self._sheets[number], self._drafts.marks[number]
        window, writer = sheet.window, WRITERS[sheet.packing.format]
        ready = bottom - window.top
        ready = (
            window.height if ready >= window.height else ready // writer.rows_at_once * writer.rows_at_once
        )
        if ready <= mark.rows:
            return
        with self._drafts.paths[number].open("r+b" if mark.rows else "wb") as file:
            file.truncate(file.seek(mark.length))
            carry = mark.carry if mark.rows else writer.begin(file, sheet)
            rows = Window(mark.rows, 0, ready - mark.rows, window.width)
            carry = writer.append(
                file, sheet, rows, lambda part: spool.get(part.moved(window.top, window.left)), carry
            )
            mark.rows, mark.length, mark.carry = ready, file.tell(), carry

    def _check_room(self) -> None:
        """Check the disk for the files' uncompressed size, since fine grain hardly deflates."""
        spooled = (
            self._ring * self.area.width * sum(packing.pixel_bytes for packing in self.packings.values())
        )
        held = sum(path.stat().st_size for path in self._drafts.folder.iterdir())
        needed = sum(sheet.window.area * sheet.packing.pixel_bytes for sheet in self._sheets) + spooled - held
        free = shutil.disk_usage(self._drafts.folder).free
        if needed > free:
            raise TexganError(
                f"This bake needs up to {needed / 1e9:.3g} GB, and {self._drafts.folder.parent} has "
                f"{free / 1e9:.3g} GB free. "
                "Make room, or choose another folder, fewer maps or a smaller size."
            )
