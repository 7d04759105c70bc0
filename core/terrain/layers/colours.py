"""The mean colours of the materials that layers are given."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from ...base.arrays import Array
from ...base.errors import TexganError
from ...maps.colour import to_linear, to_srgb
from ...material.texture import Texture
from ...model.library import load_model
from ...model.model import ModelInfo
from .layers import Layer

_SAMPLE = 256  # the side of the texture that a mean colour is taken from


def coloured(layers: Sequence[Layer]) -> tuple[Layer, ...]:
    """A layer that is given a material and no colour gets the material's own."""
    return tuple(
        replace(layer, color=_colour_of(layer.material)) if layer.material and not layer.color else layer
        for layer in layers
    )


def detail_for(info: ModelInfo, side: int) -> int:
    """The highest level of detail at which a texture of that side shows as much ground as its exemplar."""
    return max((detail for detail in info.details if detail * info.exemplar_size <= side), default=1)


def mean_of(values: Array) -> Array:
    """Of each channel; never 0."""
    return values.mean((0, 1), dtype=np.float64) + 1e-6


@cache
def _colour_of(material: str) -> str:
    model = load_model(material)
    if model.info.tiles:
        raise TexganError(f"A layer cannot be made of {model.name!r}, which makes terrains. Give a material.")
    texture = Texture(
        model, (_SAMPLE, _SAMPLE), detail=detail_for(model.info, _SAMPLE), maps=["color"], backend="numpy"
    )
    mean = mean_of(to_linear(texture.maps()["color"]))
    return "#" + np.rint(255 * to_srgb(mean)).astype(np.uint8).tobytes().hex()
