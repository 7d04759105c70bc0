"""The materials of a terrain's layers."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, Maps
from ..inference.backends.choose import Backend
from ..maps.colour import to_linear, to_srgb
from ..material.texture import Texture
from ..model.library import load_model
from ..terrain.layers.colours import coloured, detail_for, mean_of
from ..terrain.layers.layers import Layer

__all__ = ["LayerTexture", "coloured", "texture_of", "texture_side"]

_SIDES = (256, 1024)  # of a layer's textures
_UNKNOWN_METRES = 2.0
_OCCLUSION = 0.3  # its power, on sRGB; a renderer adds occlusion of its own
_HEIGHT_SPREAD = 0.18
_VARY, _DRYNESS = 0.4, 0.85
_DRY_TINT = np.array([1.5, 1.1, 1.12])  # of dry ground beside lush, in linear light


@dataclass(frozen=True, eq=False)
class LayerTexture:
    maps: Maps  # with the colour tinted to the layer's
    metres: float  # its side in the world

    def packed(self) -> Array:
        """[side, side, 4] for a shader that reads many: the occluded colour, and the height."""
        colour, plain = self.maps["color"], np.ones_like(self.maps["color"][..., :1])
        occlusion, height = self.maps.get("ao", plain), self.maps.get("height", plain)
        shade = (occlusion / mean_of(occlusion).astype(np.float32)) ** _OCCLUSION
        # Materials use their heights' range very differently, and the taller would always lie on top.
        height = 0.5 + _HEIGHT_SPREAD * (height - height.mean()) / (height.std() + 1e-4)
        return np.concatenate([colour * shade, height], 2).clip(0, 1)


def texture_side(size: tuple[int, int]) -> int:
    """A power of two that suits a terrain of that size. A small one is a draft, and should come quickly."""
    return int(np.clip(1 << (max(size) + 63).bit_length() - 1, *_SIDES))


def texture_of(
    layer: Layer,
    side: int,
    backend: Backend = "auto",
    device: str = "auto",
    *,
    varied: bool = False,
    dry: bool = False,
) -> LayerTexture:
    """A layer's texture, as sharp as it can be while it shows as much ground as its exemplar.

    A `varied` one lets its material's traits wander. A `dry` one has the strongest trait at its worn end.
    """
    assert layer.material
    model = load_model(layer.material)
    detail = detail_for(model.info, side)
    traits = {trait.name: _DRYNESS * (trait.wear or 1) for trait in model.info.traits[:1] if dry}
    vary = _VARY if varied and model.info.traits else 0.0
    surface = Texture(
        model,
        (side, side),
        layer.seed or 0,
        detail=detail,
        traits=traits,
        vary=vary,
        backend=backend,
        device=device,
    )
    maps = surface.maps()
    if layer.color:
        linear = to_linear(maps["color"])
        wanted = to_linear(np.array(layer.srgb)) * (_DRY_TINT if dry else 1)
        maps["color"] = to_srgb(linear * (wanted / mean_of(linear)).astype(np.float32))
    return LayerTexture(maps, layer.metres or side * surface.metres_per_pixel or _UNKNOWN_METRES)
