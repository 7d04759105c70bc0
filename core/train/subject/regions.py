"""Finding several textures in one large, varied picture (PSGAN, section 3.2.2)."""

from dataclasses import replace

import numpy as np
import torch
from torch.nn import functional

from ...readers.exemplar.load import Exemplar
from ..parts.kmeans import kmeans
from ..parts.resnet import ResNet

_CELL, _REACH = 16, 7  # a place is described by the 7 x 7 cells around it, about a training crop


@torch.no_grad()
def split_regions(exemplar: Exemplar, count: int, device: torch.device) -> list[Exemplar]:
    """At most `count` views of the exemplar, each confined to places that look alike; largest first."""
    height, width = (side // _CELL for side in exemplar.shape)
    colour = torch.tensor(exemplar.maps["color"][: height * _CELL, : width * _CELL], device=device).permute(
        2, 0, 1
    )[None]
    parts = []
    for values in (colour, *ResNet(device, torch.float32)(colour)[1:3]):
        cells = functional.avg_pool2d(values, values.shape[2] // height)
        rows = functional.avg_pool2d(cells, _REACH, 1, _REACH // 2, count_include_pad=False)[0].flatten(1).T
        rows = rows - rows.mean(0)
        parts.append(rows / (rows.norm() + 1e-9))
    labels = kmeans(torch.cat(parts, 1).cpu(), count).view(height, width).numpy()
    rows_of, columns_of = (
        np.minimum(np.arange(side) // _CELL, cells - 1)
        for side, cells in zip(exemplar.shape, (height, width), strict=True)
    )
    per_pixel = labels[np.ix_(rows_of, columns_of)]
    found, sizes = np.unique(labels, return_counts=True)
    return [
        replace(exemplar, name=f"region_{rank}", region=per_pixel == label)
        for rank, label in enumerate(found[np.argsort(-sizes)], 1)
    ]
