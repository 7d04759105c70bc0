"""A base and its detail stages, which learn in turns, so that a run is of use wherever it is stopped."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import torch

from ....model.model import DETAILS, Model
from ...parts.learner import Learner
from ...parts.resnet import ResNet
from ...parts.sizes import Sizes
from ...parts.weights import Weights, working_dtype
from ...subject.subject import Subject
from ..recipe import Recipe
from .network import stage_layers
from .samples import Samples
from .trainer import Below, StageTrainer

TURNS = "turns"  # the part of the state that only a run with stages has
_BASE_ALONE = 0.45  # of the run. Until then its output is nothing like what the stages will be given
_TURNS = (2, 1, 2)  # of the base and each stage, from then on. The second stage's also teach the first


@dataclass(frozen=True)
class Finished:
    """A base that is to stay as it is."""

    base: Model

    def step(self, count: int, done: float) -> bool:
        return True

    def model(self, name: str, final: bool) -> Model:
        return replace(self.base, name=name)

    def state(self) -> dict[str, Weights]:
        return {}


class DetailRecipe:
    """`subjects` has one for each stage. The stages begin as those of `start`, or else as a shipped one."""

    def __init__(
        self,
        base: Recipe,
        subjects: Sequence[Subject],
        device: torch.device,
        sizes: Sizes,
        start: Model | None,
    ) -> None:
        self._base, self._frozen = base, isinstance(base, Finished)
        info, details = base.model("", False).info, DETAILS[1 : len(subjects) + 1]
        self._info = replace(info, stages=tuple(stage_layers(d, info.network.widths[-1]) for d in details))
        resnet = ResNet(device, working_dtype(device))
        self._trainers: list[StageTrainer] = []
        below: Below = Samples(partial(base.model, "", False), sizes.batch, device)
        for detail, subject in zip(details, subjects, strict=True):
            self._trainers.append(StageTrainer(self._info, detail, subject, below, resnet, sizes, start))
            below = self._trainers[-1].draw
        weights = {name: weight for trainer in self._trainers for name, weight in trainer.weights.items()}
        self._learner = Learner(weights, torch.float32, gently=False)
        self._turns = torch.zeros(1 + len(subjects))  # the steps that the base and each stage have taken

    def step(self, count: int, done: float) -> bool:
        alone = 0.0 if self._frozen else _BASE_ALONE
        order = [turn for turn in range(self._frozen, len(self._turns)) for _ in range(_TURNS[turn])]
        turn = 0 if done < alone else order[count % len(order)]
        self._turns[turn] += 1
        if turn == 0:
            return self._base.step(int(self._turns[0]) - 1, done)
        trainer, taken = self._trainers[turn - 1], int(self._turns[1:].sum()) - 1
        if not self._learner.learn(trainer.loss(), taken, (done - alone) / (1 - alone)):
            return False
        trainer.learn()
        return True

    def model(self, name: str, final: bool) -> Model:
        """A stage that has not begun would only enlarge, so it is left out."""
        stages = len(self._trainers) if self._frozen else int(self._turns[1:].gt(0).cumprod(0).sum())
        base = self._base.model(name, final)
        own = tuple(f"d{detail}." for detail in DETAILS)
        weights = {key: array for key, array in base.weights.items() if not key.startswith(own)}
        for trainer in self._trainers[:stages]:
            weights |= trainer.export(self._learner.average)
        return Model(name, replace(base.info, stages=self._info.stages[:stages]), weights)

    def state(self) -> dict[str, Weights]:
        state = self._base.state() | {TURNS: {"taken": self._turns}}
        state |= {f"stages.{part}": tensors for part, tensors in self._learner.state().items()}
        for detail, trainer in zip(DETAILS[1:], self._trainers, strict=False):
            state |= {f"d{detail}.{part}": tensors for part, tensors in trainer.state().items()}
        return state
