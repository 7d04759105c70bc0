"""The subject at twice and four times its resolution, which the detail stages learn from."""

import math
from dataclasses import replace

import numpy as np

from ...base.arrays import Array
from ...base.errors import TexganError
from ...base.progress import ignore
from ...model.model import DETAILS
from ...readers.exemplar.filters import resize
from ...readers.exemplar.load import Exemplar
from ...readers.exemplar.sources import find_sources
from ..job import TrainJob
from .prepare import MAX_PIXELS, load_for, with_all_maps
from .subject import Subject

_LEAST_GAIN = math.sqrt(2)  # in resolution, for a stage to have something to learn
_RELIEF = ("height", "normal")


def finer_subjects(job: TrainJob, subject: Subject) -> list[Subject]:
    """One for each stage: as many as `job.detail` asks for, or else as the exemplars have pixels for."""
    pixels = sum(math.prod(exemplar.shape) for exemplar in subject.exemplars)
    detail = job.detail or max(level for level in DETAILS if level == 1 or pixels * level**2 <= MAX_PIXELS)
    if detail == 1:
        return []
    sharpest = [
        load_for(job, source, job.longer_side * detail, ignore) for source in find_sources(job.exemplars)
    ]
    pairs = list(zip(sharpest * job.regions, subject.exemplars, strict=False))
    gain = min(max(sharp.shape) / max(plain.shape) for sharp, plain in pairs)
    possible = [level for level in DETAILS[1:] if level <= detail and gain >= _LEAST_GAIN * level / 2]
    if job.detail and job.detail not in possible:
        raise TexganError(
            f"--detail {job.detail} needs exemplars of at least "
            f"{math.ceil(job.longer_side * _LEAST_GAIN * job.detail / 2)} pixels. "
            "Give larger ones, a lower --detail, or a smaller --exemplar-size."
        )
    if not possible:
        return []
    sharpest = [with_all_maps(job, exemplar) for exemplar in sharpest] * job.regions
    subjects = [subject]
    for _ in possible:
        sharp = iter(sharpest)
        looks = {
            name: [_doubled(exemplar, next(sharp)) for exemplar in members]
            for name, members in subjects[-1].looks.items()
        }
        subjects.append(Subject(looks, [None] * len(looks)))
    return subjects[1:]


def _doubled(plain: Exemplar, sharp: Exemplar) -> Exemplar:
    """`plain` with the next octave of `sharp`.

    Heights are scaled, lighting is evened and maps are estimated anew at each size. A stage is to add
    detail, and not to learn those differences, so all that `plain` can show stays as it is there.
    """
    height, width = plain.shape
    maps = {}
    for name, coarse in plain.maps.items():
        fine = resize(sharp.maps.get(name, coarse), 2 * height, 2 * width)
        shrunk = resize(fine, height, width)
        gain = _steps(coarse) / max(_steps(shrunk), 1e-9) if name in _RELIEF else 1.0
        maps[name] = (gain * fine + resize(coarse - gain * shrunk, 2 * height, 2 * width)).clip(0, 1)
    region = None if plain.region is None else plain.region.repeat(2, 0).repeat(2, 1)
    return replace(plain, maps=maps, relief=2 * plain.relief, region=region)


def _steps(values: Array) -> float:
    """The usual difference between neighbours."""
    return float(sum(np.abs(np.diff(values, axis=axis)).mean() for axis in (0, 1)))
