"""Random crops of the exemplar, each with the blurred picture that stands in for its guide."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from ....base.arrays import Array
from ....base.plane import Window
from ....readers.exemplar.filters import blur, resize
from ....readers.land import Land, Sheet
from ....terrain.tilegan.field import UNGUIDED
from ...parts.chance import randint

_COARSE = 4  # the smooth pictures are held at this stride
_SMOOTHING = {1: (10.0, 16.0), 3: (12.0, 28.0)}
"""Sigmas by guided channels. The second teaches the generator to fill in what a rough sketch lacks."""
_SKETCH = 64.0  # the sigma of what a user is taken to draw
_MEDIAN_OF_NORMAL = 0.6745  # of its absolute values
_PLACE = 32  # pixels between the places that crops are drawn around


@dataclass(frozen=True, eq=False)
class Part:
    """A sheet as seen from some origin, perhaps mirrored. Past its edges it is mirrored too."""

    picture: Tensor  # [height, width, channels]
    smooth: Tensor  # the same at the stride `_COARSE`
    origin: tuple[int, int]
    signs: tuple[int, int]
    gain: float = 1.0
    offset: float = 0.0

    def moved(self, down: int, across: int) -> "Part":
        return replace(
            self, origin=(self.origin[0] + self.signs[0] * down, self.origin[1] + self.signs[1] * across)
        )

    def real(self, cells: Window, stride: int) -> Tensor:
        pixels = cells.scaled(stride)
        crop = self._take(
            self.picture, torch.arange(pixels.top, pixels.bottom), torch.arange(pixels.left, pixels.right), 1
        )
        return functional.avg_pool2d(crop, stride) if stride > 1 else crop

    def base(self, cells: Window, stride: int) -> Tensor:
        rows, columns = (torch.from_numpy(centres).long() for centres in cells.centres(stride))
        return self._take(self.smooth, rows, columns, _COARSE)

    def _take(self, sheet: Tensor, rows: Tensor, columns: Tensor, stride: int) -> Tensor:
        indices = []
        for along, start, sign, length in zip(
            (rows, columns), self.origin, self.signs, sheet.shape, strict=False
        ):
            index = (start + sign * along).div(stride, rounding_mode="floor") % (2 * length)
            indices.append(torch.minimum(index, 2 * length - 1 - index).to(sheet.device))
        return self.offset + self.gain * sheet[indices[0][:, None], indices[1]][None].permute(0, 3, 1, 2)


def _flattened(part: Part, extent: int) -> Part:
    """Augment a crop: flatten it and shift its height. A sketch has high plains, which exemplars lack."""
    heights = part.base(Window(0, 0, 4, 4), extent // 4)
    gain, level = torch.rand(2).tolist()
    gain = 0.3 + 0.7 * gain
    return replace(part, gain=gain, offset=0.2 + 0.55 * level - gain * float(heights.mean()))


class Parts:
    def __init__(self, land: Land, device: torch.device) -> None:
        self.land, self.device, self.smoothing = land, device, _SMOOTHING[land.guided][0]
        self._pictures = [
            torch.tensor(sheet.picture, dtype=torch.float32, device=device) for sheet in land.sheets
        ]
        self._smooth = [
            [self._smoothed(sheet, sigma) for sigma in _SMOOTHING[land.guided]] for sheet in land.sheets
        ]
        self._chances: dict[int, list[Tensor]] = {}
        self._detail = []
        for sheet in land.sheets:
            rows, columns = (side // _PLACE for side in sheet.known.shape)
            steps = np.abs(
                np.diff(
                    sheet.picture[..., : land.guided], axis=0, append=sheet.picture[-1:, :, : land.guided]
                )
            ).mean(2)
            both = np.stack([steps, sheet.known])[:, : rows * _PLACE, : columns * _PLACE]
            self._detail.append(
                torch.tensor(both.reshape(2, rows, _PLACE, columns, _PLACE).mean((2, 4))).float()
            )

    def _smoothed(self, sheet: Sheet, sigma: float) -> Tensor:
        small = resize(sheet.picture, *(side // _COARSE for side in sheet.known.shape))
        smooth = blur(small, sigma / _COARSE, wrap=False)
        smooth[..., self.land.guided :] = UNGUIDED
        return torch.tensor(smooth, device=self.device)

    def _sketched(self) -> Iterator[tuple[Array, Array]]:
        """Of each sheet: a sketch, and the forms between it and the smooth picture, as [places, guided]."""
        for sheet, (smooth, _) in zip(self.land.sheets, self._smooth, strict=True):
            fine = smooth[..., : self.land.guided].cpu().numpy()
            coarse = blur(fine, _SKETCH / _COARSE, wrap=False)
            known = sheet.known[::_COARSE, ::_COARSE][: len(fine), : fine.shape[1]]
            yield coarse[known], (fine - coarse)[known]

    @cached_property
    def relief(self) -> tuple[float, ...]:
        """The standard deviation of the mid frequencies that a sketch lacks, at nine heights."""
        levels, sums = np.linspace(0, 1, 9)[:, None], np.zeros((2, 9))
        for sketch, forms in self._sketched():
            weights = 1 / (1 + ((sketch[:, 0] - levels) / 0.08) ** 4)
            sums += [weights @ forms[:, 0] ** 2, weights.sum(1)]
        # Halfway to the mean: the exemplar's peaks are small, and a sketch's may be whole ranges.
        return tuple(((sums[0] / sums[1] * sums[0].sum() / sums[1].sum()) ** 0.25).round(4).tolist())

    @cached_property
    def mottle(self) -> tuple[tuple[float, ...], ...]:
        """The principal colours of the mid frequencies that a sketch lacks, scaled by their deviation."""
        found = np.concatenate([forms for _, forms in self._sketched()])
        axes = np.linalg.eigh(found.T @ found)[1]
        # By the median: the edges of woods and coasts are for the painter to draw.
        spreads = np.median(np.abs(found @ axes), 0) / _MEDIAN_OF_NORMAL
        return tuple(map(tuple, (axes * spreads).T.astype(float).round(4).tolist()))

    def random(self, extent: int, anywhere: bool = False) -> Part:
        """A part whose pixels from 0 to `extent` hold data. Busy places are preferred, unless `anywhere`."""
        key = -extent if anywhere else extent
        if key not in self._chances:
            self._chances[key] = self._weigh(extent, anywhere)
        chances = self._chances[key]
        number = int(torch.multinomial(torch.stack([part.sum() for part in chances]), 1))
        place = divmod(int(torch.multinomial(chances[number].flatten(), 1)), chances[number].shape[1])
        # Only heights are mirrored and turned: a picture may have a direction of light or of brushwork.
        down, across = (1 - 2 * randint(2) * (self.land.guided == 1) for _ in range(2))
        top, left = (
            index * _PLACE + randint(_PLACE) + (extent - 1) * (sign < 0)
            for index, sign in zip(place, (down, across), strict=True)
        )
        picture, smooth = self._pictures[number], self._smooth[number][randint(2)]
        part = Part(picture, smooth, (top, left), (down, across))
        if self.land.guided > 1:
            return part
        if randint(2):
            part = Part(picture.transpose(0, 1), smooth.transpose(0, 1), (left, top), (across, down))
        return part if anywhere or randint(3) == 0 else _flattened(part, extent)

    def _weigh(self, extent: int, anywhere: bool) -> list[Tensor]:
        pooled = [
            functional.avg_pool2d(
                both, [min(side, math.ceil(extent / _PLACE) + 1) for side in both.shape[1:]], 1
            )
            for both in self._detail
        ]
        enough = max(float(known.max()) for _, known in pooled) - 1e-4
        usual = float(torch.cat([detail.flatten() for detail, _ in pooled]).mean()) + 1e-9
        return [
            (known >= enough) * (1 if anywhere else 0.1 + (detail / usual) ** 1.5) * 1.0
            for detail, known in pooled
        ]
