"""What the loop needs of a recipe, and which one a job gets."""

from typing import Protocol

import torch

from ...base.errors import TexganError
from ...base.progress import Notify
from ...exemplar.land import load_land
from ...model.library import load_model
from ...model.model import Model
from ..job import TrainJob
from ..parts.weights import Weights
from ..subject.prepare import prepare
from .fast.generator import can_start_from
from .fast.recipe import FastRecipe
from .paper.recipe import PaperRecipe
from .tiles.recipe import TileRecipe


class Recipe(Protocol):
    def step(self, count: int, done: float) -> bool: ...
    def model(self, name: str, final: bool) -> Model: ...
    def state(self) -> dict[str, Weights]: ...


def recipe_for(job: TrainJob, device: torch.device, notify: Notify) -> Recipe:
    start = load_model(job.start) if job.start else None
    if job.method == "tilegan":
        land = load_land(job.exemplars, job.longer_side, job.metres, job.heights, notify)
        notify(f"Method: TileGAN, of {' and '.join(land.maps)}.")
        return TileRecipe(land, device, job.split, job.tiles, start)
    if start and (job.recipe == "paper" or not can_start_from(start)):
        raise TexganError(
            "--start needs the fast recipe, and a model that it trained. "
            "Leave it out, or name a shipped model."
        )
    subject = prepare(job, device, notify)
    if job.recipe == "paper":
        return PaperRecipe(subject, device, job.depth)
    return FastRecipe(subject, device, start)
