"""Surfaces whose relief is known, as float [6, height, width], and random crops of them."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.grids import smoothed
from ...material.relief.unet import COLOUR_FLOOR
from ...readers.exemplar.filters import resize
from ...readers.exemplar.load import Exemplar

# The channels: log colour, band-passed height, depth below the surroundings, and roughness.
COLOUR, HEIGHT, CAVITY, ROUGHNESS = slice(0, 3), 3, 4, 5

SIDES = (768, 512, 362, 256, 181)  # pixels: the sizes at which a PBR set is seen
_LONGEST_WAVE = 22  # pixels: the deviation of the blur that is taken out of the height
_FLAT = 0.04  # root mean square slope, below which a set shows little of its relief


def surface(log_colour: Array, height: Array, roughness: Array, wrap: bool) -> Array:
    """The height is scaled to slopes of about 1, and the light later gives it a depth."""
    height = height - smoothed(height, _LONGEST_WAVE, wrap)
    slope = np.hypot(np.diff(height, axis=0).std(), np.diff(height, axis=1).std())
    height = height / (slope + np.float32(1e-6))
    cavity = np.maximum(smoothed(height, 3, wrap) - height, 0) / 3 + np.maximum(-height, 0) / 12
    return np.concatenate([log_colour, [height, cavity, roughness]], dtype=np.float32)


def random_crop(values: Array, side: int, rng: np.random.Generator) -> Array:
    """Mirrored at random, and transposed less often, since most courses of bricks are level."""
    top, left = (rng.integers(length - side + 1) for length in values.shape[1:])
    crop = values[:, top : top + side, left : left + side].astype(np.float32)
    crop = crop[:, :: rng.choice((-1, 1)), :: rng.choice((-1, 1))]
    return crop.swapaxes(1, 2) if rng.random() < 0.3 else crop


@dataclass(frozen=True)
class MeasuredSet:
    sizes: list[Array]  # the same surface at each of `SIDES` that it is large enough for
    weight: float  # how often it is drawn

    @classmethod
    def of(cls, exemplar: Exemplar) -> "MeasuredSet":
        """A height that was integrated from normals lacks its steps, so such a set is drawn less often."""
        maps = exemplar.maps
        roughness = maps.get("roughness", np.zeros_like(maps["height"]))
        stack = np.dstack([maps["color"], maps["height"], roughness])
        sizes = []
        for side in (side for side in SIDES if side <= max(exemplar.shape)):
            rows, columns = (round(length * side / max(exemplar.shape)) for length in exemplar.shape)
            planes = resize(stack, rows, columns).transpose(2, 0, 1)
            if min(rows, columns) >= SIDES[-1]:
                log_colour = np.log(planes[:3].clip(0, 1) + COLOUR_FLOOR)
                sizes.append(surface(log_colour, planes[3], planes[4], exemplar.tileable))
        is_flat = 2 * maps["normal"].std((0, 1)).mean() < _FLAT
        return cls(sizes, (0.3 if is_flat else 1.0) * (0.5 if "height" in exemplar.estimated else 1.0))


class MeasuredSets:
    def __init__(self, sets: list[MeasuredSet], rng: np.random.Generator) -> None:
        self._sets = [each for each in sets if each.sizes]
        # Sets of large forms are few among the fabrics and the grain, so they are drawn more often.
        weights = np.array(
            [each.weight * np.clip(each.sizes[0][HEIGHT].std(), 1.5, 5) for each in self._sets]
        )
        self._shares = weights / weights.sum()
        self._rng = rng

    def crop(self, side: int) -> Array:
        sizes = self._sets[self._rng.choice(len(self._sets), p=self._shares)].sizes
        return random_crop(sizes[self._rng.integers(len(sizes))], side, self._rng)
