"""How one stage learns. docs/training.md gives the reasons."""

from collections import deque
from collections.abc import Callable

import torch
from torch import Tensor
from torch.nn import functional

from ....base.arrays import Array
from ....base.plane import Window
from ....decoder.base import program_for
from ....decoder.torch_backend import TorchDecoder
from ....field.blend import Blend
from ....field.field import Field
from ....maps.kinds import channel_slices
from ....model.library import load_model
from ....model.model import Model, ModelInfo
from ...parts.chance import randint
from ...parts.critic import Critic
from ...parts.learner import Learner
from ...parts.losses import patch_distance, slope_mismatch
from ...parts.palette import Palette
from ...parts.resnet import ResNet
from ...parts.sizes import Sizes
from ...parts.weights import Weights
from ...subject.crops import Crops
from ...subject.subject import Subject
from .grain import Grain, checkerboard
from .stage import Stage

_SAMPLE_SIDE, _SAMPLES_KEPT, _SAMPLE_EVERY = 320, 6, 12  # pixels; for each look; steps
_STARTER = "bark"  # sharpening is much alike for all materials, so a shipped stage is a head start
_GRAIN_CROPS = 48
_TIE_BLOCK = 8  # pixels. Coarser than this, the picture stays as it was; finer, it may be drawn anew
# The weights of the losses, beside the critic's.
_COLOUR_PATCHES, _ALL_PATCHES, _GRAIN, _CHECKERBOARD = 0.7, 0.35, 0.5, 0.3
_TIE, _PAIRED, _SLOPES = 0.25, 0.1, 0.15


class Lesson:
    """`subject` is at the resolution of `detail`. `below` gives the model as it stands without this stage."""

    def __init__(
        self,
        info: ModelInfo,
        detail: int,
        subject: Subject,
        below: Callable[[], Model],
        resnet: ResNet,
        sizes: Sizes,
        start: Model | None,
    ) -> None:
        self._info, self._detail, self._below, self._sizes = info, detail, below, sizes
        self._crops = crops = Crops(subject, resnet.device)
        self._palette = palette = Palette(crops.pixels())
        self._critic = Critic(resnet, crops, sizes.crop)
        self._grains = [
            Grain(palette.to_units(torch.cat([crops.random(look, 128) for _ in range(_GRAIN_CROPS)])))
            for look in range(crops.looks)
        ]
        spread = torch.stack([grain.spread for grain in self._grains]).mean(0)
        self._stage = Stage(info, detail, palette, spread)
        if not (start and self._stage.start_from(start)):
            self._stage.start_from(load_model(_STARTER))
        self._learner = Learner(self._stage.weights, torch.float32, gently=False)
        self._samples: list[deque[Tensor]] = [deque(maxlen=_SAMPLES_KEPT) for _ in range(crops.looks)]

    def step(self, count: int, done: float) -> bool:
        look, side = randint(self._crops.looks), self._sizes.crop
        code = self._palette.mean.new_tensor(self._info.looks[look].code if self._info.looks else ())
        if count % _SAMPLE_EVERY == 0 or not self._samples[look]:
            self._samples[look].append(self._sample(look))
        # At either offset, or the stage learns where the critic's strides fall.
        pixels = Window(randint(2), randint(2), side, side)
        source = self._stage.source(pixels)
        below = torch.cat([self._cut(look, source) for _ in range(self._sizes.batch)])
        units = self._stage(below, pixels, code)
        loss = self._likeness(units, look) + _PAIRED * self._paired(look, code)
        loss = loss + _TIE * _drift(units, pixels, below, source)
        if not self._learner.learn(loss, count, done):
            return False
        self._critic.learn()
        return True

    def _sample(self, look: int) -> Tensor:
        """What the engine would hand to this stage, in the palette's units."""
        model, detail = self._below(), self._detail // 2
        blend = Blend(looks=(model.info.looks[look].name,)) if model.info.looks else Blend()
        field = Field(model, randint(2**31), (_SAMPLE_SIDE,) * 2, (False, False), blend, detail=detail)
        decoder = TorchDecoder(program_for(model, model.info.maps, detail), self._palette.mean.device, False)
        return self._palette.to_units(decoder.decode(field, Window(0, 0, _SAMPLE_SIDE, _SAMPLE_SIDE))[None])

    def _cut(self, look: int, size: Window) -> Tensor:
        sample = self._samples[look][randint(len(self._samples[look]))]
        top, left = randint(_SAMPLE_SIDE - size.height), randint(_SAMPLE_SIDE - size.width)
        return sample[..., top : top + size.height, left : left + size.width]

    def _likeness(self, units: Tensor, look: int) -> Tensor:
        palette, grain = self._palette, self._grains[look]
        fake, real = self._critic.see(palette.to_maps(units)), self._critic.real(look, len(units))
        octave, real_units = grain.of(units), palette.to_units(real.maps)
        loss = self._critic.loss(fake, real, look) + _ALL_PATCHES * patch_distance(units, real_units)
        loss = loss + _COLOUR_PATCHES * patch_distance(fake.maps[:, :3], real.maps[:, :3]) / palette.contrast
        loss = loss + _GRAIN * grain.loss(octave) + _CHECKERBOARD * checkerboard(octave, 2 * self._detail)
        where = channel_slices(self._info.maps)
        if "height" in where and "normal" in where:
            height, normal = fake.maps[:, where["height"]], fake.maps[:, where["normal"]]
            spread = palette.matrix.diagonal()[where["normal"]].mean()
            loss = loss + _SLOPES * slope_mismatch(height, normal, self._info.relief * self._detail) / spread
        return loss

    def _paired(self, look: int, code: Tensor) -> Tensor:
        """Without noise, the stage should restore a shrunk crop of the exemplar: that puts edges in place."""
        pixels = Window(0, 0, self._sizes.crop, self._sizes.crop)
        whole = self._stage.source(pixels).doubled()
        real = self._palette.to_units(self._crops.random(look, whole.height))
        restored = self._stage(functional.avg_pool2d(real, 2), pixels, code, noisy=False)
        error = restored - real[(..., *pixels.within(whole))]
        return (error.abs().mean((0, 2, 3)) / self._grains[look].spread).mean()

    def export(self) -> dict[str, Array]:
        return self._stage.export(self._learner.average)

    def state(self) -> dict[str, Weights]:
        grains = {str(look): grain.running for look, grain in enumerate(self._grains)}
        return self._learner.state() | {"critic": self._critic.state(), "grain": grains}


def _drift(units: Tensor, pixels: Window, below: Tensor, source: Window) -> Tensor:
    """How far the stage's coarse tones are from its input's."""
    inner = Window(1, 1, pixels.height // 2 - 1, pixels.width // 2 - 1)  # wholly inside, at either offset
    ours = functional.avg_pool2d(units[(..., *inner.doubled().within(pixels))], _TIE_BLOCK)
    return functional.l1_loss(
        ours, functional.avg_pool2d(below[(..., *inner.within(source))], _TIE_BLOCK // 2)
    )
