"""One sitting of training: the time budget, previews, checkpoints and recovery."""

import time
from dataclasses import replace

import numpy as np
import torch

from ..base.errors import TexganError
from ..base.files import check_writable
from ..decoder import devices
from ..exemplar.archives import unpacked
from ..field.blend import Blend
from ..material.texture import Texture
from ..model.file import write_model
from ..model.library import checkpoint_of, thumbnail_of
from ..model.model import Model
from ..terrain.picture import shaded
from ..terrain.terrain import Terrain
from ..writers.png import save_png
from .checkpoint import Checkpoint
from .job import TrainJob, Watcher
from .parts import team
from .recipes.choose import recipe_for

_FIRST_SAVE, _LONGEST_GAP = 4.0, 30.0  # seconds; the gap between saves doubles from one to the other
_MOST_SETBACKS = 5


def run(job: TrainJob, watcher: Watcher) -> None:
    with team.joined(devices.pick(job.device)) as device:
        _run(job, Watcher(should_stop=watcher.should_stop) if team.rank() else watcher, device)


def _run(job: TrainJob, watcher: Watcher, device: torch.device) -> None:
    """Under torchrun every process learns from crops of its own, and the first one writes."""
    began = time.monotonic()
    check_writable(job.out)
    earlier = Checkpoint.read(checkpoint_of(job.out)) if job.resume else None
    torch.manual_seed(job.seed)
    with unpacked(job.exemplars) as exemplars:
        recipe = recipe_for(replace(job, exemplars=exemplars), device, watcher.notify)
    if earlier:
        earlier.restore(recipe.state())
    team.align(tensor for tensors in recipe.state().values() for tensor in tensors.values())
    torch.manual_seed(job.seed + 1 + (earlier.steps if earlier else 0) + (team.rank() << 20))
    good = earlier or Checkpoint.of(recipe.state(), 0, 0.0)
    others = f" with {team.size()} processes" if team.size() > 1 else ""
    watcher.notify(
        f"Training on {devices.describe(device)}{others} for {job.minutes:g} min, from step {good.steps}."
    )

    start, before = time.monotonic(), good.seconds
    (budget,) = team.agreed(max(60 * job.minutes - (start - began), 1e-3))
    steps, gap, next_save, setbacks = good.steps, _FIRST_SAVE, _FIRST_SAVE, 0
    spent, last = 0.0, False
    while not last:
        finite = recipe.step(steps, (before + spent) / (before + budget))
        steps, (spent, stopped) = steps + 1, team.agreed(time.monotonic() - start, watcher.should_stop())
        watcher.report(min(1.0, spent / budget))
        last = spent >= budget or bool(stopped)
        if finite and not last and spent < next_save:
            continue
        current = Checkpoint.of(recipe.state(), steps, before + spent)
        if finite and not team.agreed(not current.is_finite())[0]:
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
        if not team.rank():
            good.write(checkpoint_of(job.out))
            _publish(job, recipe.model(job.out.stem, last), steps)
            watcher.saved(thumbnail_of(job.out))
        gap = min(2 * gap, _LONGEST_GAP)
        next_save = spent + gap


def _publish(job: TrainJob, model: Model, steps: int) -> None:
    info = replace(
        model.info,
        metres=job.metres or model.info.metres,
        credit=job.credit,
        command=job.command(),
        steps=steps,
    )
    model = replace(model, info=info)
    write_model(job.out, model)
    if info.tiles:
        picture = shaded(Terrain(model, (512, 512), device=job.device).maps())
    else:
        blend = Blend(layout="quilt", cells=2) if info.looks else None
        picture = Texture(model, (512, 512), maps=["color"], blend=blend, device=job.device).maps()["color"]
    save_png(thumbnail_of(job.out), np.nan_to_num(picture))
