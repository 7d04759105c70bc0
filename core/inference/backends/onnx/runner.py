"""Running any graph of fixed shapes on a device, for networks that are not generators."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ....base.arrays import Array
from ....base.errors import unknown
from ....base.progress import Notify
from ..base import reason_of, thread_count
from ..cards import find
from ..cards.admit import has_crashed
from ..cards.card import Card
from ..cards.history import History
from .sessions import CPU, WEBGPU, open_session

Runner = Callable[[Mapping[str, Array]], list[Array]]
"""From a graph's inputs, by name, to its outputs."""

_DEVICES = ("auto", "cpu", "webgpu", "cuda", "mps")
_TOLERANCE = 1 / 255  # of an output's range


def runner_for(graph: bytes, device: str, notify: Notify) -> Runner | None:
    """None if there is no onnxruntime. `auto` takes WebGPU only where a bake has found it to be faster."""
    device = device.lower()
    if device.partition(":")[0] not in _DEVICES:
        raise unknown("device", device, _DEVICES)
    card = find.webgpu_card() if device == "webgpu" else None
    if not find.loads("onnxruntime", notify):
        return None
    if device == "auto":
        known = (found for found in find.onnx_cards() if History(found.identity).faster)
        card = next((found for found in known if found.name == "WebGPU" and not found.software), None)
    return _GraphRunner(graph, card if card and not has_crashed(card, notify) else None, notify)


class _GraphRunner:
    """The card's first result is checked against the CPU's. If the card fails, the CPU takes over."""

    def __init__(self, graph: bytes, card: Card | None, notify: Notify) -> None:
        self._graph, self._card, self._notify = graph, card, notify
        self._checked = False

    @cached_property
    def _on_cpu(self) -> Any:
        return open_session(self._graph, CPU, thread_count())

    @cached_property
    def _on_card(self) -> Any:
        return open_session(self._graph, WEBGPU)

    def __call__(self, inputs: Mapping[str, Array]) -> list[Array]:
        if self._card:
            try:
                with History(self._card.identity).watching():
                    outputs = self._on_card.run(None, inputs)
                self._check_once(inputs, outputs)
                return outputs
            except Exception as failure:  # onnxruntime's errors have no common base
                self._notify(f"{self._card.name} failed ({reason_of(failure)}): going on with the CPU.")
                self._card = None
        return self._on_cpu.run(None, inputs)

    def _check_once(self, inputs: Mapping[str, Array], outputs: list[Array]) -> None:
        if not self._checked:
            for theirs, ours in zip(outputs, self._on_cpu.run(None, inputs), strict=True):
                if not np.abs(theirs - ours).max() <= _TOLERANCE * max(1.0, np.ptp(ours)):
                    raise RuntimeError("its results are wrong")
            self._checked = True
