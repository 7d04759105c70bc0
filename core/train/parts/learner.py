"""How a generator's weights move: the rates, their schedule, and the average that is kept."""

import math
from collections.abc import Callable, Mapping

import torch
from torch import Tensor

from .optimiser import Optimiser
from .weights import Weights

_MUON_RATE, _ADAM_RATE = 0.022, 0.0065
_COARSE_RATE = 0.3  # the coarsest layers see a few dozen cells a step, and at the full rate they wander
_GENTLE_RATE = 0.4


class Learner:
    """`gently` is for weights that are trained already. Gradients of `own_rates` are not clipped."""

    def __init__(
        self, weights: Weights, dtype: torch.dtype, gently: bool, own_rates: Mapping[str, float] | None = None
    ) -> None:
        self._weights, self._dtype, self._own = weights, dtype, dict(own_rates or {})
        self.average = {name: weight.detach().clone() for name, weight in weights.items()}
        hidden = frozenset(
            name
            for name in weights
            if name.endswith(".weight") and any(f".{part}" in name for part in ("mix", "gate", "conv"))
        )
        rates = dict.fromkeys(weights, _ADAM_RATE) | {
            name: _MUON_RATE * (_COARSE_RATE if name.startswith(("s64.", "s32.", "s16.")) else 1)
            for name in hidden
        }
        rates = {name: rate * (_GENTLE_RATE if gently else 1) for name, rate in rates.items()}
        self._optimiser = Optimiser(weights, rates | self._own, hidden)

    def learn(
        self, loss: Tensor, count: int, done: float, adjust: Callable[[Weights], None] | None = None
    ) -> bool:
        """One update, `done` of the way through the run. False if it was not finite, and so skipped."""
        gradients = self._optimiser.gradients(loss)
        own = {name: gradients.pop(name) for name in self._own if name in gradients}
        size = float(torch.nn.utils.get_total_norm(gradients.values()))
        if not math.isfinite(size):
            return False
        gradients = {name: gradient / max(1.0, size) for name, gradient in gradients.items()} | own
        if adjust:
            adjust(gradients)
        self._optimiser.step(gradients, min(1, (count + 1) / 20, 1.33 - 1.3 * done), self._dtype)
        with torch.no_grad():
            for name, weight in self._weights.items():
                self.average[name].lerp_(weight, max(0.005, min(1, 15 / (count + 10))))
        return True

    def state(self) -> dict[str, Weights]:
        return {"generator": self._optimiser.state(), "average": self.average}
