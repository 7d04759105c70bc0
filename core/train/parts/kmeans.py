"""Clustering."""

import torch
from torch import Tensor
from torch.nn import functional


def kmeans(points: Tensor, count: int) -> Tensor:
    """Each point's label, by Lloyd's iteration from points that lie far apart."""
    centres = points[(points - points.mean(0)).norm(dim=1).argmax()][None]
    for _ in range(count - 1):
        centres = torch.cat([centres, points[torch.cdist(points, centres).amin(1).argmax()][None]])
    for _ in range(30):
        labels = torch.cdist(points, centres).argmin(1)
        members = functional.one_hot(labels, count).float().T
        sizes = members.sum(1, keepdim=True)
        centres = torch.where(sizes > 0, members @ points / sizes.clamp_min(1), centres)
    return labels
