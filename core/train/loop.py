"""One run of training: the time budget, previews, checkpoints and recovery."""

import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import torch

from ..base.errors import TexganError
from ..base.files import check_writable, reading
from ..base.previews import preview_of, write_preview
from ..base.progress import Notify
from ..export.writers.png import save_png
from ..inference.backends import devices
from ..inference.backends.base import is_out_of_memory
from ..inference.backends.choose import working_device
from ..inference.field.blend import Blend
from ..material.texture import Texture
from ..material.traits.find import with_traits
from ..model.file import write_model
from ..model.library import checkpoint_of, find_model
from ..model.model import Model
from ..readers.exemplar.archives import unpacked
from ..readers.exemplar.sources import find_sources
from ..terrain.picture import shaded
from ..terrain.terrain import Terrain
from .checkpoint import Checkpoint
from .job import TrainJob, Watcher
from .parts import parallel
from .parts.sizes import SMALLEST, Sizes, sizes_to_try
from .parts.weights import Weights
from .recipes.choose import recipe_for
from .recipes.detail.recipe import TURNS
from .recipes.paper.ranges import RANGE

_FIRST_SAVE, _LONGEST_GAP = 4.0, 30.0  # seconds; the gap between saves doubles from one to the other
_MOST_SETBACKS = 5
_LEAST_STEPS_FOR_TRAITS = 5  # before that, a generator draws only noise


def run(job: TrainJob, watcher: Watcher) -> None:
    """Out of memory, a run goes on from its last checkpoint with smaller steps, and at last on the CPU."""
    began = time.monotonic()
    written: list[Path] = []
    models = [] if job.resume else [find_model(name) for name in (job.start, job.base) if name]

    def saved(preview: Path) -> None:
        written.append(preview)
        watcher.saved(preview)

    with (
        reading([*job.exemplars, *models]),
        parallel.process_group(working_device(job.device, watcher.notify)) as device,
    ):
        seen = Watcher(should_stop=watcher.should_stop) if parallel.rank() else replace(watcher, saved=saved)
        attempts = [(device, sizes) for sizes in sizes_to_try(device)]
        for place, sizes in dict.fromkeys([*attempts, (torch.device("cpu"), SMALLEST)]):
            try:
                return _run(job, seen, place, sizes, began, resume=job.resume or bool(written))
            except (RuntimeError, MemoryError) as error:
                if parallel.world_size() > 1 or not is_out_of_memory(error):
                    raise
            devices.release(place)
            watcher.notify(f"Out of memory on {place} with {sizes.batch} crops of {sizes.crop} pixels.")
    raise TexganError(
        "There is not enough memory to train. Close other programs, or give a smaller --exemplar-size."
    )


def _run(
    job: TrainJob, watcher: Watcher, device: torch.device, sizes: Sizes, began: float, resume: bool
) -> None:
    """Under torchrun every process learns from crops of its own, and the first one writes."""
    check_writable(job.out)
    earlier = Checkpoint.read(checkpoint_of(job.out)) if resume else None
    torch.manual_seed(job.seed)
    with unpacked(job.exemplars) as exemplars:
        wanted = replace(job, exemplars=exemplars)
        recipe = recipe_for(_as_begun(wanted, earlier) if earlier else wanted, device, watcher.notify, sizes)
    if earlier:
        earlier = with_range(earlier, recipe.state())
        earlier.restore(recipe.state())
    parallel.broadcast(tensor for tensors in recipe.state().values() for tensor in tensors.values())
    torch.manual_seed(job.seed + 1 + (earlier.steps if earlier else 0) + (parallel.rank() << 20))
    good = earlier or Checkpoint.of(recipe.state(), 0, 0.0)
    others = f" with {parallel.world_size()} processes" if parallel.world_size() > 1 else ""
    watcher.notify(
        f"Training on {devices.describe(device)}{others} for {job.minutes:g} min, from step {good.steps}."
    )

    start = time.monotonic()
    before = good.seconds
    (budget,) = parallel.all_reduce_max(max(60 * job.minutes - (start - began), 1e-3))
    steps, gap, next_save, setbacks = good.steps, _FIRST_SAVE, _FIRST_SAVE, 0
    spent, last = 0.0, False
    while not last:
        finite = recipe.step(steps, (before + spent) / (before + budget))
        steps = steps + 1
        spent, stopped = parallel.all_reduce_max(time.monotonic() - start, watcher.should_stop())
        watcher.report(min(1.0, spent / budget))
        last = spent >= budget or bool(stopped)
        if finite and not last and spent < next_save:
            continue
        current = Checkpoint.of(recipe.state(), steps, before + spent)
        if finite and not parallel.all_reduce_max(not current.is_finite())[0]:
            good, setbacks = current, 0
        else:
            setbacks += 1
            if setbacks > _MOST_SETBACKS:
                raise TexganError(
                    "Training keeps diverging; the last good model is kept. Try another --seed or exemplar."
                )
            watcher.notify(f"Training diverged: going back to step {good.steps}.")
            good.restore(recipe.state())
            steps = good.steps
        if not parallel.rank():
            good.write(checkpoint_of(job.out))
            model = _described(job, recipe.model(job.out.stem, last), steps)
            # A model that is only given detail stages keeps its own traits.
            if last and steps >= _LEAST_STEPS_FOR_TRAITS and not model.info.traits:
                model = with_traits(model)
            write_model(job.out, model)
            _write_preview(job, model, str(device), watcher.notify)
            watcher.saved(preview_of(job.out))
        gap = min(2 * gap, _LONGEST_GAP)
        next_save = spent + gap


def _as_begun(job: TrainJob, checkpoint: Checkpoint) -> TrainJob:
    """A run that began without detail stages, or without a pattern, goes on without them."""
    if job.base:
        return job
    if not checkpoint.has(TURNS) and not job.detail:
        job = replace(job, detail=1)
    has_pattern = any(name.endswith("lattice.basis") for name in checkpoint.tensors)
    if job.method == "auto" and not has_pattern and job.regions == len(find_sources(job.exemplars)) == 1:
        job = replace(job, method="sgan")
    return job


def with_range(checkpoint: Checkpoint, state: dict[str, Weights]) -> Checkpoint:
    """A checkpoint of version 1 or 2 holds no range, and its run learnt on 0..1."""
    if RANGE not in state or checkpoint.has(RANGE):
        return checkpoint
    halves = {
        f"{RANGE}/{name}": np.full(len(values), 0.5, np.float32) for name, values in state[RANGE].items()
    }
    return replace(checkpoint, tensors=checkpoint.tensors | halves)


def _described(job: TrainJob, model: Model, steps: int) -> Model:
    """A model that is only given stages keeps what it said of itself."""
    info = replace(
        model.info,
        metres=job.metres or model.info.metres,
        credit=job.credit or model.info.credit,
        command=" && ".join(filter(None, (model.info.command, job.command()))),
        steps=model.info.steps + steps,
    )
    return replace(model, info=info)


def _write_preview(job: TrainJob, model: Model, device: str, notify: Notify) -> None:
    """A viewer may hold the last one open, which is no reason to end a run."""
    try:
        if model.info.tiles:
            picture = shaded(Terrain(model, (512, 512), device=device).maps())
        else:
            blend = Blend(layout="quilt", cells=2) if model.info.looks else None
            picture = Texture(model, (512, 512), maps=["color"], blend=blend, device=device).maps()["color"]
        write_preview(job.out, lambda path: save_png(path, np.nan_to_num(picture)))
    except TexganError as error:
        notify(f"The preview is not renewed, and training goes on. {error}")
