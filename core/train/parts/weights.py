"""Small networks as dictionaries of tensors, named as in the model file."""

from collections.abc import Mapping

import torch
from torch import Tensor
from torch.nn import functional

Weights = dict[str, Tensor]


def new_conv(name: str, shape: tuple[int, ...], gain: float, device: torch.device) -> Weights:
    """`shape` is [outputs, inputs, kernel, kernel]; the output's spread is `gain` times the input's."""
    weight = torch.randn(shape) * gain / (shape[1] * shape[2] * shape[3]) ** 0.5
    return {
        f"{name}.weight": weight.to(device, memory_format=torch.channels_last).requires_grad_(),
        f"{name}.bias": torch.zeros(shape[0], device=device, requires_grad=True),
    }


def conv(weights: Mapping[str, Tensor], name: str, x: Tensor, stride: int = 1, padding: int = 0) -> Tensor:
    weight, bias = (weights[f"{name}.{part}"].to(x.dtype) for part in ("weight", "bias"))
    return functional.conv2d(x, weight, bias, stride, padding)


def working_dtype(device: torch.device) -> torch.dtype:
    """bfloat16 where the hardware multiplies it, which doubles the speed; it needs no loss scaling."""
    if device.type == "cuda":
        return torch.bfloat16 if torch.cuda.get_device_capability(device)[0] >= 8 else torch.float32
    has_bf16 = getattr(torch.cpu, "_is_avx512_bf16_supported", lambda: False)
    return torch.bfloat16 if device.type == "cpu" and has_bf16() else torch.float32
