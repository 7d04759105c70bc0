"""What an artist may change of a finished material."""

import re
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...base.arrays import Array, Maps
from ...base.errors import TexganError
from ...maps.colour import to_linear, to_srgb
from .formulas import graded, roughened


@dataclass(frozen=True)
class Slider:
    """An adjustment's range, for flags, checks and the panel. `usual` is the part that a drag covers."""

    description: str
    limits: tuple[float, float]
    usual: tuple[float, float]


SLIDERS = {
    "scale": Slider("Times life size", (0.001, 1000), (0.1, 5)),
    "rotation": Slider("Degrees that the material is turned, anticlockwise", (-360, 360), (-180, 180)),
    "tint": Slider("A colour that multiplies the material's", (0, 1), (0, 1)),
    "brightness": Slider("Times as bright", (0, 10), (0, 3)),
    "saturation": Slider("Times as colourful; 0 is grey", (0, 10), (0, 2)),
    "roughness": Slider("Times as rough; less looks wet", (0, 10), (0, 2)),
    "normal_strength": Slider("Times as steep in the normal map", (0, 10), (0, 3)),
    "depth": Slider("Times as deep in displacement", (0, 100), (0, 4)),
}


@dataclass(frozen=True, kw_only=True)
class Adjustments:
    """The defaults change nothing.

    Scale, rotation and depth say how the tile is laid on a surface, so they are in the record and
    leave the pixels alone: a tile that was turned by any angle would no longer repeat.
    """

    scale: float = 1.0
    rotation: float = 0.0
    tint: tuple[float, float, float] = (1.0, 1.0, 1.0)  # linear
    brightness: float = 1.0
    saturation: float = 1.0
    roughness: float = 1.0
    normal_strength: float = 1.0
    depth: float = 1.0

    def __post_init__(self) -> None:
        for name, slider in SLIDERS.items():
            value = getattr(self, name)
            least, most = slider.limits
            if not all(least <= part <= most for part in np.ravel(value)):
                raise TexganError(
                    f"The {name.replace('_', ' ')} {value} is out of range. Give {least:g} to {most:g}."
                )

    @property
    def changed_maps(self) -> tuple[str, ...]:
        changes = {
            "color": (*self.tint, self.brightness, self.saturation) != (1,) * 5,
            "roughness": self.roughness != 1,
            "normal": self.normal_strength != 1,
        }
        return tuple(name for name, changed in changes.items() if changed)

    def without_pixels(self) -> Self:
        """A copy with only the adjustments that say how the tile is laid."""
        return replace(self, tint=(1, 1, 1), brightness=1, saturation=1, roughness=1, normal_strength=1)

    def apply(self, maps: Maps) -> None:
        """Change the maps in place, pixel by pixel."""
        for name in maps.keys() & self.changed_maps:
            values = maps[name]
            if name == "color":
                tint = np.array(self.tint, np.float32)
                values[:] = to_srgb(graded(to_linear(values), tint, self.brightness, self.saturation))
            elif name == "roughness":
                values[:] = roughened(values, self.roughness)
            else:
                values[:] = _steepened(values, self.normal_strength)


def _steepened(normal: Array, strength: float) -> Array:
    """Scale the normals' tilt as the strength of Blender's Normal Map node does."""
    vector = 2 * normal - 1
    vector[..., :2] *= strength
    vector[..., 2] = 1 + (vector[..., 2] - 1) * min(strength, 1)
    return 0.5 + 0.5 * vector / np.linalg.norm(vector, axis=-1, keepdims=True)


def parse_tint(text: str) -> tuple[float, float, float]:
    """Linear factors from "#ffd0b0", as a colour picker shows it, or from "1,0.6,0.4"."""
    try:
        if digits := re.fullmatch(r"#?([0-9a-f]{6}|[0-9a-f]{3})", text.strip().lower()):
            pairs = digits[1] if len(digits[1]) == 6 else "".join(2 * digit for digit in digits[1])
            red, green, blue = to_linear(np.array(list(bytes.fromhex(pairs))) / 255).round(6).tolist()
        else:
            red, green, blue = map(float, text.replace(",", " ").split())
    except ValueError as error:
        raise TexganError(f"{text!r} is not a tint. Write it like #ffd0b0 or 1,0.6,0.4.") from error
    return red, green, blue
