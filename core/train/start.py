"""Where a run begins. This module can be imported without torch."""

from ..base.errors import require
from .job import TrainJob, Watcher


def train(job: TrainJob, watcher: Watcher | None = None) -> None:
    require("torch", "Training", also=("safetensors", "huggingface_hub"))
    require("PIL", "Training", "pillow")
    from .loop import run

    run(job, watcher or Watcher())
