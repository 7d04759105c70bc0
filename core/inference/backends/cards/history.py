"""What is remembered of a graphics card between runs: whether it is faster, and whether it crashed.

Each fact is an empty file in the user's folder, so processes need not agree on who writes. A folder that
cannot be written to only means that nothing is remembered.
"""

import hashlib
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ....base.locks import take_lock
from ....model.library import user_folder


def _folder() -> Path:
    return user_folder() / "devices"


def _remove(pattern: str) -> None:
    for path in _folder().glob(pattern):
        with suppress(OSError):
            path.unlink()


def mark_killed_on_purpose(pid: int) -> None:
    """Say that this process was killed on purpose, so that its end is not taken for a driver's crash."""
    _remove(f"*.{pid}.*.running")


class History:
    def __init__(self, identity: str) -> None:
        self._key = hashlib.sha256(identity.encode()).hexdigest()[:16]

    @property
    def faster(self) -> bool | None:
        """Whether the card beat the CPU, or None if they have not been compared."""
        verdicts = {path.suffix for path in _folder().glob(f"{self._key}.*")}
        return ".faster" in verdicts if verdicts & {".faster", ".slower"} else None

    def record_speed(self, faster: bool) -> None:
        with suppress(OSError):
            _folder().mkdir(parents=True, exist_ok=True)
            (_folder() / f"{self._key}.{'faster' if faster else 'slower'}").touch()

    @property
    def crashed(self) -> bool:
        """Whether a process died inside the driver. It has then left its marker behind, unlocked."""
        for path in _folder().glob(f"{self._key}.*.running"):
            with suppress(OSError), path.open("rb") as marker:
                if take_lock(marker) and path.stat().st_size:
                    return True
        return False

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Wraps a call into the driver, which may take the whole process down."""
        path = _folder() / f"{self._key}.{os.getpid()}.{threading.get_ident()}.running"
        try:
            with ExitStack() as stack:
                with suppress(OSError):
                    _folder().mkdir(parents=True, exist_ok=True)
                    marker = stack.enter_context(path.open("wb", buffering=0))
                    if take_lock(marker):
                        marker.write(b"1")  # only now, or another process could find it not yet locked
                yield
        finally:
            with suppress(OSError):
                path.unlink()

    def forget(self) -> None:
        _remove(f"{self._key}.*")
