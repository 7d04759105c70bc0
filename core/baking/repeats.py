"""The engine's part of Remove repeats: larger copies of images that belong together.

The first image is scanned, and all are laid in the same patches. Their values are never interpreted, and
no patch is turned, so a DirectX normal map, a gloss map or packed channels stay what they were.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..base.grids import enlarged
from ..base.plane import Window
from ..base.progress import ignore
from ..material.scan.making.describe import model_of
from ..material.scan.making.estimate import with_estimates
from ..material.scan.quilting.paint import paint_planes
from ..material.scan.quilting.quilt import Quilt
from ..model.checks import MAX_SCAN_SIDE, MIN_SCAN_SIDE
from ..model.model import HEIGHT_LEVELS
from ..readers.exemplar.filters import is_tileable, resize
from ..readers.exemplar.load import Exemplar

_LEVELS = 65535  # at which the patches hold any image's values
_SIDE_UNIT = 8  # a scan's sides are whole multiples of its plan's step, which divides this


def working_shape(shape: Sequence[int]) -> tuple[int, int]:
    """The height and width at which an image of that shape is cut into patches."""
    scale = min(1, MAX_SCAN_SIDE / max(shape[:2]))
    height, width = (max(MIN_SCAN_SIDE, round(side * scale / _SIDE_UNIT) * _SIDE_UNIT) for side in shape[:2])
    return height, width


def extend(pictures: Sequence[Array], toned: Sequence[bool], factor: int, seed: int) -> Iterator[Array]:
    """Each of the float [height, width, channels] pictures, seamless and `factor` times as wide and high.

    The first is the colour. Steps in brightness at the cuts are evened out in those that are `toned`.
    """
    shape = working_shape(pictures[0].shape)
    colour = np.broadcast_to(resize(pictures[0][..., :3], *shape), (*shape, 3))
    colour = (colour / max(1, np.quantile(colour[::4, ::4], 0.99))).clip(0, 1).astype(np.float32)
    model = model_of(with_estimates(Exemplar("image", {"color": colour}, is_tileable(colour))), None, ignore)
    scan = model.info.scan
    assert scan is not None

    weights = dict(model.weights)
    ranges = {}
    for number, picture in enumerate(pictures):
        low, high = ranges[str(number)] = float(picture.min()), float(picture.max())
        planes = (resize(picture, *scan.shape).clip(low, high) - low) * (_LEVELS / (high - low or 1))
        weights[f"scan.{number}"] = np.rint(planes.transpose(2, 0, 1)).astype(np.int32, order="C")
    model = replace(model, info=replace(model.info, scan=replace(scan, turns=False)), weights=weights)
    size = scan.shape[0] * factor, scan.shape[1] * factor
    quilt = Quilt(model, seed, size, 1, tuple(name for name, on in zip(ranges, toned, strict=True) if on))
    rows, columns = (scan.step * (side or 0) for side in quilt.period)  # a pattern may need another size

    for name, (low, high) in ranges.items():
        planes = np.zeros((len(weights[f"scan.{name}"]), rows, columns), np.float32)
        paint_planes(quilt, {name: planes}, Window(0, 0, rows, columns))
        if (rows, columns) != size:
            planes = enlarged(planes, *size, wrap=True)
        planes *= np.float32((high - low) * HEIGHT_LEVELS / _LEVELS)
        planes += np.float32(low)
        yield planes.clip(low, high, out=planes).transpose(1, 2, 0)
