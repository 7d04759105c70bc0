"""The layers in torch, for baking and for training. Features are [batch, channels, height, width]."""

from collections.abc import Mapping
from typing import Any

import torch
from torch import Tensor
from torch.nn import functional

from ...model.network import LEAK, NORM_FLOOR, NetworkLayer


class _Up(torch.autograd.Function):
    """Bilinear doubling. Its adjoint is a strided convolution, far quicker than torch's own."""

    @staticmethod
    def forward(_: Any, x: Tensor) -> Tensor:
        return functional.interpolate(x, scale_factor=2, mode="bilinear")[..., 1:-1, 1:-1]

    @staticmethod
    def backward(_: Any, *gradients: Tensor) -> Tensor:
        (gradient,) = gradients
        taps = gradient.new_tensor([0.25, 0.75, 0.75, 0.25])
        kernel = torch.outer(taps, taps).repeat(gradient.shape[1], 1, 1, 1)
        return functional.conv2d(gradient, kernel, stride=2, padding=2, groups=gradient.shape[1])


class TorchOps:
    """Each layer computes in the type of its weights."""

    def __init__(self, weights: Mapping[str, Tensor]) -> None:
        self._weights = weights

    def _linear(self, x: Tensor, layer: NetworkLayer) -> Tensor:
        weight = self._weights[f"{layer.name}.weight"]
        return functional.conv2d(x.to(weight.dtype), weight, self._weights[f"{layer.name}.bias"])

    def inject(self, x: Tensor | None, latent: Tensor, layer: NetworkLayer) -> Tensor:
        y = self._linear(latent, layer)
        return y if x is None else y.add_(x)

    def conv(self, x: Tensor, layer: NetworkLayer) -> Tensor:
        y = self._linear(x, layer)
        if layer.activation == "tanh":
            y = y.tanh_()
        elif layer.activation != "none":
            y = functional.leaky_relu_(y, LEAK if layer.activation == "leaky" else 0)
        if layer.skip:
            margin = layer.kernel // 2
            y = y + x[..., margin : margin + y.shape[2], margin : margin + y.shape[3]]
        return y

    def gate(self, x: Tensor, layer: NetworkLayer) -> Tensor:
        return x * self._linear(x, layer).sigmoid_()

    def norm(self, x: Tensor) -> Tensor:
        wide = x.float() if x.dtype == torch.float16 else x  # a half overflows at 256 squared
        return x * torch.rsqrt(wide.square().mean(1, keepdim=True) + NORM_FLOOR).to(x.dtype)

    def up(self, x: Tensor) -> Tensor:
        result: Tensor = _Up.apply(x)  # type: ignore[no-untyped-call]
        return result

    def shuffle(self, x: Tensor) -> Tensor:
        return functional.pixel_shuffle(x, 2)

    def add(self, x: Tensor, y: Tensor) -> Tensor:
        return x + y

    def crop(self, x: Tensor, rows: slice, columns: slice) -> Tensor:
        return x[..., rows, columns]


class BakingOps(TorchOps):
    """Without gradients to keep, the layers can overwrite their input, and so stay in the cache."""

    def gate(self, x: Tensor, layer: NetworkLayer) -> Tensor:
        return self._linear(x, layer).sigmoid_().mul_(x)

    def norm(self, x: Tensor) -> Tensor:
        length = torch.linalg.vector_norm(x.permute(0, 2, 3, 1), dim=3, dtype=torch.float32)
        return x.mul_(length.square_().div_(x.shape[1]).add_(NORM_FLOOR).rsqrt_()[:, None])

    def add(self, x: Tensor, y: Tensor) -> Tensor:
        return x.add_(y)
