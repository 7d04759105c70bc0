"""Which recipe a job gets."""

from dataclasses import replace

import torch

from ...base.errors import TexganError
from ...base.progress import Notify, ignore
from ...model.library import load_model
from ...readers.land import load_land
from ..job import TrainJob
from ..parts.sizes import SMALLEST, Sizes
from ..subject.finer import finer_subjects
from ..subject.fitting import fitted_to
from ..subject.prepare import prepare
from .detail.recipe import DetailRecipe, Finished
from .fast.generator import can_start_from
from .fast.recipe import FastRecipe
from .paper.recipe import PaperRecipe
from .recipe import Recipe
from .tiles.recipe import TileRecipe


def recipe_for(job: TrainJob, device: torch.device, notify: Notify, sizes: Sizes = SMALLEST) -> Recipe:
    if job.base:
        return _stages_alone(job, device, notify, sizes)
    start = load_model(job.start) if job.start else None
    if job.method == "tilegan":
        land = load_land(job.exemplars, job.longer_side, job.metres, job.heights, notify)
        notify(f"Method: TileGAN, of {' and '.join(land.maps)}.")
        return TileRecipe(land, job, device, sizes, start)
    if start and (job.recipe == "paper" or not can_start_from(start)):
        raise TexganError(
            "--start needs the fast recipe, and a model that it trained. "
            "Leave it out, or name a shipped model."
        )
    subject = prepare(job, device, notify)
    if job.recipe == "paper":
        base: Recipe = PaperRecipe(subject, device, job.depth)
        job = replace(job, detail=job.detail or 1)  # the papers have no stages
    else:
        base = FastRecipe(subject, device, start, sizes)
    if not (finer := finer_subjects(job, subject)):
        return base
    notify(f"Detail: up to {1 << len(finer)}, from the exemplar at {finer[-1].size} pixels.")
    return DetailRecipe(base, finer, device, sizes, start)


def _stages_alone(job: TrainJob, device: torch.device, notify: Notify, sizes: Sizes) -> Recipe:
    base = load_model(job.base)
    if base.info.tiles:
        raise TexganError(f"{base.name!r} makes terrains, and --base is for materials. Name a material.")
    job = replace(
        job, base="", exemplar_size=base.info.exemplar_size, method="auto" if base.info.looks else "sgan"
    )
    subject = fitted_to(base, prepare(job, device, ignore))
    if not (finer := finer_subjects(job, subject)):
        raise TexganError(
            f"{base.name!r} was learnt at {subject.size} pixels, and the exemplar has too few more to add "
            "detail from. Give the same picture at about twice that size, or four times."
        )
    notify(f"Detail: up to {1 << len(finer)}, from the exemplar at {finer[-1].size} pixels. The base stays.")
    start = load_model(job.start) if job.start else base
    return DetailRecipe(Finished(base), finer, device, sizes, start)
