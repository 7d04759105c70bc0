"""A scan's traits: the principal axes of its colour, once that is blurred to the size of a patch."""

from dataclasses import replace

import numpy as np

from ...base.arrays import Array
from ...base.grids import box_sums, interpolated
from ...base.plane import Window
from ...inference.field.trait_maps import TraitMaps
from ...model.model import Model, Scan, Trait
from .naming import OPPONENT, colour_trait, distinct

LEVELS = 32  # that a trait's 0 to 1 is rounded to, so that patches are compared in whole numbers

_TINT_CELL = 24  # pixels between the samples of a tint
_GRID = 64  # cells along the picture's longer side
_BLUR = 2  # cells to each side
_ENDS = (0.05, 0.95)  # the quantiles of the picture that count as -1 and 1
_TINT = 0.7  # at a value of 1, as a share of the difference in colour between the ends
_MOST_TINT = 0.2  # more would look like a stain on the picture, and not like a part of it
_VISIBLE = 0.02  # the least difference in colour between the ends of a second trait


def with_scan_traits(model: Model) -> Model:
    """The scan with the traits that its picture has, under plain names."""
    scan = model.info.scan
    assert scan is not None
    plan = model.weights["scan.plan"]
    known = _coarse(scan, plan[4:])[0] == 0
    known |= known.sum() < 16
    features = _coarse(scan, plan[:2])[:, known]
    colours = _coarse(scan, model.weights["scan.color"][:, :: scan.step, :: scan.step])[:, known] / 255
    traits: list[Trait] = []
    for axis in np.linalg.eigh(np.cov(features))[1].T[::-1]:
        scores = axis @ (features - features.mean(1, keepdims=True))
        ends = np.quantile(scores, _ENDS)
        change = colours @ scores / max(scores @ scores, 1e-9) * np.ptp(ends)  # in RGB, from end to end
        if ends[0] < 0 < ends[1] and (not traits or np.linalg.norm(OPPONENT @ change) > _VISIBLE):
            trait, sign = colour_trait(OPPONENT @ change)
            low, high = np.abs(ends[::sign]).round(3).tolist()
            gain = sign * _TINT * change / (colours.mean(1) + 0.02)
            red, green, blue = (gain * min(1, _MOST_TINT / max(np.abs(gain).max(), 1e-9))).round(4).tolist()
            direction = (*(sign * axis).round(4).tolist(), 0.0)
            traits.append(replace(trait, reach=(low, high), features=direction, tint=(red, green, blue)))
    return replace(model, info=replace(model.info, traits=distinct(traits)))


def trait_levels(scan: Scan, plan: Array, trait: Trait) -> Array:
    """The trait's own value over the picture on a coarse grid, in whole numbers from -LEVELS to LEVELS."""
    means = _coarse(scan, plan)
    scores = np.rint(256 * sum(weight * plane for weight, plane in zip(trait.features, means, strict=False)))
    known = scores[means[4] == 0]
    scores = (scores - (known if known.size else scores).mean()) / 256
    low, high = (max(end, 1e-3) for end in trait.reach)
    return np.rint(LEVELS * (scores / np.where(scores < 0, low, high)).clip(-1, 1))


def tint(colour: Array, maps: TraitMaps, window: Window) -> None:
    """Shift `colour` [3, height, width] on `window` along the traits, about as far as the picture varies.

    A patch is up to a quarter of the picture wide, so the choice of patches alone cannot follow a finer map.
    """
    centres, places = [], []
    for pixels, extent in zip(window.centres(1), maps.extent, strict=True):
        cell = extent / max(1, round(extent / _TINT_CELL))  # so that the samples repeat with the tile
        first = np.floor(pixels[0] / cell)
        centres.append(np.arange(first, pixels[-1] / cell + 1) * cell)
        places.append(pixels / cell - first)
    gains = np.ones((3, len(centres[0]), len(centres[1])), np.float32)
    for index, trait in maps.traits.items():
        gains += np.array(trait.tint, np.float32)[:, None, None] * maps.at(index, *centres)
    colour *= interpolated(gains, *places)


def _coarse(scan: Scan, planes: Array) -> Array:
    """Local means of planes of the plan's size. The sums are whole, so every machine gets the same."""
    sums = planes
    counts = np.ones((1, 1, 1), np.int64)
    for axis, side in zip((1, 2), scan.plan_shape, strict=True):
        cells = min(side, max(2 * _BLUR + 2, _GRID * side // max(scan.plan_shape)))
        edges = np.arange(cells + 1) * side // cells
        sums = box_sums(np.add.reduceat(sums, edges[:-1], axis, np.int64), _BLUR, axis, scan.tileable)
        counts = counts * np.expand_dims(box_sums(np.diff(edges), _BLUR, 0, scan.tileable), (0, 3 - axis))
    return sums / counts
