"""From a job's files to the subject of a run: exemplars with the same maps, grouped into looks."""

import re
from dataclasses import replace

import numpy as np
import torch

from ...base.errors import TexganError
from ...base.progress import Notify
from ...inference.field.looks import RANDOM
from ...material.pattern.bond import find_bond
from ...material.pattern.lattice import find_lattice
from ...material.pattern.uneven import find_uneven_courses
from ...material.relief.maps import with_estimates
from ...model.checks import MAX_LOOKS
from ...readers.exemplar.load import Exemplar, load_exemplar
from ...readers.exemplar.sources import Source, find_sources
from ..job import TrainJob
from .regions import split_regions
from .subject import Subject

MAX_PIXELS = 1 << 27  # in all the exemplars together
_NEUTRAL = {"roughness": 0.7, "ao": 1.0, "metalness": 0.0, "opacity": 1.0}


def prepare(job: TrainJob, device: torch.device, notify: Notify) -> Subject:
    sources = find_sources(job.exemplars)
    if len(sources) > MAX_LOOKS and job.method != "sgan":
        raise TexganError(
            f"A model holds at most {MAX_LOOKS} textures, not {len(sources)}. "
            "Give fewer, or mix them with --method sgan."
        )
    if job.regions > 1 and (len(sources) > 1 or job.method == "sgan"):
        raise TexganError(
            "--regions finds PSGAN's textures in a single picture. Give one exemplar, and no --method sgan."
        )
    exemplars: list[Exemplar] = []
    for source in sources:
        exemplar = with_all_maps(job, load_for(job, source, job.longer_side, notify))
        if exemplar.estimated:
            notify(f"{exemplar.name}: {', '.join(exemplar.estimated)} are estimated from the colour.")
        exemplars.append(exemplar)
        if sum(e.shape[0] * e.shape[1] for e in exemplars) > MAX_PIXELS:
            raise TexganError(
                f"The exemplars have over {MAX_PIXELS >> 20} megapixels. "
                "Give fewer, or a smaller --exemplar-size."
            )
    exemplars = _in_common_terms(exemplars)

    if job.method == "sgan":
        notify(
            "Method: SGAN"
            + (f", mixing {len(exemplars)} exemplars into one texture." if len(exemplars) > 1 else ".")
        )
        return Subject({exemplars[0].name: exemplars}, [None])
    if job.regions > 1:
        exemplars = split_regions(exemplars[0], job.regions, device)
    insist = job.method == "psgan" and len(exemplars) == 1
    lattices = [find_lattice(exemplar, insist) if exemplar.region is None else None for exemplar in exemplars]
    if len(exemplars) == 1 and not lattices[0]:
        lattices = [find_uneven_courses(exemplars[0])]
    bond = find_bond(exemplars[0], lattices[0]) if len(exemplars) == 1 and lattices[0] else None
    subject = Subject(_named(exemplars), lattices, bond)
    notify(_method_line(subject))
    return subject


def load_for(job: TrainJob, source: Source, longer_side: int, notify: Notify) -> Exemplar:
    return load_exemplar(source, longer_side, not job.keep_lighting and job.regions == 1, notify)


def with_all_maps(job: TrainJob, exemplar: Exemplar) -> Exemplar:
    """On the CPU, so that every process of a run, and a resumed one, learns from the same maps."""
    return exemplar if "height" in exemplar.maps else with_estimates(exemplar, job, device="cpu")


def _method_line(subject: Subject) -> str:
    names, lattices = list(subject.looks), subject.lattices
    if len(names) > 1:
        return f"Method: PSGAN, with the looks {', '.join(names)}."
    if subject.bond:
        return f"Method: PSGAN, for a pattern of courses {subject.bond.courses.width:.1f} pixels wide."
    if lattices[0]:
        return f"Method: PSGAN, for a pattern that repeats every {lattices[0].repeat:.1f} pixels."
    return "Method: SGAN, as no pattern was found."


def _named(exemplars: list[Exemplar]) -> dict[str, list[Exemplar]]:
    """Under names that are distinct, and free of the signs that lists and mixtures of looks use."""
    looks: dict[str, list[Exemplar]] = {}
    for exemplar in exemplars:
        stem = name = re.sub(r"[\s,+:]+", "_", exemplar.name.casefold())
        number = 1
        while name in looks or name == RANDOM:
            number += 1
            name = f"{stem}_{number}"
        looks[name] = [exemplar]
    return looks


def _in_common_terms(exemplars: list[Exemplar]) -> list[Exemplar]:
    """Every exemplar with the maps that any has, and with heights on one scale."""
    names = {name for exemplar in exemplars for name in exemplar.maps}
    relief = max(exemplar.relief for exemplar in exemplars)
    result = []
    for exemplar in exemplars:
        maps = {
            name: np.full((*exemplar.shape, 1), _NEUTRAL[name], np.float32)
            for name in names - set(exemplar.maps)
        }
        height = 0.5 + (exemplar.maps["height"] - 0.5) * (exemplar.relief / relief)
        result.append(replace(exemplar, maps=maps | exemplar.maps | {"height": height}, relief=relief))
    return result
