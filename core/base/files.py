"""Writing files so that a failure leaves nothing half-written, and no input is replaced."""

import codecs
import glob
import os
import re
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from .errors import TexganError
from .publish import Move, refusal, rename

_UNSAFE = re.compile(r'[<>:"/\\|?*\x00-\x1f\ud800-\udc7f\udd00-\udfff]')  # the other surrogates are bytes
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
# Other code pages, and damaged UTF-8, give runs of high bytes that hold signs, or are long.
_NOT_WESTERN = re.compile(rb"[\x80-\xff][\x80-\x90\x98-\xbf]|[\x80-\x90\x98-\xbf][\x80-\xff]|[\x80-\xff]{4}")
_NAME_BYTES = 180  # of the 255 that file systems allow; the rest is for suffixes
_held: ContextVar[tuple[Path, list[Move]] | None] = ContextVar("held", default=None)
_inputs: ContextVar[tuple[Path, ...]] = ContextVar("inputs", default=())


def safe_name(text: str) -> str:
    """`text` as a single file name that is legal on every platform."""
    encoded = _UNSAFE.sub("_", text).encode(errors="surrogateescape")
    name = encoded[:_NAME_BYTES].decode(errors="ignore").strip(" .") or "texture"
    return _for_system(f"_{name}" if _WINDOWS_DEVICE.match(name) else name)


def _for_system(name: str) -> str:
    """Where the locale lacks some of its letters, as a render farm's may, a name goes to disk as UTF-8."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        return os.fsdecode(name.encode(errors="surrogateescape"))
    return name


def cannot_write(path: Path, error: OSError) -> TexganError:
    return TexganError(
        f"Cannot write {path}: {error.strerror or error}. Choose a writable folder that has room."
    )


def _draft_of(path: Path) -> Path:
    return path.with_name(f".{path.stem}.{secrets.token_hex(4)}.part{path.suffix}")


@contextmanager
def reading(paths: Iterable[Path]) -> Iterator[None]:
    """Within the block, and in this thread, `check_writable` and `replacing` refuse these files."""
    token = _inputs.set((*_inputs.get(), *paths))
    try:
        yield
    finally:
        _inputs.reset(token)


def is_being_read(path: Path) -> bool:
    """Whether `path` is a file given to `reading`, under any name: a link, or another letter case."""
    for source in _inputs.get():
        with suppress(OSError, ValueError):
            if os.path.samefile(source, path):
                return True
    return False


def check_not_read(path: Path) -> None:
    if is_being_read(path):
        raise TexganError(
            f"{path} is an input of this command, and would be written over. Choose another name or folder."
        )


def check_writable(path: Path) -> None:
    """Make the folder of `path`, and fail now if the file could not be written later."""
    check_not_read(path)
    try:
        if path.is_dir():
            raise IsADirectoryError("a folder has that name")
        path.parent.mkdir(parents=True, exist_ok=True)
        probe = _draft_of(path)
        probe.touch()
        probe.unlink()
    except (FileExistsError, NotADirectoryError) as error:
        raise cannot_write(path, OSError("a file stands where its folder should be")) from error
    except OSError as error:
        raise cannot_write(path, error) from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary name, which becomes `path` if the block ends well and is removed if not."""
    check_writable(path)
    held = _held.get()
    draft = held[0] / f"held{len(held[1])}{path.suffix}" if held else _draft_of(path)
    try:
        yield draft
        if held:
            held[1].append((draft, path))
        else:
            _replace(draft, path)
    except OSError as error:
        raise cannot_write(path, error) from error
    finally:
        with suppress(OSError):  # this draft, and any that a killed run has left
            for orphan in path.parent.glob(
                glob.escape(f".{path.stem}.") + "????????.part" + glob.escape(path.suffix)
            ):
                orphan.unlink()


def _replace(draft: Path, path: Path) -> None:
    try:
        rename(draft, path)
    except OSError as error:
        raise refusal(path, error) from error


@contextmanager
def held_back(folder: Path) -> Iterator[list[Move]]:
    """What this thread writes with `replacing` in the block stays in `folder`, to be published as a set."""
    moves: list[Move] = []
    token = _held.set((folder, moves))
    try:
        yield moves
    finally:
        _held.reset(token)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", errors="replace", newline="\n")


def read_text(path: Path, most_bytes: int) -> str:
    """A user's file as editors save it: UTF-8, UTF-16, or Windows' western code page."""
    try:
        if path.stat().st_size > most_bytes:
            raise TexganError(
                f"{path} is too large, at over {most_bytes >> 20} MB. Check the path, or split it."
            )
        return re.sub(r"\r\n?", "\n", _decoded(path.read_bytes()))
    except OSError as error:
        raise TexganError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise TexganError(
            f"{path}, line {line}, is not text in a known encoding. Save it as UTF-8."
        ) from error


def _decoded(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    if 0 in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        if _NOT_WESTERN.search(data):
            raise
        return data.decode("cp1252")


def path_beside(file: Path, path: Path) -> Path:
    """A path that `file` names, perhaps in Windows' manner. A relative one starts from its folder."""
    try:
        return (file.parent / Path(_for_system(str(path)).replace("\\", "/")).expanduser()).resolve()
    except (RuntimeError, OSError, ValueError) as error:
        raise TexganError(
            f"{file.name} names the path {str(path)!r}, which is none here. Correct it."
        ) from error
