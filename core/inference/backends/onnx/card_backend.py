"""onnxruntime on a graphics card, which is how a platform's zip reaches one."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

from ....base.arrays import Array
from ....base.plane import Window
from ...field.latent import Latents
from ..base import Program
from .card_graph import Inputs, card_graph, inputs_for, values_of
from .sessions import CUDA, WEBGPU, open_session

_NAMES = {CUDA: "CUDA", WEBGPU: "WebGPU"}
_GRAPHS_KEPT = 4
_MOST_WASTE = 2  # how many times a window's area a compiled graph may have, and still be used for it


@cache
def _driver() -> ThreadPoolExecutor:
    """One thread makes all the calls into the driver, while the caller hashes the next chunk's noise."""
    return ThreadPoolExecutor(1)


class CardDecoder:
    """Each shape of window costs a compilation, so a smaller window is cut out of a larger one."""

    chunk = 1024  # its largest tensor then fits the 128 MB that WebGPU guarantees for a buffer
    on_card = True
    half = False

    def __init__(self, program: Program, provider: str) -> None:
        self.label = f"onnxruntime on {_NAMES[provider]}"
        self._program, self._provider = program, provider
        self._sessions: dict[tuple[Window, str], Any] = {}

    def start(self, field: Latents, window: Window) -> Callable[[], Array]:
        needed = window.aligned(self._program.network.stride)
        size = self._size_for(needed)
        decoded = size.moved(needed.top, needed.left)
        inputs = inputs_for(self._program, field, decoded)
        output = _driver().submit(self._session_for(size, inputs).run, None, inputs)
        return lambda: values_of(output.result()[0], *window.within(decoded))

    def _size_for(self, needed: Window) -> Window:
        fitting = [
            size
            for size, _ in self._sessions
            if size.height >= needed.height
            and size.width >= needed.width
            and size.area <= _MOST_WASTE * needed.area
        ]
        return min(fitting, key=lambda size: size.area, default=Window(0, 0, needed.height, needed.width))

    def _session_for(self, size: Window, inputs: Inputs) -> Any:
        """The inputs' shapes are part of the key, since they depend on how many looks meet in the window."""
        key = (size, repr([(name, array.shape) for name, array in inputs.items()]))
        session = self._sessions.pop(key, None)
        if session is None:
            graph = card_graph(self._program, size, inputs)
            session = _driver().submit(open_session, graph, self._provider).result()
        self._sessions[key] = session  # the most recently used is last
        if len(self._sessions) > _GRAPHS_KEPT:
            del self._sessions[next(iter(self._sessions))]
        return session
