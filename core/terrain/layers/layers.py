"""A terrain's layers, and the rules that say where each lies."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Literal, get_args

from ...base.errors import TexganError, unknown
from ...maps.kinds import LAYER_ROLES

Zone = Literal["anywhere", "nowhere", "snow", "barren", "forest", "bank", "beach", "road"]


@dataclass(frozen=True)
class Layer:
    """A material, and where it covers the layers before it. What is None stays as the model has it.

    It lies where both `slope`, in degrees, and `height`, from 0 at the lowest land to 1 at the highest,
    are within their ranges. `hollows`, -1 to 1, draws it to ridges or into hollows. `flow` adds it along
    streams and shores, and `scree` below cliffs; under 0 they take it away there. The first layer lies
    everywhere, so its rule is not used.

    `elevation` is a further range, in metres, and `zone` keeps the layer to one kind of place. A `mask`
    replaces
    the whole rule: it is a grey picture of the map, and the layer covers all others where that is white.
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
    name: str | None = None  # in exports. One of the land's own names picks that layer, wherever it is listed
    mask: Path | None = None
    elevation: tuple[float, float] | None = None
    zone: Zone | None = None
    strata: float | None = None  # the strength of level bands in its colour, 0 to 2

    def __post_init__(self) -> None:
        if isinstance(self.mask, str):
            object.__setattr__(self, "mask", Path(self.mask))
        if self.name is not None and not re.fullmatch(r"[^\W_]([\w -]{0,38}\w)?", self.name):
            raise TexganError(
                f"A layer cannot have the name {self.name!r}, which goes into the names of files. "
                "Use up to 40 letters, digits, spaces, hyphens and underscores."
            )
        if self.zone is not None and self.zone not in get_args(Zone):
            raise unknown("zone", self.zone, get_args(Zone))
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
    "elevation": (-100_000, 100_000),
    "strata": (0, 2),
}
_PLAIN = Layer(
    slope=(0, 90),
    height=(0, 1),
    hollows=0,
    flow=0,
    scree=0,
    variation=1,
    seed=0,
    metres=0,
    zone="anywhere",
    strata=0,
)


def check_layers(layers: Sequence[Layer]) -> None:
    if len(layers) > len(LAYER_ROLES):
        raise TexganError(
            f"A terrain has at most {len(LAYER_ROLES)} layers, not {len(layers)}. Leave some out."
        )


def combined(usual: Sequence[Layer], own: Sequence[Layer]) -> tuple[Layer, ...]:
    """A land's `usual` layers with the user's `own` changes and additions.

    Each has a name and a whole rule.
    """
    check_layers(own)
    layers = [
        _over(layer, replace(_PLAIN, name=role)) for layer, role in zip(usual, LAYER_ROLES, strict=False)
    ]
    for place, change in enumerate(own):
        if change.name in LAYER_ROLES[: len(usual)]:
            place = LAYER_ROLES.index(change.name)
        elif place >= len(layers):
            layers.append(_added(change, len(layers)))
            continue
        layers[place] = _over(change, layers[place])
    names = [str(layer.name).casefold() for layer in layers]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise TexganError(f"Two layers have the name {twice!r}. Give each a name of its own.")
    return tuple(layers)


def _added(layer: Layer, place: int) -> Layer:
    """A layer beyond the land's own lies only where it is told to."""
    if not layer.material:
        raise TexganError(f"This land has no layer {place + 1} of its own. Give that layer a material.")
    ruled = layer.slope or layer.height or layer.elevation
    return _over(layer, replace(_PLAIN, name=LAYER_ROLES[place], zone="anywhere" if ruled else "nowhere"))


def _over(upper: Layer, lower: Layer) -> Layer:
    given = {field.name: getattr(upper, field.name) for field in fields(Layer)}
    return replace(lower, **{name: value for name, value in given.items() if value is not None})
