"""Global codes from the names of looks."""

import math

import numpy as np

from ...base.arrays import Array
from ...base.errors import TexganError, unknown
from ...base.streams import MaterialStream
from ...model.model import ModelInfo
from .noise import uniform

RANDOM = "random"


def shuffled_names(info: ModelInfo, seed: int) -> list[str]:
    return [info.looks[i].name for i in np.argsort(uniform(seed, MaterialStream.LOOK_ORDER, len(info.looks)))]


def look_code(info: ModelInfo, look: str, seed: int, slot: int) -> tuple[Array, Array]:
    """The code for a name, a mixture or "random", and the code of its largest part.

    `slot` tells the random looks of one texture apart.
    """
    codes = np.array([known.code for known in info.looks])
    if look.strip().lower() == RANDOM:
        # Cubed, so that a draw lies near one or two looks and not in the grey middle of them all.
        shares = (-np.log(uniform(seed, MaterialStream.RANDOM_LOOK + slot, len(codes)))) ** 3
    else:
        shares = _shares(look, [known.name.casefold() for known in info.looks])
    return shares @ codes / shares.sum(), codes[shares.argmax()]


def _shares(look: str, names: list[str]) -> Array:
    shares = np.zeros(len(names))
    for part in look.split("+"):
        name, _, amount = (text.strip() for text in part.partition(":"))
        if name.casefold() not in names:
            raise unknown("look", name, [*names, RANDOM])
        try:
            share = float(amount or 1)
        except ValueError:
            share = math.nan
        if not 0 < share < 1e9:
            raise TexganError(
                f"The share in {part!r} is not a positive number. Write it like grass:2+sand:1."
            )
        shares[names.index(name.casefold())] += share
    return shares
