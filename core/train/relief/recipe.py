"""The estimator's training loop. It is budgeted by CPU time, and resumes from its checkpoint."""

import time
from collections import deque
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from ...base.arrays import Array
from ...base.files import replacing
from ...base.progress import Notify
from ...material.relief.unet import layer_shapes, unet
from ...model.tensors import write_tensors
from ..parts.optimiser import Optimiser
from .camera import SLOPE_WEIGHT, batch_of, example
from .procedural import procedural_surface
from .surfaces import COLOUR, MeasuredSet, MeasuredSets, random_crop

_CROP = 128
_MEASURED, _PROCEDURAL = 5, 3  # crops in a batch
_POOL = 300  # procedural surfaces that are kept. Each step replaces the oldest
_LOSS_WEIGHTS = (1.0, 0.2, 0.15, 0.6)  # in the order of `OUTPUTS`
_ADAM_RATE, _MUON_RATE, _DECAY = 3e-3, 0.02, 4e-4
_SAVE_EVERY = 250  # steps


class TorchOps(nn.Module):
    """The U-Net's layers. Batch normalisation follows each that has a ReLU, and is folded in when saving."""

    def __init__(self) -> None:
        super().__init__()
        shapes = layer_shapes()
        self.convs = nn.ModuleDict({n: nn.Conv2d(i, o, k, padding=k // 2) for n, (o, i, k) in shapes.items()})
        self.norms = nn.ModuleDict(
            {
                n: nn.BatchNorm2d(s[0], momentum=0.02)
                for n, s in shapes.items()
                if not n.startswith(("mix", "last"))
            }
        )

    def conv(self, x: Tensor, name: str, relu: bool = True) -> Tensor:
        y: Tensor = self.convs[name](x)
        return functional.relu(self.norms[name](y), inplace=True) if relu else y

    def pool(self, x: Tensor) -> Tensor:
        return functional.avg_pool2d(x, 2)

    def add_doubled(self, x: Tensor, coarse: Tensor) -> Tensor:
        return x + functional.interpolate(coarse, scale_factor=2.0, mode="bilinear")

    def forward(self, photo: Tensor) -> Tensor:
        folded = functional.pixel_unshuffle(photo, 2).contiguous(memory_format=torch.channels_last)
        return functional.pixel_shuffle(unet(self, folded).contiguous(), 2)

    def arrays(self) -> dict[str, Array]:
        state = self.state_dict()
        arrays = {}
        for name in self.convs:
            weight, bias = state[f"convs.{name}.weight"], state[f"convs.{name}.bias"]
            if name in self.norms:
                gain = state[f"norms.{name}.weight"] / (state[f"norms.{name}.running_var"] + 1e-5).sqrt()
                weight = weight * gain[:, None, None, None]
                bias = (bias - state[f"norms.{name}.running_mean"]) * gain + state[f"norms.{name}.bias"]
            arrays[f"{name}.weight"] = np.ascontiguousarray(weight.half().numpy())
            arrays[f"{name}.bias"] = bias.half().numpy()
        return arrays


def _loss(guess: Tensor, target: Tensor) -> Tensor:
    errors = functional.smooth_l1_loss(guess, target, reduction="none").mean((0, 2, 3))
    missed = SLOPE_WEIGHT * (guess[:, 0] - target[:, 0])
    slopes = [
        functional.smooth_l1_loss(d, torch.zeros_like(d)) for d in (missed.diff(dim=1), missed.diff(dim=2))
    ]
    return errors @ torch.tensor(_LOSS_WEIGHTS) + slopes[0] + slopes[1]


def _stained(sets: MeasuredSets, rng: np.random.Generator) -> Array:
    """A measured crop, often with another's colour over it, which has nothing to do with its relief."""
    crop = sets.crop(_CROP)
    if rng.random() < 0.15:
        stain = sets.crop(_CROP)[COLOUR]
        crop[COLOUR] += stain * (rng.uniform(-0.7, 0.7) * crop[1].std() / (stain[1].std() + 0.02))
    return crop


def train_estimator(
    measured: Sequence[MeasuredSet], out: Path, minutes: float, checkpoint: Path, notify: Notify
) -> None:
    """Trains on the CPU until `minutes` of its time are spent, counting those in the checkpoint."""
    torch.manual_seed(0)
    network = TorchOps().to(memory_format=torch.channels_last)  # type: ignore[call-overload]
    weights = dict(network.named_parameters())
    hidden = frozenset(f"convs.{name}.weight" for name in network.norms)
    optimiser = Optimiser(weights, {n: _MUON_RATE if n in hidden else _ADAM_RATE for n in weights}, hidden)
    progress = torch.zeros(2, dtype=torch.float64)  # steps and seconds
    state = optimiser.state() | dict(network.named_buffers()) | {"progress": progress}
    if checkpoint.exists():
        for name, value in torch.load(checkpoint).items():
            state[name].detach().copy_(value)
    step = int(progress[0])
    start = time.process_time() - float(progress[1])
    rng = np.random.default_rng(step)
    sets = MeasuredSets(list(measured), rng)
    pool = deque((procedural_surface(sets, rng) for _ in range(_PROCEDURAL * 4)), _POOL)
    losses, done = [], 0.0
    while done < 1:
        pool.append(procedural_surface(sets, rng))
        crops = [_stained(sets, rng) for _ in range(_MEASURED)]
        crops += [random_crop(pool[rng.integers(len(pool))], _CROP, rng) for _ in range(_PROCEDURAL)]
        photo, target = batch_of([example(crops[i], rng) for i in rng.permutation(len(crops))], rng)
        loss = _loss(network(photo), target)
        step += 1
        done = (time.process_time() - start) / (60 * minutes)
        rate = max(0.0, min(1.0, step / 50, 1.4 * (1 - done)))
        optimiser.step(optimiser.gradients(loss), rate)
        for name in hidden:
            weights[name].detach().mul_(1 - _DECAY * rate)
        losses.append(loss.item())
        if step % _SAVE_EVERY == 0 or done >= 1:
            progress.copy_(torch.tensor([step, time.process_time() - start]))
            with replacing(checkpoint) as draft:
                torch.save(state, draft)
            write_tensors(out, network.arrays(), {"format": "texgan-estimator", "version": "3"})
            notify(f"step {step}, {done:.0%} of the time, loss {np.mean(losses[-_SAVE_EVERY:]):.3f}")
