"""What the critic is shown. Raw heights look flat to a network that knows photos, so they are lit."""

import torch
from torch import Tensor

from ....base.plane import Window
from ...parts.chance import randint
from .data import Parts

_TINT = (0.07, 0.0, -0.07)  # by altitude, so that the critic can tell what belongs where


def slopes(height: Tensor) -> Tensor:
    """[batch, 2, h - 2, w - 2]: down and across."""
    return torch.cat(
        [height[..., 2:, 1:-1] - height[..., :-2, 1:-1], height[..., 1:-1, 2:] - height[..., 1:-1, :-2]], 1
    )


class View:
    """The critic's view of the land, downsampled by `stride`. It crops one cell from each side."""

    looks = 1

    def __init__(self, parts: Parts, stride: int, side: int) -> None:
        self._parts, self._stride = parts, stride
        cells = Window(0, 0, side, side)
        sample = torch.cat([parts.random(side * stride).real(cells, stride)[:, -1:] for _ in range(24)])
        self.steepness = float(slopes(sample).std()) + 1e-6
        self._altitude = float(sample.mean()), float(sample.std()) + 1e-6

    def __call__(self, maps: Tensor, turn: int = 1) -> Tensor:
        """`turn` is 1 or -1, for a light along either diagonal."""
        inner, names = maps[..., 1:-1, 1:-1], self._parts.land.maps
        if "height" not in names:
            return inner
        down, across = slopes(maps[:, -1:]).chunk(2, 1)
        shade = torch.tanh((down + turn * across) / (4 * self.steepness))
        if "color" in names:
            return inner[:, :3] + 0.2 * shade
        altitude = (inner.detach() - self._altitude[0]) / self._altitude[1]
        return 0.5 + 0.55 * shade + altitude * inner.new_tensor(_TINT)[:, None, None]

    def turn(self) -> int:
        return 1 - 2 * randint(2) * (self._parts.land.guided == 1)

    def random(self, look: int, side: int) -> Tensor:
        part = self._parts.random(side * self._stride)
        return self(part.real(Window(0, 0, side, side).grown(1), self._stride), self.turn())
