"""PSGAN's wave numbers as trainable weights."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from ...model.model import LATTICE_HIDDEN
from ..parts.weights import Weights
from .subject import Subject


def new_lattice(subject: Subject, device: torch.device) -> Weights:
    """The weights of `Model.lattice`, set to give each look the lattice found in its spectrum."""
    bases = torch.tensor(
        np.array([lattice.basis if lattice else np.zeros((2, 2)) for lattice in subject.lattices])
    )
    weights = {"lattice.basis": bases[0]}
    if subject.codes:
        hidden = torch.randn(LATTICE_HIDDEN, subject.codes, dtype=torch.float64)
        weights = {
            "lattice.basis": torch.zeros(2, 2),
            "lattice.hidden.weight": hidden,
            "lattice.hidden.bias": torch.zeros(LATTICE_HIDDEN),
            "lattice.out.weight": bases.flatten(1).T @ torch.linalg.pinv(hidden.relu()),
        }
    return {name: weight.float().contiguous().to(device).requires_grad_() for name, weight in weights.items()}


def lattice_of(weights: Weights, codes: Tensor) -> Tensor:
    """`Model.lattice` for [count, codes], with gradients: [count, 2, 2]."""
    basis = weights["lattice.basis"].expand(len(codes), 2, 2)
    if "lattice.out.weight" not in weights:
        return basis
    hidden = functional.linear(codes, weights["lattice.hidden.weight"], weights["lattice.hidden.bias"]).relu()
    return basis + (hidden @ weights["lattice.out.weight"].T).view(-1, 2, 2)
