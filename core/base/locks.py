"""Locks on files, which the system frees when a process ends, however it ends."""

import sys
from typing import BinaryIO


def take_lock(file: BinaryIO) -> bool:
    """Lock `file` until it is closed. Returns False if it is locked already."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:  # some network drives have no locks
        pass
    return True
