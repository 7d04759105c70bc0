"""Crops of the base's own output, which is what the engine will hand to the first stage."""

from collections import defaultdict, deque
from collections.abc import Callable

import torch
from torch import Tensor

from ....base.plane import Window
from ....inference.backends.base import program_for
from ....inference.backends.torch_backend import TorchDecoder
from ....inference.field.blend import Blend
from ....inference.field.field import Field
from ....model.model import Model
from ...parts.chance import randint

_SIDE, _KEPT, _RENEW_EVERY = 320, 6, 12  # pixels; for each look; calls


class Samples:
    """`base` gives the model as it stands."""

    def __init__(self, base: Callable[[], Model], batch: int, device: torch.device) -> None:
        self._base, self._batch, self._device, self._calls = base, batch, device, 0
        self._kept: defaultdict[int, deque[Tensor]] = defaultdict(lambda: deque(maxlen=_KEPT))

    def __call__(self, look: int, size: Window) -> Tensor:
        kept, self._calls = self._kept[look], self._calls + 1
        if self._calls % _RENEW_EVERY == 0 or not kept:
            kept.append(self._decoded(look))
        return torch.cat([_cut(kept[randint(len(kept))], size) for _ in range(self._batch)])

    def _decoded(self, look: int) -> Tensor:
        model = self._base()
        blend = Blend(looks=(model.info.looks[look].name,)) if model.info.looks else Blend()
        field = Field(model, randint(2**31), (_SIDE, _SIDE), (False, False), blend)
        decoder = TorchDecoder(program_for(model, model.info.maps), self._device, False)
        return decoder.decode(field, Window(0, 0, _SIDE, _SIDE))[None]


def _cut(sample: Tensor, size: Window) -> Tensor:
    top, left = randint(_SIDE - size.height), randint(_SIDE - size.width)
    return sample[..., top : top + size.height, left : left + size.width]
