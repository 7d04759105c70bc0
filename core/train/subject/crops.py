"""The exemplars on the device, and random crops of them."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from ...readers.exemplar.load import Exemplar
from ..parts.chance import randint
from .subject import Subject


class Crops:
    """Crops [1, channels, side, side] of a subject's looks, shrunk `shrink` times."""

    def __init__(self, subject: Subject, device: torch.device, shrink: int = 1) -> None:
        self._shrink = shrink
        self.looks = len(subject.looks)
        self._members = [
            [(e, self._place(e, subject.maps, device)) for e in members] for members in subject.looks.values()
        ]
        self._centres = {id(e): np.argwhere(e.region) for e in subject.exemplars if e.region is not None}

    @staticmethod
    def _place(exemplar: Exemplar, maps: Sequence[str], device: torch.device) -> Tensor:
        channels = np.concatenate([exemplar.maps[name] for name in maps], 2, dtype=np.float32)
        return torch.from_numpy(channels).to(device)

    def pixels(self) -> Tensor:
        """A sample of all the exemplars' pixels, [channels, count]."""
        return torch.cat(
            [picture[::3, ::3].flatten(0, 1) for members in self._members for _, picture in members]
        ).T

    def random(self, look: int, side: int) -> Tensor:
        exemplar, picture = self._members[look][randint(len(self._members[look]))]
        return self._cut(exemplar, picture, self._corner(exemplar, side * self._shrink), side)

    def corner(self, look: int, extent: int) -> tuple[int, int]:
        """A random place for `extent` pixels of the look's first exemplar."""
        return self._corner(self._members[look][0][0], extent)

    def at(self, look: int, corner: tuple[int, int], side: int) -> Tensor:
        return self._cut(*self._members[look][0], corner, side)

    def _corner(self, exemplar: Exemplar, extent: int) -> tuple[int, int]:
        room = [length if exemplar.tileable else max(1, length - extent + 1) for length in exemplar.shape]
        if exemplar.region is None:
            return randint(room[0]), randint(room[1])
        centres = self._centres[id(exemplar)]
        top, left = np.clip(centres[randint(len(centres))] - extent // 2, 0, np.subtract(room, 1))
        return int(top), int(left)

    def _cut(self, exemplar: Exemplar, picture: Tensor, corner: tuple[int, int], side: int) -> Tensor:
        """Past its edge a picture wraps if it is tileable, and is mirrored if not."""
        for axis, (start, length) in enumerate(zip(corner, exemplar.shape, strict=True)):
            indices = torch.arange(start, start + side * self._shrink, device=picture.device)
            indices %= length if exemplar.tileable else 2 * length
            picture = picture.index_select(axis, torch.minimum(indices, 2 * length - 1 - indices))
        crop = picture[None].permute(0, 3, 1, 2)
        return functional.avg_pool2d(crop, self._shrink) if self._shrink > 1 else crop
