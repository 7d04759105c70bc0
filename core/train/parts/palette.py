"""The units that the networks work in."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from ...base.arrays import Array


class Palette:
    """Converts maps to the networks' units and back: colour is whitened, and each map standardised."""

    def __init__(self, pixels: Tensor) -> None:
        device, pixels = pixels.device, pixels.cpu().double()
        matrix = torch.diag(pixels.std(1).clamp_min(2e-3))  # a flat map must not divide by zero
        values, vectors = torch.linalg.eigh(torch.cov(pixels[:3]))
        # Signed alike for every exemplar, so that one model's weights are a fair start for another's.
        vectors = vectors * torch.where(
            (vectors * torch.tensor([[1.0, 1.0, 1.0], [-2.0, 0.0, 1.0], [1.0, -1.0, 1.0]])).sum(0) < 0, -1, 1
        )
        matrix[:3, :3] = vectors * values.clamp_min(4e-6).sqrt()
        self.matrix, self.inverse, self.mean = (
            part.float().to(device) for part in (matrix, matrix.inverse(), pixels.mean(1))
        )
        self.contrast = max(0.02, float(pixels[:3].var(1).mean().sqrt()))

    def is_like(self, mean: Array) -> bool:
        """Whether another palette's mean colour is that of the same exemplar."""
        return bool(np.abs(mean[:3] - self.mean[:3].cpu().numpy()).max() < 0.004)

    def to_units(self, maps: Tensor) -> Tensor:
        return functional.conv2d(maps, self.inverse[..., None, None], -self.inverse @ self.mean)

    def to_maps(self, units: Tensor) -> Tensor:
        return functional.conv2d(units.float(), self.matrix[..., None, None], self.mean)
