"""A quick look at a job, before its real bake."""

from pathlib import Path

import numpy as np

from ..export.writers.png import save_png
from ..inference.surface import MIN_SIDE
from ..material.texture import Texture
from ..model.library import load_model
from .material import BakeJob

_SAMPLE = 512
_MOST = 1024


def write_preview(job: BakeJob, path: Path) -> None:
    """A small seamless sample of the colour, repeated so that it has the scale of the real thing.

    At this size the back end is never one that takes long to load. Trait maps are left out.
    """
    model = load_model(job.model)
    ground = [max(MIN_SIDE, side // job.detail) for side in job.size]  # in the pixels of detail 1
    width, height = (min(side, _SAMPLE) for side in ground)
    even = {name: value for name, value in job.traits.items() if isinstance(value, float)}
    texture = Texture(
        model, (width, height), job.seed, maps=["color"], blend=job.blend, traits=even, device="cpu"
    )
    sample = texture.maps()["color"]
    rows, columns = (
        np.linspace(0, side, min(side, _MOST), endpoint=False).astype(int) for side in ground[::-1]
    )
    if job.blend.layout != "single":  # a layout spans the tile once
        rows, columns = np.arange(height), np.arange(width)
    save_png(path, sample[np.ix_(rows % height, columns % width)])
