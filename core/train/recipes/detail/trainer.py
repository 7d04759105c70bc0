"""How one stage learns. docs/training.md gives the reasons."""

from collections.abc import Callable

import torch
from torch import Tensor
from torch.nn import functional

from ....base.arrays import Array
from ....base.plane import Window
from ....maps.kinds import channel_slices
from ....model.library import load_model
from ....model.model import Model, ModelInfo
from ...parts.chance import randint
from ...parts.critic import Critic
from ...parts.grain import Grain, checkerboard
from ...parts.lighting import Lighting
from ...parts.losses import patch_distance, slope_mismatch
from ...parts.palette import Palette
from ...parts.resnet import ResNet
from ...parts.sizes import Sizes
from ...parts.weights import Weights
from ...subject.crops import Crops
from ...subject.subject import Subject
from .stage import Stage

# By detail. Sharpening is much alike for all materials, so a shipped stage is a head start.
_STARTERS = {2: "bark", 4: "rock_slabs"}
_GRAIN_CROPS = 48
_TIE_BLOCK = 8  # pixels. Coarser than this, the picture stays as it was; finer, it may be drawn anew
# The weights of the losses, beside the critic's.
_COLOUR_PATCHES, _ALL_PATCHES, _GRAIN, _CHECKERBOARD = 0.7, 0.35, 0.5, 0.3
_TIE, _PAIRED, _SLOPES = 0.25, 0.1, 0.15


Below = Callable[[int, Window], Tensor]
"""The maps [batch, channels, ...] that a stage is given, for a look and on a window."""


class StageTrainer:
    """`subject` is at the resolution of `detail`."""

    def __init__(
        self,
        info: ModelInfo,
        detail: int,
        subject: Subject,
        below: Below,
        resnet: ResNet,
        sizes: Sizes,
        start: Model | None,
    ) -> None:
        self._info, self._detail, self._below, self._sizes = info, detail, below, sizes
        self._crops = crops = Crops(subject, resnet.device)
        self._palette = palette = Palette(crops.pixels())
        self._critic = Critic(resnet, crops, sizes.crop, Lighting(subject.maps, crops.pixels()))
        self._grains = [
            Grain(palette.to_units(torch.cat([crops.random(look, 128) for _ in range(_GRAIN_CROPS)])))
            for look in range(crops.looks)
        ]
        spread = torch.stack([grain.spread for grain in self._grains]).mean(0)
        self._stage = Stage(info, detail, palette, spread)
        if not (start and self._stage.start_from(start)):
            self._stage.start_from(load_model(_STARTERS[detail]))
        self.weights = self._stage.weights

    def loss(self) -> Tensor:
        """It also reaches the stages beneath, which so learn to draw what this one can finish."""
        look, side = randint(self._crops.looks), self._sizes.crop
        # At either offset, or the stage learns where the critic's strides fall.
        pixels = Window(randint(2), randint(2), side, side)
        source = self._stage.source(pixels)
        below = self._palette.to_units(self._below(look, source))
        units = self._stage(below, pixels, self._code(look))
        loss = self._likeness(units, look) + _PAIRED * self._paired(look)
        return loss + _TIE * _drift(units, pixels, below, source)

    def learn(self) -> None:
        """The critic's step, after `loss`."""
        self._critic.learn()

    def draw(self, look: int, pixels: Window) -> Tensor:
        """The `Below` of the next stage."""
        below = self._palette.to_units(self._below(look, self._stage.source(pixels)))
        return self._palette.to_maps(self._stage(below, pixels, self._code(look)))

    def _code(self, look: int) -> Tensor:
        return self._palette.mean.new_tensor(self._info.looks[look].code if self._info.looks else ())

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

    def _paired(self, look: int) -> Tensor:
        """Without noise, the stage should restore a shrunk crop of the exemplar: that puts edges in place."""
        pixels = Window(0, 0, self._sizes.crop, self._sizes.crop)
        whole = self._stage.source(pixels).doubled()
        real = self._palette.to_units(self._crops.random(look, whole.height))
        restored = self._stage(functional.avg_pool2d(real, 2), pixels, self._code(look), noisy=False)
        error = restored - real[(..., *pixels.within(whole))]
        return (error.abs().mean((0, 2, 3)) / self._grains[look].spread).mean()

    def export(self, weights: Weights) -> dict[str, Array]:
        """Its own of `weights`, which are an average."""
        return self._stage.export({name: weights[name] for name in self.weights})

    def state(self) -> dict[str, Weights]:
        grains = {str(look): grain.running for look, grain in enumerate(self._grains)}
        return {"critic": self._critic.state(), "grain": grains}


def _drift(units: Tensor, pixels: Window, below: Tensor, source: Window) -> Tensor:
    """How far the stage's coarse tones are from its input's."""
    inner = Window(1, 1, pixels.height // 2 - 1, pixels.width // 2 - 1)  # wholly inside, at either offset
    ours = functional.avg_pool2d(units[(..., *inner.doubled().within(pixels))], _TIE_BLOCK)
    return functional.l1_loss(
        ours, functional.avg_pool2d(below[(..., *inner.within(source))], _TIE_BLOCK // 2)
    )
