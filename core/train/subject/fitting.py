"""Checking that a subject is the one that a model was learnt from."""

from dataclasses import replace

import numpy as np

from ...base.errors import TexganError
from ...model.model import Model
from .subject import Subject

_MOST_TINT = 0.08  # between the mean colours. Another copy of one picture is within a hundredth


def fitted_to(model: Model, subject: Subject) -> Subject:
    """`subject` with the model's maps alone."""
    info, remedy = model.info, "Give the exemplars that it was learnt from."
    if missing := [name for name in info.maps if name not in subject.maps]:
        raise TexganError(f"{model.name!r} has the map {missing[0]!r}, which the exemplar lacks. {remedy}")
    if len(subject.looks) != max(1, len(info.looks)):
        names = ", ".join(look.name for look in info.looks)
        raise TexganError(f"{model.name!r} has the looks {names}. {remedy[:-1]}, in that order.")
    if subject.size != info.exemplar_size:
        raise TexganError(f"{model.name!r} has more pixels than the exemplar. {remedy}")
    pixels = np.concatenate([e.maps["color"][::3, ::3].reshape(-1, 3) for e in subject.exemplars])
    theirs = model.weights.get("palette.mean")
    if theirs is not None and np.abs(pixels.mean(0, np.float64) - theirs[:3]).max() > _MOST_TINT:
        raise TexganError(f"{model.name!r} was learnt from a picture of another colour. {remedy}")
    looks = {
        name: [replace(e, maps={key: e.maps[key] for key in info.maps}) for e in members]
        for name, members in subject.looks.items()
    }
    return replace(subject, looks=looks)
