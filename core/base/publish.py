"""Giving finished drafts their names, where Windows refuses to replace a file that a program has open."""

import os
import secrets
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from .errors import TexganError

Move = tuple[Path, Path]
"""A draft, and the name that it is to have."""

# Seconds between tries, 1.5 in all: a virus scanner or a thumbnailer lets go by then, and a viewer never.
PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.75)


def rename(source: Path, target: Path) -> None:
    """`os.replace`, tried again for a moment if it is denied."""
    for pause in PAUSES:
        with suppress(PermissionError):
            return os.replace(source, target)
        time.sleep(pause)
    return os.replace(source, target)


def refusal(path: Path, error: OSError) -> TexganError:
    """Why a draft could not become `path`."""
    if isinstance(error, PermissionError) and path.exists():
        return TexganError(
            f"Cannot replace {path}: it is open in another program, or read-only. "
            "Close it there and try again; the earlier files are as they were."
        )
    return TexganError(
        f"Cannot write {path}: {error.strerror or error}. Try again, or choose another folder."
    )


def publish(moves: Sequence[Move], attic: Path) -> None:
    """Make all the moves or none. The files that they replace are left in the folder `attic`."""
    kept: list[Move] = []
    done: list[Move] = []
    try:
        for draft, path in moves:
            try:
                if path.exists():
                    kept.append((attic / f"{secrets.token_hex(8)}.earlier", path))
                    _keep(path, kept[-1][0])
                rename(draft, path)
            except OSError as error:
                raise refusal(path, error) from error
            done.append((draft, path))
    except BaseException:  # Ctrl-C too
        _undo(done, kept)
        raise


def _keep(path: Path, spare: Path) -> None:
    """Under a second name if the disk allows it, so that a kill never finds the file missing."""
    try:
        os.link(path, spare)
    except OSError:
        rename(path, spare)


def _undo(done: Sequence[Move], kept: Sequence[Move]) -> None:
    for draft, path in done:
        with suppress(OSError):
            rename(path, draft)
    replaced = {path for _, path in done}
    for spare, path in kept:
        with suppress(OSError):
            if path in replaced or not path.exists():
                rename(spare, path)
