"""The materials of a terrain's layers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from ..base.arrays import Array, Maps
from ..base.progress import ignore
from ..inference.backends.choose import Backend
from ..maps.colour import to_linear, to_srgb
from ..model.library import load_model
from ..terrain.layers.layers import Layer
from .material import BakeJob

_SIDES = (256, 1024)  # of a layer's textures
_SAMPLE = 256  # the side that a material's mean colour is taken from
_UNKNOWN_METRES = 2.0
_OCCLUSION = 0.3  # its power, on sRGB; a renderer adds occlusion of its own
_HEIGHT_SPREAD = 0.18


@dataclass(frozen=True, eq=False)
class LayerTexture:
    maps: Maps  # with the colour tinted to the layer's
    metres: float  # its side in the world

    def packed(self) -> Array:
        """[side, side, 4] for a shader that reads many: the occluded colour, and the height."""
        colour, plain = self.maps["color"], np.ones_like(self.maps["color"][..., :1])
        occlusion, height = self.maps.get("ao", plain), self.maps.get("height", plain)
        shade = (occlusion / _mean(occlusion).astype(np.float32)) ** _OCCLUSION
        # Materials use their heights' range very differently, and the taller would always lie on top.
        height = 0.5 + _HEIGHT_SPREAD * (height - height.mean()) / (height.std() + 1e-4)
        return np.concatenate([colour * shade, height], 2).clip(0, 1)


def texture_side(size: tuple[int, int]) -> int:
    """A power of two that suits a terrain of that size. A small one is a draft, and should come quickly."""
    return int(np.clip(1 << (max(size) + 63).bit_length() - 1, *_SIDES))


def texture_of(layer: Layer, side: int, backend: Backend = "auto", device: str = "auto") -> LayerTexture:
    """As sharp as it can be while it shows as much ground as its exemplar."""
    assert layer.material
    model = load_model(layer.material)
    detail = max((d for d in model.info.details if d * model.info.exemplar_size <= side), default=1)
    job = BakeJob(layer.material, Path(), (side, side), layer.seed or 0, backend=backend, device=device)
    surface = replace(job, detail=detail).surface(model, ignore)
    maps = surface.maps()
    if layer.color:
        linear = to_linear(maps["color"])
        maps["color"] = to_srgb(linear * (to_linear(np.array(layer.srgb)) / _mean(linear)).astype(np.float32))
    return LayerTexture(maps, layer.metres or side * surface.metres_per_pixel or _UNKNOWN_METRES)


def coloured(layers: Sequence[Layer]) -> tuple[Layer, ...]:
    """A layer that is given a material and no colour gets the material's own."""
    return tuple(
        replace(layer, color=_colour_of(layer.material)) if layer.material and not layer.color else layer
        for layer in layers
    )


@cache
def _colour_of(material: str) -> str:
    mean = _mean(to_linear(texture_of(Layer(material), _SAMPLE, "numpy").maps["color"]))
    return "#" + np.rint(255 * to_srgb(mean)).astype(np.uint8).tobytes().hex()


def _mean(linear: Array) -> Array:
    return linear.mean((0, 1), dtype=np.float64) + 1e-6
