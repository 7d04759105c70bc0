"""The default recipe: a spatial GAN that learns in minutes. docs/training.md gives the reasons."""

import math
from dataclasses import replace

import torch
from torch import Tensor
from torch.nn import functional

from ....base.plane import Window
from ....inference.field.courses import Pieces, hashed_pieces
from ....maps.kinds import channel_slices
from ....model.model import Look, Model
from ...parts.chance import randint
from ...parts.critic import Critic, Seen
from ...parts.grain import GrainPyramid
from ...parts.learner import Learner
from ...parts.levels import WIDE_STRIDE
from ...parts.lighting import Lighting
from ...parts.losses import patch_distance, slope_mismatch
from ...parts.optimiser import Optimiser
from ...parts.palette import Palette
from ...parts.predictor import new_predictor, predict
from ...parts.resnet import ResNet
from ...parts.sizes import SMALLEST, Sizes
from ...parts.weights import Weights, working_dtype
from ...subject.crops import Crops
from ...subject.subject import Subject
from .generator import Generator
from .latents import Border, Draw
from .slant import is_upright, pull_upright

_WIDE_CELLS = 96
_WIDE_MARGIN = 16  # cells, which hold the fine layers' halo
_WIDE_EVERY = 2  # steps
_LATTICE_RATE = 2e-7  # cycles per pixel; the spectrum gives a start that needs only polish
_BORDER_CHANCE = 0.5  # in the steps that are not wide
_GRAIN_CROPS = 48
_LOCKED_SHARE = 0.35  # of the run, in which a pattern is also compared with the exemplar in place


def _channel_errors(maps: Tensor, wanted: Tensor) -> Tensor:
    return functional.smooth_l1_loss(maps, wanted, reduction="none", beta=0.5).mean((0, 2, 3))


class FastRecipe:
    def __init__(
        self, subject: Subject, device: torch.device, start: Model | None, sizes: Sizes = SMALLEST
    ) -> None:
        self._subject, self._device, self._dtype = subject, device, working_dtype(device)
        self._batch, self._crop = sizes.batch, sizes.crop
        self._crops, self._wide_crops = Crops(subject, device), Crops(subject, device, WIDE_STRIDE)
        self._palette = Palette(self._crops.pixels())
        self._generator = Generator(subject, self._palette, self._dtype)
        if start:
            self._generator.start_from(start)
        # A model of this very exemplar needs polish. One of another has much to unlearn.
        same = bool(
            start
            and start.info.exemplar_size == subject.size
            and self._palette.is_like(start.weights["palette.mean"])
        )
        self._knows_pattern = bool(start and same and start.info.harmonics == subject.harmonics)
        self.network = self._generator.network
        self.harmonics, self.courses = subject.harmonics, subject.bond.courses if subject.bond else None
        self._pieces: Pieces | None = None
        self._real_bond, self._upright = False, is_upright(subject)
        codes = torch.eye(subject.codes).tolist()
        self.looks = tuple(Look(name, tuple(code)) for name, code in zip(subject.looks, codes, strict=False))

        resnet = ResNet(device, self._dtype)
        lighting = Lighting(subject.maps, self._crops.pixels())
        wide_lighting = Lighting(subject.maps, self._crops.pixels())
        # A small photo has no large scale to learn, and mirroring it would invent one.
        room = min(_WIDE_CELLS * WIDE_STRIDE if e.tileable else min(e.shape) for e in subject.exemplars)
        cells = min(_WIDE_CELLS, room // WIDE_STRIDE // 16 * 16)
        self._wide_critic = Critic(resnet, self._wide_crops, cells, wide_lighting) if cells >= 64 else None
        if self._wide_critic:  # crops are finished from within its cells
            self._crop = min(self._crop, (cells - _WIDE_MARGIN) * WIDE_STRIDE)
        self._critic = Critic(resnet, self._crops, self._crop, lighting)
        self._grains = [self._grain_of(look) for look in range(self._crops.looks)]

        weights, slowly = self._generator.weights, _LATTICE_RATE / (20 if subject.codes else 1)
        lattice_rates = {name: slowly for name in weights if name.startswith("lattice.")}
        self._learner = Learner(weights, self._dtype, same, lattice_rates)
        self._teacher = new_predictor(max(1, len(self._palette.mean) - 3), device)
        self._teacher_optimiser = Optimiser(self._teacher, dict.fromkeys(self._teacher, 4e-3))

    def _grain_of(self, look: int) -> GrainPyramid:
        crops = torch.cat([self._crops.random(look, SMALLEST.crop) for _ in range(_GRAIN_CROPS)])
        return GrainPyramid(self._palette.to_units(crops))

    def step(self, count: int, done: float) -> bool:
        look = randint(len(self._subject.looks))
        wide = self._wide_critic if count % _WIDE_EVERY == 0 else None
        bordered = (
            self._subject.codes and not wide and float(torch.rand(())) < _BORDER_CHANCE * min(1, 3 * done)
        )
        lock = 0.0 if bordered else self._lock(look, done)
        if bond := self._subject.bond:
            self._real_bond = bool(lock) or bool(wide and randint(2))
            self._pieces = (
                bond.pieces if self._real_bond else hashed_pieces(bond.courses, randint(2**31), None, None)
            )
        if wide:
            draw, pixels, units, loss = self._wide_pass(wide, look, lock)
        else:
            draw, pixels, units = self._plain_pass(look, bool(bordered))
            loss = units.new_zeros(())
        loss = loss + self._detail_loss(draw, pixels, units, lock)

        if not self._learner.learn(loss, count, done, self._keep_level):
            return False
        if self._upright:
            pull_upright(self._generator.weights)
        for critic in filter(None, (self._critic, wide)):
            critic.learn()
        return True

    def _keep_level(self, gradients: Weights) -> None:
        """Courses that are level stay level."""
        if "lattice.basis" in gradients and not self._subject.codes:
            gradients["lattice.basis"] = gradients["lattice.basis"] * (
                self._generator.weights["lattice.basis"] != 0
            )

    def _lock(self, look: int, done: float) -> float:
        """The weight of the pixel loss against the exemplar in place, which draws a pattern quickly."""
        lattice = self._subject.lattices[look]
        if lattice is None:
            return 0.0
        # A grid that tiles is exact, and without some hold on it straight edges begin to wander.
        exact = lattice.basis[1].any() and self._subject.exemplars[look].tileable
        early = 0.0 if self._knows_pattern else 4 * (1 - done / _LOCKED_SHARE)
        return max(0.8 if exact else 0.0, early)

    def _draw(self, look: int, origins: list[tuple[int, int]]) -> Draw:
        places = torch.tensor(origins, dtype=torch.float32, device=self._device)
        return Draw(
            self.network,
            places,
            look,
            self._generator.wave_vectors(),
            self._dtype,
            self._subject.bond,
            self._pieces,
        )

    def _plain_pass(self, look: int, bordered: bool) -> tuple[Draw, Window, Tensor]:
        # At any offset, or the generator learns where the critic's strides fall.
        pixels = Window(randint(self.network.stride), randint(self.network.stride), self._crop, self._crop)
        corners = [self._crops.corner(look, self._crop) for _ in range(1 if bordered else self._batch)]
        origins = [(top - pixels.top, left - pixels.left) for top, left in corners]
        draw = self._draw(look, origins * self._batch if bordered else origins)
        if bordered:
            other = (look + 1 + randint(self._subject.codes - 1)) % self._subject.codes
            turn, softness, down, across = torch.rand(4).tolist()
            through = (corners[0][0] + down * self._crop, corners[0][1] + across * self._crop)
            draw = replace(draw, border=Border(other, 2 * math.pi * turn, through, 4 * 256**softness))
        ops = self._generator.ops()
        trunk = self._generator.trunk(ops, draw, self._generator.cells_for(pixels))
        return draw, pixels, self._generator.finish(ops, draw, trunk, pixels)

    def _wide_pass(self, critic: Critic, look: int, lock: float) -> tuple[Draw, Window, Tensor, Tensor]:
        """Judge a large area through the side head, and finish only crops of it at full size."""
        generator, ops, k = self._generator, self._generator.ops(), WIDE_STRIDE
        cells = Window(randint(16), randint(16), critic.side, critic.side)
        corner = self._crops.corner(look, critic.side * k)
        origin = (corner[0] - cells.top * k, corner[1] - cells.left * k)
        trunk = generator.trunk(ops, self._draw(look, [origin]), cells)
        small = generator.side(trunk)
        fake, real = critic.see(self._palette.to_maps(small)), critic.real(look, 1)
        loss = critic.loss(fake, real, look) + self._pixel_loss(fake.maps, real.maps, small)
        if lock or self._real_bond:
            difference = small - self._palette.to_units(self._wide_crops.at(look, corner, critic.side))
            loss = loss + lock * difference.abs().mean()
            if self._real_bond:  # each piece keeps the tone that its traits stand for, to the end
                loss = loss + 4 * functional.avg_pool2d(difference[:, :3], 4).abs().mean()

        pixels = Window(randint(k), randint(k), self._crop, self._crop)
        needed = generator.cells_for(pixels)
        places = [
            (randint(cells.height - needed.height + 1), randint(cells.width - needed.width + 1))
            for _ in range(self._batch)
        ]
        shifts = [(cells.top + top - needed.top, cells.left + left - needed.left) for top, left in places]
        draw = self._draw(look, [(origin[0] + down * k, origin[1] + across * k) for down, across in shifts])
        parts = torch.cat(
            [trunk[..., top : top + needed.height, left : left + needed.width] for top, left in places]
        )
        units = generator.finish(ops, draw, parts, pixels)

        whole = Window(1, 1, self._crop // k - 1, self._crop // k - 1)  # the cells wholly inside `pixels`
        shrunk = functional.avg_pool2d(ops.crop(units, *whole.doubled().doubled().within(pixels)), k)
        promised = ops.crop(generator.side(parts), *whole.within(needed))
        return (
            draw,
            pixels,
            units,
            0.5 * loss + functional.l1_loss(shrunk, promised),
        )

    def _detail_loss(self, draw: Draw, pixels: Window, units: Tensor, lock: float) -> Tensor:
        fake, real = self._critic.see(self._palette.to_maps(units)), self._critic.real(draw.look, self._batch)
        if draw.border:
            shares = draw.shares(pixels.halved().halved(), 4).permute(0, 3, 1, 2)
            loss = self._critic.loss(fake, real, draw.look, shares)
        else:
            loss = self._critic.loss(fake, real, draw.look) + self._pixel_loss(fake.maps, real.maps, units)
            loss = loss + self._grains[draw.look].loss(units)
        if lock:
            corners = [
                (int(top) + pixels.top, int(left) + pixels.left) for top, left in draw.origins.tolist()
            ]
            in_place = torch.cat([self._crops.at(draw.look, corner, self._crop) for corner in corners])
            loss = loss + lock * functional.l1_loss(units, self._palette.to_units(in_place))
        return loss + self._maps_loss(fake, real) if units.shape[1] > 3 else loss

    def _pixel_loss(self, fake: Tensor, real: Tensor, units: Tensor) -> Tensor:
        loss = 0.7 * patch_distance(fake[:, :3], real[:, :3]) / self._palette.contrast
        return (
            loss + 0.7 * patch_distance(units, self._palette.to_units(real)) if units.shape[1] > 3 else loss
        )

    def _maps_loss(self, fake: Seen, real: Seen) -> Tensor:
        loss = fake.maps.new_zeros(())
        if not all(fake.lit):
            loss = loss + 0.7 * self._teacher_loss(fake.only(lit=False), real.only(lit=False))
        where = channel_slices(self._subject.maps)
        if "height" in where:
            height, normal = fake.maps[:, where["height"]], fake.maps[:, where["normal"]]
            # Mostly the heights follow the normals. The other way round, the fine relief is flattened.
            normal = normal.detach().lerp(normal, 0.25)
            spread = self._palette.matrix.diagonal()[where["normal"]].mean()
            loss = loss + 0.3 * slope_mismatch(height, normal, self._subject.exemplars[0].relief) / spread
        return loss

    def _teacher_loss(self, fake: Seen, real: Seen) -> Tensor:
        """A teacher learns to predict the other maps from the exemplar's colour, and ours must agree with it.

        They need agree only as well as the exemplar's own maps do. Any closer, and the relief that the
        colour does not show would be smoothed away.
        """
        answer, units = self._palette.to_units(real.maps), self._palette.to_units(fake.maps)
        real_error = _channel_errors(predict(self._teacher, answer[:, :3], real.features), answer[:, 3:])
        with torch.no_grad():
            wanted = predict(self._teacher, units[:, :3], fake.features)
        self._teacher_optimiser.step(self._teacher_optimiser.gradients(real_error.mean()))
        return (_channel_errors(units[:, 3:], wanted) - real_error.detach()).relu().mean()

    def model(self, name: str, final: bool) -> Model:
        info = self._subject.describe(self.network, self.harmonics, self.looks, self.courses)
        return Model(name, info, self._generator.export(self._learner.average))

    def state(self) -> dict[str, Weights]:
        return self._learner.state() | {
            "teacher": self._teacher_optimiser.state(),
            "critic": self._critic.state(),
            "wide_critic": self._wide_critic.state() if self._wide_critic else {},
        }
