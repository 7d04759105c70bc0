"""A base and its detail stages, which learn in turns, so that a run is of use wherever it is stopped."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import torch

from ....model.model import DETAILS, Model
from ...parts.resnet import ResNet
from ...parts.sizes import Sizes
from ...parts.weights import Weights, working_dtype
from ...subject.subject import Subject
from ..recipe import Recipe
from .lesson import Lesson
from .network import stage_layers

TURNS = "turns"  # the part of the state that only a run with stages has
_BASE_ALONE = 0.45  # of the run. Until then its output is nothing like what the stages will be given
_BASE_TURNS = 2  # to each stage's one, from then on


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
        self._lessons = [
            Lesson(self._info, detail, subject, partial(self._model, "", False, below), resnet, sizes, start)
            for below, (detail, subject) in enumerate(zip(details, subjects, strict=True))
        ]
        self._turns = torch.zeros(1 + len(subjects))  # the steps that the base and each stage have taken

    def step(self, count: int, done: float) -> bool:
        alone = 0.0 if self._frozen else _BASE_ALONE
        order = [0] * (0 if self._frozen else _BASE_TURNS) + list(range(1, len(self._turns)))
        turn = 0 if done < alone else order[count % len(order)]
        taken = int(self._turns[turn])
        self._turns[turn] += 1
        if turn == 0:
            return self._base.step(taken, done)
        return self._lessons[turn - 1].step(taken, (done - alone) / (1 - alone))

    def model(self, name: str, final: bool) -> Model:
        """A stage that has not begun would only enlarge, so it is left out."""
        begun = len(self._lessons) if self._frozen else int(self._turns[1:].gt(0).cumprod(0).sum())
        return self._model(name, final, begun)

    def _model(self, name: str, final: bool, stages: int) -> Model:
        base = self._base.model(name, final)
        own = tuple(f"d{detail}." for detail in DETAILS)
        weights = {key: array for key, array in base.weights.items() if not key.startswith(own)}
        for lesson in self._lessons[:stages]:
            weights |= lesson.export()
        return Model(name, replace(base.info, stages=self._info.stages[:stages]), weights)

    def state(self) -> dict[str, Weights]:
        state = self._base.state() | {TURNS: {"taken": self._turns}}
        for detail, lesson in zip(DETAILS[1:], self._lessons, strict=False):
            state |= {f"d{detail}.{part}": tensors for part, tensors in lesson.state().items()}
        return state
