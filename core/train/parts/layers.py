"""Trainable weights for the engine's layers."""

import torch
from torch import Tensor

from ...model.network import Network
from .weights import Weights, new_conv

_GATE_GAIN = 3.0  # gates start steep, and learn this much faster; the export folds it in


def new_layer(network: Network, index: int, device: torch.device) -> Weights:
    layer = network.layers[index]
    is_last = layer.name.rpartition(".")[2] == "out"
    if is_last:
        gain = 0.5
    elif layer.op in ("inject", "grain") and index:
        gain = 0.4
    else:
        gain = 1.4 if layer.kernel > 1 else 1.0
    weights = new_conv(layer.name, network.weight_shapes()[f"{layer.name}.weight"], gain, device)
    if is_last:  # the four pixels of a block start alike, and so without a checkerboard
        rows = weights[f"{layer.name}.weight"].data
        rows.copy_(rows[::4].repeat_interleave(4, 0))
    return weights


def effective(name: str, weight: Tensor) -> Tensor:
    return weight * _GATE_GAIN if ".gate." in name else weight


def stored(name: str, weight: Tensor) -> Tensor:
    """The reverse of `effective`."""
    return weight / _GATE_GAIN if ".gate." in name else weight


def mix_blocks(matrix: Tensor, rows: Tensor) -> Tensor:
    """Apply a matrix over channels to the last layer's rows, of which each channel has four."""
    return (matrix @ rows.reshape(matrix.shape[1], -1)).view(-1, *rows.shape[1:])
