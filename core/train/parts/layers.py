"""Trainable weights for the engine's layers."""

import torch
from torch import Tensor

from ...model.network import Network
from .weights import Weights, new_conv

_GATE_GAIN = 3.0  # gates start steep, and learn this much faster; the export folds it in


def new_layer(network: Network, index: int, device: torch.device) -> Weights:
    layer = network.layers[index]
    if layer.name == "out":
        gain = 0.5
    elif layer.op == "inject" and index:
        gain = 0.4
    else:
        gain = 1.4 if layer.kernel > 1 else 1.0
    weights = new_conv(layer.name, network.weight_shapes()[f"{layer.name}.weight"], gain, device)
    if layer.name == "out":  # the four pixels of a block start alike, and so without a checkerboard
        weights["out.weight"].data.copy_(weights["out.weight"].data[::4].repeat_interleave(4, 0))
    return weights


def effective(name: str, weight: Tensor) -> Tensor:
    return weight * _GATE_GAIN if ".gate." in name else weight


def stored(name: str, weight: Tensor) -> Tensor:
    """The reverse of `effective`."""
    return weight / _GATE_GAIN if ".gate." in name else weight


def mix_blocks(matrix: Tensor, rows: Tensor) -> Tensor:
    """Apply a matrix over channels to the last layer's rows, of which each channel has four."""
    return (matrix @ rows.reshape(len(matrix), -1)).view(rows.shape)
