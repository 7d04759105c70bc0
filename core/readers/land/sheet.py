"""One picture or height map, of which some parts may hold no data."""

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ..exemplar.filters import resize

LEAST_SIDE = 256


@dataclass(frozen=True, eq=False)
class Sheet:
    picture: Array  # float32 [height, width, channels], with its holes filled
    known: Array  # bool [height, width]
    name: str = ""
    ground: tuple[float, float] | None = None  # the metres that it spans, down and across

    def resized(self, height: int, width: int) -> "Sheet":
        if self.known.shape == (height, width):
            return self
        share = resize(self.known[..., None].astype(np.float32), height, width)[..., 0]
        # The filter rings, which must not raise the highest point.
        picture = resize(self.picture, height, width).clip(self.picture.min((0, 1)), self.picture.max((0, 1)))
        return replace(self, picture=picture, known=share > 0.99)


def is_enough(height: int, width: int, known: Array) -> bool:
    """Whether a sheet with that share of data can be learnt from at this size."""
    return min(height, width) >= LEAST_SIDE and bool(known.mean() * height * width >= LEAST_SIDE**2 / 2)
