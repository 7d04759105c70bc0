"""A small network that predicts other maps from colour and its frozen features."""

import torch
from torch import Tensor
from torch.nn import functional

from ...inference.backends.torch_ops import TorchOps
from .resnet import WIDTHS
from .weights import Weights, conv, new_conv


def new_predictor(channels: int, device: torch.device, width: int = 32) -> Weights:
    fine = width * 3 // 4
    weights: Weights = {}
    for level, inputs in enumerate(WIDTHS):
        weights |= new_conv(f"read{level}", (width, inputs, 1, 1), 0.5, device)
    weights |= new_conv("middle", (width, width, 3, 3), 1.4, device)
    weights |= new_conv("coarse", (fine, width, 3, 3), 1.4, device)
    weights |= new_conv("pixels", (fine, 12, 3, 3), 1.0, device)
    return weights | new_conv("out", (4 * channels, fine, 3, 3), 0.1, device)


def predict(weights: Weights, colour: Tensor, features: list[Tensor]) -> Tensor:
    """`colour` and `features` are standardised, and so is the result."""
    read = [conv(weights, f"read{level}", found) for level, found in enumerate(features)]
    x = conv(weights, "middle", functional.leaky_relu(read[2] + _double(read[3]), 0.2), padding=1)
    x = conv(weights, "coarse", functional.leaky_relu(read[0] + read[1] + _double(x), 0.2), padding=1)
    blocks = functional.pixel_unshuffle(colour.to(x.dtype), 2).contiguous(memory_format=torch.channels_last)
    x = functional.leaky_relu(conv(weights, "pixels", blocks, padding=1) + _double(x), 0.2)
    return functional.pixel_shuffle(conv(weights, "out", x, padding=1), 2).float()


def _double(x: Tensor) -> Tensor:
    return TorchOps({}).up(functional.pad(x, (1, 1, 1, 1), "replicate"))[..., 1:-1, 1:-1]
