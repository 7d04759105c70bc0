"""What the kit wears. Bark and rock are baked from the shipped models, and foliage is drawn."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...base.arrays import Array
from ...maps.colour import to_linear, to_srgb
from ...material.texture import Texture
from ...model.library import load_model
from . import sprays

BARK_METRES, ROCK_METRES = 0.9, 1.8  # the sides of their textures
ROCK_COLOUR = (0.22, 0.21, 0.195)  # its mean in linear light, for tinting it to a land's own rock
_BARK_COLOUR = (0.135, 0.105, 0.08)


@dataclass(frozen=True, eq=False)
class KitMaterial:
    color: Array  # float32 [height, width, 4]: sRGB and alpha, with the top row first
    normal: Array | None = None  # float32 [height, width, 3], OpenGL
    roughness: float = 0.85
    cutout: bool = False  # whether pixels with an alpha under 0.5 are holes
    two_sided: bool = False  # thin foliage, whose normals point out of the plant on both its sides


def _encoded(linear: Array, alpha: Array | float = 1.0) -> Array:
    colour = np.empty((*linear.shape[:2], 4), np.float32)
    colour[..., :3], colour[..., 3] = to_srgb(linear), alpha
    return colour


def _baked(model: str, side: int, mean: tuple[float, float, float], saturation: float) -> KitMaterial:
    maps = Texture(load_model(model), (side, side), backend="numpy").maps()
    ratios = to_linear(maps["color"])
    ratios /= ratios.mean((0, 1), dtype=float)
    grey = ratios.mean(2, keepdims=True)
    return KitMaterial(_encoded((grey + saturation * (ratios - grey)) * mean), maps["normal"], 0.9)


def _card(picture: Array) -> KitMaterial:
    return KitMaterial(_encoded(picture[..., :3], picture[..., 3]), None, 0.7, cutout=True, two_sided=True)


def _crown() -> KitMaterial:
    """Light and shade in a distant crown, as grey that tiles. The vertices give it its colour."""
    frequencies = np.hypot(*np.meshgrid(np.fft.fftfreq(64), np.fft.fftfreq(64)))
    white = np.fft.fft2(np.random.default_rng(3).normal(size=frequencies.shape))
    noise = np.fft.ifft2(white * frequencies * np.exp(-frequencies * 14)).real
    return KitMaterial(_encoded((0.5 + 0.27 * noise / noise.std()).clip(0.06, 1)[..., None]), roughness=1.0)


_MATERIALS: dict[str, Callable[[], KitMaterial]] = {
    "bark": lambda: _baked("bark", 256, _BARK_COLOUR, 0.45),
    "rock": lambda: _baked("rock_2", 384, ROCK_COLOUR, 0.8),
    "needles": lambda: _card(sprays.spruce_bough()),
    "leaves": lambda: _card(sprays.leaf_spray()),
    "crown": _crown,
    "grass": lambda: KitMaterial(np.ones((4, 4, 4), np.float32), two_sided=True),
}


@cache
def material(name: str) -> KitMaterial:
    return _MATERIALS[name]()
