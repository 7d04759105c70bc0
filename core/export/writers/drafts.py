"""A bake's unfinished files, in a hidden folder with a journal of how far each has come."""

import json
import os
import shutil
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import astuple, dataclass
from pathlib import Path

from ...base.errors import TexganError
from ...base.files import cannot_write, check_writable, held_back
from ...base.locks import take_lock
from ...base.progress import Notify, ignore
from ...base.publish import publish, rename
from .scratch import Raster
from .sheet import Sheet

VERSION = 2
SECONDS_BETWEEN_NOTES = 2.0


@dataclass
class Mark:
    """How far one draft has come."""

    rows: int = 0
    length: int = 0  # bytes
    carry: int = 0  # the state that its `Writer` goes on from


class Drafts:
    """`key` stands for everything that decides the pixels. Drafts of another key are thrown away.

    The chunk size is no part of it, as it follows a GPU's free memory. The drafts' bands have the size
    that the bake began with, so a resumed one must use `chunk` as it is found here.
    """

    def __init__(self, folder: Path, key: str, sheets: Sequence[Sheet], chunk: int, notify: Notify) -> None:
        self.folder = folder
        self._key = key
        self._sheets = sheets
        self.paths = [folder / f"{number}.part" for number in range(len(sheets))]
        self._journal = folder / "journal.json"
        self._journal_time = time.monotonic()
        self.marks, self.chunk = self._earlier() or (self._cleared(notify), chunk)
        self._synced = [mark.length for mark in self.marks]

    def _earlier(self) -> tuple[list[Mark], int] | None:
        with suppress(OSError, ValueError, KeyError, TypeError):
            journal = json.loads(self._journal.read_bytes())
            marks = [Mark(*map(int, entry)) for entry in journal["marks"]]
            pairs = zip(self.paths, marks, strict=True)
            whole = all(not mark.length or path.stat().st_size >= mark.length for path, mark in pairs)
            if (journal["version"], journal["key"]) == (VERSION, self._key) and whole:
                return marks, int(journal["chunk"])
        return None

    def _cleared(self, notify: Notify) -> list[Mark]:
        if self.resumable:
            notify(
                "The unfinished bake of this name is another job's, or damaged, so this one starts afresh."
            )
            self._journal.unlink()
        for path in self.folder.iterdir():
            if path.name != "lock" and path.suffix != ".earlier":  # which a viewer may still hold
                path.unlink()
        return [Mark() for _ in self._sheets]

    @property
    def resumable(self) -> bool:
        return self._journal.exists()

    def checkpoint(self) -> None:
        """Record the marks, once their bytes are safe on the disk. A short bake never gets to this."""
        if time.monotonic() - self._journal_time >= SECONDS_BETWEEN_NOTES:
            with suppress(PermissionError):  # a scanner has one of the files; the last journal still holds
                self._write_journal()

    def _write_journal(self) -> None:
        for path, mark, synced in zip(self.paths, self.marks, self._synced, strict=True):
            if mark.length != synced:
                with path.open("r+b") as file:
                    os.fsync(file.fileno())
        draft = self._journal.with_suffix(".part")
        marks = [*map(astuple, self.marks)]
        draft.write_text(
            json.dumps({"version": VERSION, "key": self._key, "chunk": self.chunk, "marks": marks})
        )
        rename(draft, self._journal)
        self._journal_time = time.monotonic()
        self._synced = [mark.length for mark in self.marks]

    def rasters(self) -> dict[str, Raster]:
        """The finished scratch sheets, by their names."""
        return {
            sheet.path.name: Raster(path, sheet.window.height, sheet.window.width)
            for path, sheet in zip(self.paths, self._sheets, strict=True)
            if sheet.scratch
        }

    @contextmanager
    def publishing(self) -> Iterator[None]:
        """The sheets, and the files written in the block, take their names at its end: all, or none."""
        with held_back(self.folder) as companions:
            yield
        sheets = [
            (path, sheet.path)
            for path, sheet in zip(self.paths, self._sheets, strict=True)
            if not sheet.scratch
        ]
        try:
            publish([*sheets, *companions], self.folder)
        except TexganError:
            with suppress(OSError):
                self._write_journal()  # so that the next try has only the names left to give
            raise
        self._journal.unlink(missing_ok=True)


@contextmanager
def open_drafts(
    record: Path, key: str, sheets: Sequence[Sheet], chunk: int = 0, notify: Notify = ignore
) -> Iterator[Drafts]:
    """The drafts of the bake of `record`. They stay only if the block fails and can be resumed."""
    for sheet in sheets:
        if not sheet.scratch and sheet.path.exists():
            check_writable(sheet.path)
    check_writable(record)
    folder = record.with_name(f".{record.stem}.unfinished")
    drafts = None
    try:
        folder.mkdir(exist_ok=True)
        with (folder / "lock").open("ab") as lock:
            if not take_lock(lock):
                raise TexganError(
                    f"Another bake is writing {record.stem} in {record.parent}. "
                    "Wait for it, or give another name."
                )
            drafts = Drafts(folder, key, sheets, chunk, notify)
            yield drafts
    except OSError as error:
        raise cannot_write(record.parent, error) from error
    finally:
        if drafts and not drafts.resumable:
            shutil.rmtree(folder, ignore_errors=True)
