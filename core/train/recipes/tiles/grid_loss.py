"""A loss against grids. Upsampling makes a picture steeper between its cells than at their centres."""

import torch
from torch import Tensor

from ....base.plane import Window

_MEMORY = 0.85


class GridLoss:
    """The steps between rows, and between columns, should be alike at every place within a cell."""

    def __init__(self, cell: int, device: torch.device) -> None:
        self.running = torch.zeros(2, cell, device=device)

    def loss(self, picture: Tensor, pixels: Window) -> Tensor:
        """One crop's profile is mostly chance, so the error is taken from a running mean."""
        cell, profiles = self.running.shape[1], []
        for axis, start in ((2, pixels.top), (3, pixels.left)):
            steps = picture.diff(dim=axis).abs().mean((0, 1, 5 - axis))
            profile = steps[: len(steps) // cell * cell].view(-1, cell).mean(0).roll(start)
            profiles.append(profile / (profile.mean() + 1e-9) - 1)
        error = torch.stack(profiles)
        loss = 70 * (self.running.clone() * error).mean()
        self.running.lerp_(error.detach(), 1 - _MEMORY)
        return loss
