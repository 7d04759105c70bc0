"""TileGAN's training: grow from coarse to fine, on fields that are stitched as the engine's will be."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from ....base.errors import TexganError
from ....base.plane import Window
from ....maps.kinds import channel_slices
from ....model.checks import MIN_TILES
from ....model.model import Model, ModelInfo, Tiles
from ....readers.land import Land
from ...job import TrainJob
from ...parts.chance import randint
from ...parts.critic import Critic
from ...parts.learner import Learner
from ...parts.losses import patch_distance
from ...parts.resnet import ResNet
from ...parts.sizes import Sizes
from ...parts.weights import Weights, working_dtype
from .bank import sample_bank, with_thumbnails
from .data import Parts
from .drainage import SlopeCritic, ponding
from .generator import TileGenerator
from .grid_loss import GridLoss
from .view import View, slopes

_STAGES = ((0.04, 8), (0.12, 4))  # until that share of the run, nothing finer than that stride is made
_SIDES = {8: 64, 4: 96, 1: 128}  # of what is judged at each stride, in cells
# By guided channels, what the grown network's steps judge in turn: the strides, and whether the first level
# is the real land. Only real slopes can show the finer levels which way their gullies should run.
_PASSES = {
    1: (((1, True), (8, False)), ((1, False), (4, False)), ((1, True), (4, False))),
    3: (
        ((1, False), (8, False)),
        ((1, False), (4, False)),
        ((1, True), (4, False)),
        ((1, False), (4, False)),
    ),
}
_SLOPE_SCALES = {8: (1, 2), 4: (1,), 1: (1, 2, 4)}  # how far each stride's picture is shrunk for them
_SLOPE_WEIGHT, _POND_WEIGHT = 1.0, 3.0


def _region_means(features: Tensor) -> Tensor:
    """The means of 3 x 3 regions. Adaptive pooling would do, but MPS has it only for sides that divide."""
    sides = features.shape[2:]
    return functional.avg_pool2d(
        features, [side - 2 * (side // 3) for side in sides], [side // 3 for side in sides]
    )


class TileRecipe:
    def __init__(
        self, land: Land, job: TrainJob, device: torch.device, sizes: Sizes, start: Model | None
    ) -> None:
        if job.level and land.maps != ("height",):
            raise TexganError("--level is for height maps alone. Leave it out, or the pictures.")
        dtype = working_dtype(device)
        self._land, self._job, self._parts, self._batch = land, job, Parts(land, device), sizes.batch
        self._generator = TileGenerator(self._parts, job.split, dtype)
        self._grown = start is not None
        if start:
            self._generator.start_from(start, land)
        self._learner = Learner(self._generator.weights, dtype, gently=self._grown)
        self._grid_loss = {name: GridLoss(self._generator.cell, device) for name in land.maps}
        resnet, room = ResNet(device, dtype), max(min(sheet.known.shape) for sheet in land.sheets)
        self._judges: dict[int, tuple[View, Critic]] = {}
        self._slope_critics: dict[tuple[int, int], SlopeCritic] = {}
        for stride, side in _SIDES.items():
            side = min(side, max(48, room // stride // 16 * 16))
            view = View(self._parts, stride, side)
            self._judges[stride] = view, Critic(resnet, view, side)
            for shrink in _SLOPE_SCALES[stride] if land.guided == 1 else ():
                cells = Window(0, 0, *[side // shrink] * 2)
                sample = [self._parts.random(side * stride).real(cells, stride * shrink) for _ in range(12)]
                self._slope_critics[stride, shrink] = SlopeCritic(torch.cat(sample))

    def step(self, count: int, done: float) -> bool:
        stride = next((stride for until, stride in _STAGES if done < until and not self._grown), 1)
        turns = _PASSES[self._land.guided]
        passes = turns[count % len(turns)] if stride == 1 else ((stride, False),)
        loss = torch.stack([self._loss(*one) for one in passes]).sum()
        if not self._learner.learn(loss, count, done):
            return False
        for stride, _ in passes:
            self._judges[stride][1].learn()
            for (judged, _), critic in self._slope_critics.items():
                if judged == stride:
                    critic.learn()
        return True

    def _loss(self, stride: int, forced: bool) -> Tensor:
        """The fake and the real crop lie on the same guide, so they can be compared region by region."""
        (view, critic), guided = self._judges[stride], self._land.guided
        parts = [self._parts.random(critic.side * stride) for _ in range(self._batch if stride == 1 else 1)]
        offset = randint(64 // stride), randint(64 // stride)  # or it learns where the critic's strides fall
        parts = [part.moved(-offset[0] * stride, -offset[1] * stride) for part in parts]
        cells = Window(*offset, critic.side, critic.side).grown(1)
        picture, miss = self._generator.draw(parts, cells, stride, forced)
        truth, turn = torch.cat([part.real(cells, stride) for part in parts]), view.turn()
        fake, real = critic.see(view(picture, turn)), critic.see(view(truth, turn))
        loss = 0.3 * miss + critic.loss(fake, real, 0, paired=True)
        for ours, theirs in zip(fake.features[1:], real.features[1:], strict=True):
            loss = loss + 0.5 * _region_means(ours - theirs).float().abs().mean()
        if "height" in self._land.maps:
            ours, theirs = (slopes(maps[:, -1:]) / view.steepness for maps in (picture, truth))
            loss = loss + 0.7 * patch_distance(ours, theirs)
        if guided == 1:
            loss = loss + self._drainage_loss(picture, truth, stride)
        error = (picture - truth) / self._generator.detail[:, None, None]
        if forced:
            loss = loss + functional.avg_pool2d(error, 4).abs().mean()
        elif stride == 1:
            for name, channels in channel_slices(self._land.maps).items():
                loss = loss + self._grid_loss[name].loss(picture[:, channels], cells)
        elif guided == 3:  # a blurred coast tells where the sharp one runs
            loss = loss + 0.2 * functional.avg_pool2d(error[:, :3], 16 // stride).abs().mean()
        if guided == 3:
            scale = self._generator.detail[:, None, None]
            loss = loss + 0.3 * patch_distance(picture / scale, truth / scale)
        if error.shape[1] > guided:
            loss = loss + functional.avg_pool2d(error[:, guided:], 8 // stride).abs().mean()
        loss = loss + 0.3 * functional.avg_pool2d(error[:, :guided], 96 // stride).abs().mean()
        return loss * (1 if stride == 1 else 0.7)

    def _drainage_loss(self, picture: Tensor, truth: Tensor, stride: int) -> Tensor:
        loss = picture.new_zeros(())
        for shrink in _SLOPE_SCALES[stride]:
            ours, theirs = (functional.avg_pool2d(heights, shrink) for heights in (picture, truth))
            loss = loss + _SLOPE_WEIGHT * self._slope_critics[stride, shrink].loss(ours, theirs)
        ours, theirs = (ponding(functional.avg_pool2d(h, 2 if stride == 1 else 1)) for h in (picture, truth))
        return loss + _POND_WEIGHT * (ours - theirs).relu() / self._judges[stride][0].steepness

    def model(self, name: str, final: bool) -> Model:
        """Only the final model gets the whole bank, which takes some seconds to make."""
        generator, land = self._generator, self._land
        weights, count = generator.export(self._learner.average), self._job.tiles if final else MIN_TILES
        with torch.random.fork_rng(devices=[]):
            bank, spread = sample_bank(generator, weights, self._parts, count)
        known = np.concatenate([sheet.picture[sheet.known][::7, 0] for sheet in land.sheets])
        low, high = np.percentile(known, [1, 99.95]).tolist() if land.guided == 1 else (0.0, 1.0)
        clusters = int(bank["bank.clusters"].max()) + 1
        tiles = Tiles(
            generator.encoder,
            count,
            clusters,
            self._parts.smoothing,
            spread,
            (low, high),
            land.heights,
            self._parts.relief if land.guided == 1 else (),
            self._job.level,
            self._job.climate,
            self._parts.mottle if land.guided == 3 else (),
        )
        pixel = land.metres_per_pixel
        relief = (land.heights[1] - land.heights[0]) / pixel if pixel else 0.0
        info = ModelInfo(
            "tilegan",
            generator.decoder,
            land.maps,
            land.longer_side,
            relief=relief,
            metres=pixel * land.longer_side,
            tiles=tiles,
        )
        return with_thumbnails(Model(name, info, weights | bank), self._job.device)

    def state(self) -> dict[str, Weights]:
        critics = {f"critic{stride}": critic.state() for stride, (_, critic) in self._judges.items()}
        critics |= {f"slopes{a}x{b}": critic.state() for (a, b), critic in self._slope_critics.items()}
        return (
            self._learner.state()
            | critics
            | {
                "units": self._generator.units(),
                "evenness": {name: one.running for name, one in self._grid_loss.items()},
            }
        )
