"""From the layers' rules, masks and painted strokes to their weights."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.errors import TexganError
from ...base.grids import interpolated, shrunk
from ...base.plane import Window
from ...base.progress import Notify
from ...readers.pictures import read_mask
from ..grid import Grid, Shape
from ..sculpt.carving import changed_boxes
from ..sculpt.tools import Cut
from ..strokes import Stroke
from .layers import Layer
from .rules import coverage
from .site import Site

_LOOSE = 1  # the layer that roads are made of, on a land that has none for them
_MOST_MASK = 4096  # pixels a side; a larger mask is shrunk


@dataclass(frozen=True, eq=False)
class Cover:
    """Rules lie lowest, each on the layers before it. On them lie masks, then roads, then painted strokes."""

    layers: tuple[Layer, ...]
    masks: Mapping[Path, Array]
    notify: Notify
    paint: tuple[Cut, ...] = ()

    @staticmethod
    def of(layers: tuple[Layer, ...], notify: Notify) -> "Cover":
        return Cover((), {}, notify).with_layers(layers)

    def with_layers(self, layers: tuple[Layer, ...]) -> "Cover":
        paths = {layer.mask for layer in layers if layer.mask}
        masks = {path: self.masks[path] if path in self.masks else _read(path, self.notify) for path in paths}
        return replace(self, layers=layers, masks=masks)

    def with_strokes(self, strokes: Sequence[Stroke], grid: Grid) -> "Cover":
        paint = tuple(Cut.plain(stroke, grid) for stroke in strokes if stroke.tool == "paint")
        if (last := max((cut.stroke.layer for cut in paint), default=0)) >= len(self.layers):
            raise TexganError(
                f"A stroke paints layer = {last}. This terrain has 0 to {len(self.layers) - 1}."
            )
        return replace(self, paint=paint)

    def changed_from(self, old: "Cover", shape: Shape) -> list[Window]:
        return changed_boxes(old.paint, self.paint, shape)

    def weights(self, site: Site) -> Array:
        """[layers, height, width], which sum to 1."""
        numbered = list(enumerate(self.layers))[::-1]
        covers: list[tuple[int, Array | None]] = [
            (number, self._mask(layer.mask, site)) for number, layer in numbered if layer.mask
        ]
        covers += [
            (number, coverage(layer, number, site)) for number, layer in numbered[:-1] if not layer.mask
        ]
        weights, left = np.zeros((len(self.layers), *site.height.shape), np.float32), 1 - site.road
        for number, cover in covers:
            if cover is not None:
                left -= np.multiply(left, cover, out=weights[number])
        weights[0] += left
        weights[next((number for number, layer in numbered if layer.zone == "road"), _LOOSE)] += site.road
        for cut in (cut for cut in self.paint if cut.stroke.layer < len(self.layers)):
            for _, where, distance, _ in cut.footprints(site.window, site.shape):
                painted = cut.coverage(distance)
                weights[:, *where] *= 1 - painted
                weights[cut.stroke.layer][where] += painted
        return weights

    def _mask(self, path: Path, site: Site) -> Array:
        mask, places = self.masks[path], []
        for centres, pixels, lines, wraps in zip(
            site.window.centres(1), site.shape, mask.shape, site.survey.grid.wraps, strict=True
        ):
            line = centres * (lines / pixels) - 0.5
            places.append(line if wraps else line.clip(0, lines - 1))
        return interpolated(mask, *places, wrap=True)


def _read(path: Path, notify: Notify) -> Array:
    mask = read_mask(path.expanduser(), notify).max(2)
    return shrunk(mask, min(-(-max(mask.shape) // _MOST_MASK), *mask.shape))


def control_bits(shares: Array) -> Array:
    """Terrain3D's control map: the two strongest layers and their blend, as the bits of a float32."""
    second, first = np.argsort(shares, 0, kind="stable")[-2:]
    weaker, stronger = np.sort(shares, 0)[-2:]
    # In the order of their numbers, so that the pair stays the same where one overtakes the other.
    upper = np.where(first > second, stronger, weaker) / (stronger + weaker)
    bits = (
        np.minimum(first, second) << 27
        | np.maximum(first, second) << 22
        | np.rint(255 * upper).astype(int) << 14
    )
    return bits.astype(np.uint32).view(np.float32)
