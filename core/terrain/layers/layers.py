"""The four layers, and the rules that say where each lies."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

from ...base.errors import TexganError
from ...maps.kinds import SPLAT_NAMES
from ...model.model import Climate, ModelInfo


@dataclass(frozen=True)
class Layer:
    """A material, and where it covers the layers before it. What is None stays as the model has it.

    It lies where both `slope`, in degrees, and `height`, from 0 at the lowest land to 1 at the highest,
    are within their ranges. `hollows`, -1 to 1, draws it to ridges or into hollows. `flow` adds it along
    streams and shores, and `scree` below cliffs; under 0 they take it away there. The first layer lies
    everywhere, so its rule is not used.
    """

    material: str | None = None  # a model's name or path
    color: str | None = None  # like "#5a6b35": its mean, which the material is tinted to
    slope: tuple[float, float] | None = None
    height: tuple[float, float] | None = None
    hollows: float | None = None
    flow: float | None = None
    scree: float | None = None
    variation: float | None = None  # of its colour from place to place, 0 to 2
    seed: int | None = None
    metres: float | None = None  # the side of its texture in the world; by default its life size

    def __post_init__(self) -> None:
        if self.color is not None and not re.fullmatch(r"#[0-9a-fA-F]{6}", self.color):
            raise TexganError(f'A layer cannot have the color {self.color!r}. Write it like "#5a6b35".')
        for name, (least, most) in _LIMITS.items():
            value = getattr(self, name)
            values = [] if value is None else list(value) if isinstance(value, tuple | list) else [value]
            if not all(least <= one <= most for one in values) or values != sorted(values):
                raise TexganError(
                    f"A layer's {name} = {value} is out of range or of order. Give {least} to {most}."
                )

    @property
    def srgb(self) -> tuple[float, ...]:
        assert self.color is not None
        return tuple(byte / 255 for byte in bytes.fromhex(self.color[1:]))


_LIMITS = {
    "slope": (0, 90),
    "height": (0, 1),
    "hollows": (-1, 1),
    "flow": (-1, 1),
    "scree": (-1, 1),
    "variation": (0, 2),
    "seed": (0, 2**63 - 1),
    "metres": (0, 10_000),
}
_ANYWHERE = Layer(slope=(0, 90), height=(0, 1), hollows=0, flow=0, scree=0, variation=1, seed=0, metres=0)

CLIMATES: dict[Climate, tuple[Layer, ...]] = {
    "alpine": (
        Layer("grass_2", "#555f35", variation=1.3),
        Layer("pebbles", "#87837c", (0, 90), (0.62, 1), hollows=0.3, flow=0.9, scree=0.8, variation=0.5),
        Layer("rock_2", "#6a6866", (45, 90), hollows=-0.5, variation=1.2),
        Layer("snow", "#eef1f5", (0, 42), (0.76, 1), hollows=0.8, variation=0.05),
    ),
    "volcanic": (
        Layer("mossy_ground_2", "#4a5429", variation=1.3),
        Layer("pebbles", "#5b5654", (0, 90), (0.36, 1), hollows=0.4, flow=1, scree=0.6, variation=0.9),
        Layer("rock_2", "#4f4440", (38, 90), hollows=-0.5),
        Layer("snow", "#e8ebef", (0, 38), (0.8, 1), hollows=1, variation=0.1),
    ),
    "desert": (
        Layer("sand_2", "#b39372", variation=1),
        Layer("pebbles", "#96795e", (11, 90), hollows=-0.3, scree=0.6, variation=0.6),
        Layer("rock_2", "#96593b", (22, 90), hollows=-0.4),
        Layer("mossy_ground_2", "#6e6f42", (0, 6), (0, 0.03), hollows=0.2, flow=0.75),
    ),
}


def check_layers(layers: Sequence[Layer]) -> None:
    if len(layers) > len(SPLAT_NAMES):
        raise TexganError(
            f"A terrain has {len(SPLAT_NAMES)} layers, not {len(layers)}: {', '.join(SPLAT_NAMES)}."
        )


def layers_of(name: str, info: ModelInfo, own: Sequence[Layer] = ()) -> tuple[Layer, ...]:
    """Those of the model `name` with the user's `own` changes, and nothing left None."""
    check_layers(own)
    climate = (info.tiles and info.tiles.climate) or _RELEASED.get(name, "alpine")
    changes = (*own, *[Layer()] * (len(SPLAT_NAMES) - len(own)))
    return tuple(
        _over(change, _over(usual, _ANYWHERE))
        for change, usual in zip(changes, CLIMATES[climate], strict=True)
    )


_RELEASED: dict[str, Climate] = {"canyon": "desert"}  # its file names no climate


def _over(upper: Layer, lower: Layer) -> Layer:
    given = {field.name: getattr(upper, field.name) for field in fields(Layer)}
    return replace(lower, **{name: value for name, value in given.items() if value is not None})
