"""`--recipe paper`: the networks, loss and hyperparameters of SGAN (section 4.1) and PSGAN (3.1).

docs/papers.md lists the departures.
"""

import math
from contextlib import nullcontext
from itertools import pairwise

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from ....base.arrays import Array
from ....model.model import LATTICE_HIDDEN, Look, Model
from ...parts import parallel
from ...parts.chance import randint
from ...parts.optimiser import Optimiser
from ...parts.weights import Weights, working_dtype
from ...subject.crops import Crops
from ...subject.lattice import lattice_of
from ...subject.subject import Subject
from .network import PAPER_NOISE, paper_network, paper_widths
from .ranges import RANGE, range_of

_RATE, _BETA2, _SPREAD = 2e-4, 0.999, 0.02
_GLOBAL_DIMENSIONS = 40
_LOOKS = 8  # draws from the prior, which the model offers by name


class PaperGenerator(nn.Module):
    def __init__(self, depth: int, inputs: int, channels: int) -> None:
        super().__init__()
        widths = [inputs, *paper_widths(depth), channels]
        # n cells give 2n - 4: the outputs that no zero padding would have reached.
        self.convs = nn.ModuleList(
            nn.ConvTranspose2d(a, b, 5, 2, padding=4, output_padding=1) for a, b in pairwise(widths)
        )
        self.norms = nn.ModuleList(nn.BatchNorm2d(width) for width in widths[1:-1])

    def forward(self, z: Tensor) -> Tensor:
        for conv, norm in zip(self.convs, self.norms, strict=False):
            z = norm(conv(z)).relu()
        return torch.tanh(self.convs[-1](z))

    def folded(self) -> Weights:
        """The weights of `paper_network`'s 3x3 layers, with batch norm folded in."""
        state, weights = self.state_dict(), {}
        for level in range(len(self.convs)):
            weight, bias = state[f"convs.{level}.weight"].transpose(0, 1), state[f"convs.{level}.bias"]
            if level < len(self.norms):
                gain, shift, mean, variance = (
                    state[f"norms.{level}.{key}"] for key in ("weight", "bias", "running_mean", "running_var")
                )
                scale = gain / (variance + 1e-5).sqrt()
                weight, bias = weight * scale[:, None, None, None], (bias - mean) * scale + shift
            padded = functional.pad(weight, (0, 1, 0, 1))
            phases = [padded[..., y::2, x::2].flip(2, 3) for y in (0, 1) for x in (0, 1)]
            weights[f"g{level}.weight"] = torch.stack(phases, 1).flatten(0, 1)
            weights[f"g{level}.bias"] = bias.repeat_interleave(4)
        return weights


def _discriminator(depth: int, channels: int, normalise: bool) -> nn.Sequential:
    layers: list[nn.Module] = []
    for level, (inputs, outputs) in enumerate(pairwise([channels, *reversed(paper_widths(depth))])):
        layers.append(nn.Conv2d(inputs, outputs, 5, 2, 2))
        layers += [nn.BatchNorm2d(outputs)] if normalise and level else []
        layers.append(nn.LeakyReLU(0.2))
    return nn.Sequential(*layers, nn.Conv2d(paper_widths(depth)[0], 1, 5, 2, 2))


class PaperRecipe:
    def __init__(self, subject: Subject, device: torch.device, depth: int, batch: int | None = None) -> None:
        periodic = bool(subject.codes or subject.harmonics)
        waves, codes = 2 * periodic, _GLOBAL_DIMENSIONS if subject.codes else 0
        self._noise = (20 if codes else 10) if periodic else PAPER_NOISE[depth]
        self._batch, self._cells = batch or (25 if periodic else 32), 5 if periodic else 4
        self._crops, self._device = Crops(subject, device), device
        self._range = range_of(self._crops.pixels())
        channels = len(self._range["centre"])
        self.network = paper_network(depth, self._noise, channels, waves, codes)
        self.harmonics: tuple[tuple[int, int], ...] = ((1, 0), (0, 1))[:waves]
        self._subject = subject
        self.looks = tuple(
            Look(f"look_{i + 1}", tuple((2 * torch.rand(codes) - 1).tolist()))
            for i in range(_LOOKS if codes else 0)
        )

        self.generator = PaperGenerator(depth, self._noise + waves + codes, channels).to(device)
        self._critic = _discriminator(depth, channels, normalise=not periodic).to(device)
        for module in (*self.generator.modules(), *self._critic.modules()):
            if isinstance(module, nn.Conv2d | nn.ConvTranspose2d):
                nn.init.normal_(module.weight, 0, _SPREAD)
        for network in (self.generator, self._critic):
            network.to(memory_format=torch.channels_last)  # type: ignore[call-overload]
        self._lattice = self._new_lattice() if waves else {}
        ours = dict(self.generator.named_parameters()) | self._lattice
        self._optimisers = [
            Optimiser(dict(weights), dict.fromkeys(weights, _RATE), beta2=_BETA2)
            for weights in (ours, dict(self._critic.named_parameters()))
        ]

    def _new_lattice(self) -> Weights:
        """Wave numbers in radians per cell. The paper starts them from values spread over (0, pi].

        A step moves them by at most the learning rate, which is too little for a run on a CPU, so
        those of a single exemplar start from its spectrum.
        """
        basis = math.pi * torch.tensor([[1.0, 0.25], [0.5, 0.75]]) * (1 + _SPREAD * torch.randn(2, 2))
        if not self.network.codes and (found := self._subject.lattices[0]):
            basis = 2 * math.pi * self.network.stride * torch.tensor(found.basis).float().contiguous()
        weights = {"lattice.basis": basis}
        if self.network.codes:
            weights["lattice.hidden.weight"] = _SPREAD * torch.randn(LATTICE_HIDDEN, self.network.codes)
            weights["lattice.hidden.bias"] = _SPREAD * torch.randn(LATTICE_HIDDEN)
            weights["lattice.out.weight"] = _SPREAD * torch.randn(4, LATTICE_HIDDEN)
        return {name: weight.to(self._device).requires_grad_() for name, weight in weights.items()}

    def _field(self) -> Tensor:
        """Z = [local, periodic, global], with two cells of halo on each side."""
        side = self._cells + 4
        parts = [2 * torch.rand(self._batch, self._noise, side, side, device=self._device) - 1]
        if self._lattice:
            code = 2 * torch.rand(self._batch, self.network.codes, device=self._device) - 1
            k = lattice_of(self._lattice, code)[..., None, None]
            at = torch.arange(side, device=self._device)
            phase = 2 * math.pi * torch.rand(self._batch, 2, 1, 1, device=self._device)
            parts += [
                (k[:, :, 0] * at[:, None] + k[:, :, 1] * at + phase).sin(),
                code[..., None, None].expand(-1, -1, side, side),
            ]
        return torch.cat(parts, 1)

    def step(self, count: int, done: float) -> bool:
        """Equation 1 of both papers, with -log D for the generator."""
        side = self._cells * self.network.stride
        real = torch.cat([self._crops.random(randint(self._crops.looks), side) for _ in range(self._batch)])
        real = (real - self._range["centre"][:, None, None]) / self._range["reach"][:, None, None]
        fake = self._run(self.generator, self._field())[..., :side, :side]
        for_generator, for_critic = self._optimisers
        loss = (
            functional.softplus(-self._run(self._critic, real)).mean()
            + functional.softplus(self._run(self._critic, fake.detach())).mean()
        )
        if parallel.all_reduce_max(not loss.isfinite())[0]:
            return False
        for_critic.step(for_critic.gradients(loss))
        loss = functional.softplus(-self._run(self._critic, fake)).mean()
        for_generator.step(for_generator.gradients(loss))
        return True

    def _run(self, network: nn.Module, x: Tensor) -> Tensor:
        """The network's output as float32, computed in bfloat16 where the hardware has it."""
        mixed = working_dtype(self._device) == torch.bfloat16
        with torch.autocast(self._device.type, torch.bfloat16) if mixed else nullcontext():
            output: Tensor = network(x.contiguous(memory_format=torch.channels_last))
        return output.float()

    @torch.no_grad()
    def export(self) -> dict[str, Array]:
        noise, waves, codes = self._noise, self.network.waves, self.network.codes
        # The engine's noise has spread 1, not support [-1, 1], and each wave comes as (cosine, sine).
        sines = torch.eye(2 * waves)[1::2]
        select = torch.block_diag(torch.eye(noise) / 3**0.5, sines, torch.eye(codes))  # type: ignore[no-untyped-call]
        weights = self.generator.folded() | {
            "z.weight": select[..., None, None],
            "z.bias": torch.zeros(len(select)),
            "out.weight": self._range["reach"].diag()[..., None, None],
            "out.bias": self._range["centre"],
        }
        per_pixel = 1 / (2 * math.pi * self.network.stride)
        weights |= {
            name: weight * (1 if ".hidden." in name else per_pixel) for name, weight in self._lattice.items()
        }
        return {name: np.array(weight.cpu().numpy(), order="C") for name, weight in weights.items()}

    def model(self, name: str, final: bool) -> Model:
        return Model(name, self._subject.describe(self.network, self.harmonics, self.looks), self.export())

    def state(self) -> dict[str, Weights]:
        return {
            "generator": self._optimisers[0].state() | dict(self.generator.named_buffers()),
            "critic": self._optimisers[1].state() | dict(self._critic.named_buffers()),
            RANGE: self._range,
        }
