"""Spreading a bake's chunks over a Dask cluster. Its workers need TexGAN, but none of the job's files."""

import importlib
import io
import pickle
import tempfile
import threading
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

from ..base.errors import TexganError, require
from ..base.plane import Window
from ..base.progress import ignore
from .chunks import Made, Packer
from .exports.export import Export

_CONNECT_SECONDS, _WORKER_SECONDS = 10, 60
_MOST_IN_FLIGHT = 256
_PACKAGE = __name__.partition(".")[0]
_PACKAGES = ("core", "texgan")
_latest = threading.local()  # on a worker: each thread's surface, which is slow to set up


@dataclass(frozen=True)
class _Order:
    """All that a worker needs to make any chunk."""

    export: Export[Any, Any]
    pictures: dict[Path, bytes]
    packer: Packer


class _Unpickler(pickle.Unpickler):
    """This package is `core` in a checkout and `texgan` once installed, and the two ends may differ."""

    def find_class(self, module: str, name: str) -> Any:
        package, dot, rest = module.partition(".")
        return super().find_class(_PACKAGE + dot + rest if package in _PACKAGES else module, name)


def _unpickled(data: bytes) -> Any:
    return _Unpickler(io.BytesIO(data)).load()


def make(key: str, pickled_order: bytes, window: tuple[int, int, int, int]) -> bytes:
    """Make one chunk on a worker."""
    if getattr(_latest, "key", None) != key:
        order: _Order = _unpickled(pickled_order)
        with tempfile.TemporaryDirectory() as folder:
            copies = {path: Path(folder, f"{n}{path.suffix}") for n, path in enumerate(order.pictures)}
            for path, copy in copies.items():
                copy.write_bytes(order.pictures[path])
            export = order.export
            export.job = export.job.with_pictures(copies.__getitem__)
            _latest.surface = export.job.surface(export.model, ignore)
            _latest.derived = export.derived_maps(_latest.surface)
            _latest.packer = order.packer
            _latest.key = key
    return pickle.dumps(next(_latest.packer.made(_latest.surface, _latest.derived, [Window(*window)])))


def _task() -> Callable[..., bytes]:
    """`make`, under whichever name a worker has it. A nested function is sent whole, not by its name."""
    ours, installed = __name__, __name__.replace(_PACKAGE, "texgan", 1)

    def texgan_chunk(*arguments: Any) -> bytes:
        try:
            module = importlib.import_module(ours)
        except ImportError:
            module = importlib.import_module(installed)
        return module.make(*arguments)

    return texgan_chunk


def made_on(
    scheduler: str, export: Export[Any, Any], packer: Packer, windows: Iterable[Window]
) -> Iterator[Made]:
    """The chunks in the order of `windows`. Dask makes a lost worker's chunks again."""
    distributed = require("distributed", "A cluster", "distributed")
    order = _Order(export, {path: path.expanduser().read_bytes() for path in export.job.pictures}, packer)
    key = uuid.uuid4().hex
    task = _task()
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise TexganError(
            f"No Dask scheduler answers at {scheduler}. "
            "Start one with `dask scheduler`, or check the address."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, _WORKER_SECONDS)
            # As a task's result, the order outlives the worker that holds it. Scattered data would not.
            held = client.submit(bytes, pickle.dumps(order), pure=False)
            most = min(_MOST_IN_FLIGHT, 2 * sum(client.nthreads().values()) + 2)
            in_flight: deque[Any] = deque()
            for window in windows:
                in_flight.append(client.submit(task, key, held, astuple(window), pure=False))
                if len(in_flight) >= most:
                    yield _unpickled(in_flight.popleft().result())
            while in_flight:
                yield _unpickled(in_flight.popleft().result())
        except TexganError:
            raise
        except Exception as error:  # whatever a worker raised, or any of Dask's own for a lost cluster
            raise TexganError(
                f"The cluster at {scheduler} failed ({type(error).__name__}: {error}). "
                "Check that it has workers with this version of TexGAN, and run the bake again: it resumes."
            ) from error
