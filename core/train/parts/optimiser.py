"""Adam, and Muon for the hidden convolutions, with state that a checkpoint can hold by name."""

from collections.abc import Mapping

import torch
from torch import Tensor

from . import parallel
from .weights import Weights

_MUON_MOMENTUM = 0.8
_NEWTON_SCHULZ = (3.4445, -4.775, 2.0315)  # Jordan et al. 2024


class Optimiser:
    """`rates` gives each weight's learning rate; those in `muon` take orthogonalised steps.

    torch's own Muon takes only matrices, and these are convolutions.
    """

    def __init__(
        self,
        weights: Weights,
        rates: Mapping[str, float],
        muon: frozenset[str] = frozenset(),
        beta2: float = 0.99,
    ) -> None:
        self._weights, self._rates = weights, rates
        self._momenta = {name: torch.zeros_like(weights[name]) for name in sorted(muon)}
        by_rate: dict[float, list[Tensor]] = {}
        for name, weight in weights.items():
            if name not in muon:
                by_rate.setdefault(rates[name], []).append(weight)
        groups = [{"params": members, "lr": rate, "base": rate} for rate, members in by_rate.items()]
        self._adam = torch.optim.Adam(groups, betas=(0.5, beta2), fused=True)
        # A step without effect, so that there is state to restore into.
        self.step({name: torch.zeros_like(weight) for name, weight in weights.items()}, 0.0)

    def gradients(self, loss: Tensor, keep_graph: bool = False) -> Weights:
        found = torch.autograd.grad(
            loss, list(self._weights.values()), retain_graph=keep_graph, allow_unused=True
        )
        used = {
            name: gradient
            for name, gradient in zip(self._weights, found, strict=True)
            if gradient is not None
        }
        return parallel.all_reduce_mean(self._weights, used)

    @torch.no_grad()
    def step(
        self, gradients: Mapping[str, Tensor], scale: float = 1.0, dtype: torch.dtype = torch.float32
    ) -> None:
        for name, weight in self._weights.items():
            gradient = gradients.get(name)
            if name not in self._momenta:
                # The fused kernel reads both in memory order.
                weight.grad = None if gradient is None else torch.empty_like(weight).copy_(gradient)
            elif gradient is not None:
                momentum = self._momenta[name].lerp_(gradient, 1 - _MUON_MOMENTUM)
                update = _orthogonalised(gradient.lerp(momentum, _MUON_MOMENTUM), dtype)
                weight.sub_(update, alpha=self._rates[name] * scale)
        for group in self._adam.param_groups:
            group["lr"] = group["base"] * scale
        self._adam.step()

    def state(self) -> Weights:
        """The live tensors: copying into them restores."""
        state = {f"momentum.{name}": momentum for name, momentum in self._momenta.items()}
        for name, weight in self._weights.items():
            state[f"weight.{name}"] = weight
            state |= {f"{key}.{name}": value for key, value in self._adam.state.get(weight, {}).items()}
        return state


def _orthogonalised(update: Tensor, dtype: torch.dtype) -> Tensor:
    rows = update.permute(0, 2, 3, 1)
    x = rows.flatten(1)
    x = (x / (x.norm() + 1e-12)).to(dtype)
    a, b, c = _NEWTON_SCHULZ
    for _ in range(4):
        gram = x @ x.T
        x = torch.addmm(x, torch.addmm(gram, gram, gram, beta=b, alpha=c), x, beta=a)
    return x.view(rows.shape).permute(0, 3, 1, 2)
