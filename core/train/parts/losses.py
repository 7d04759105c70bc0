"""Losses on pixels, which see all the maps at once."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional


def patch_distance(fake: Tensor, real: Tensor, directions: int = 16) -> Tensor:
    """The sliced Wasserstein distance between 5x5 patches, summed over three octaves."""
    total = fake.new_zeros(())
    for stride in (5, 3, 2):
        filters = functional.normalize(torch.randn(directions, fake.shape[1] * 25, device=fake.device), dim=1)
        filters = filters.view(directions, -1, 5, 5)
        ours, theirs = (
            functional.conv2d(x, filters, stride=stride).transpose(0, 1).flatten(1) for x in (fake, real)
        )
        total = total + (_sorted(ours) - _sorted(theirs)).abs().mean()
        fake, real = functional.avg_pool2d(fake, 2), functional.avg_pool2d(real, 2)
    return total


def _sorted(rows: Tensor) -> Tensor:
    if rows.device.type != "cpu":
        return rows.sort(1).values
    return rows.gather(
        1, torch.from_numpy(np.argsort(rows.detach().numpy(), 1))
    )  # vectorised; torch's is not


def remember(running: Tensor, value: Tensor, memory: float) -> Tensor:
    """Move a running mean towards `value`, in place.

    It settles within some twenty steps, so a checkpoint need not hold it. A step that has diverged must
    then not leave it at NaN for good.
    """
    return running.lerp_(value.detach(), 1 - memory).nan_to_num_(0, 0, 0)


def slope_mismatch(height: Tensor, normal: Tensor, relief: float) -> Tensor:
    """How far the normals [batch, 2, h, w] are from those of the heights, in a normal map's units."""
    down = (height[..., 2:, 1:-1] - height[..., :-2, 1:-1]) * (relief / 2)
    across = (height[..., 1:-1, 2:] - height[..., 1:-1, :-2]) * (relief / 2)
    expected = torch.cat([-across, down], 1) * torch.rsqrt(1 + down.square() + across.square())
    return (normal[..., 1:-1, 1:-1] - 0.5 - expected / 2).abs().mean()
