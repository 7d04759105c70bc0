"""The maps that a material can have."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..base.errors import unknown


@dataclass(frozen=True)
class Kind:
    suffix: str  # of the file's name, as ambientCG spells it
    channels: int  # that a generator makes; a normal's z follows from its x and y
    bits: int = 8


KINDS = {
    "color": Kind("Color", 3),
    "height": Kind("Displacement", 1, bits=16),
    "normal": Kind("NormalGL", 2),
    "roughness": Kind("Roughness", 1),
    "ao": Kind("AmbientOcclusion", 1),
    "metalness": Kind("Metalness", 1),
    "opacity": Kind("Opacity", 1),
}
SPLAT_NAMES = ("ground", "loose", "rock", "snow")
"""A terrain's layers, in the order of the splat map's channels. Each lies on those before it."""
LAYER_ROLES = (*SPLAT_NAMES, "forest_floor", "river_bank", "beach", "road")
"""The default names of all eight layers. The last four are the channels of the second splat map."""
# A terrain's masks for an engine's layers. They are derived, so no generator makes them.
LAYERS = {
    "slope": Kind("Slope", 1),
    "altitude": Kind("Altitude", 1),
    "cluster": Kind("Cluster", 1),
    "flow": Kind("Flow", 1),
    "water": Kind("Water", 1),
    "water_level": Kind("WaterLevel", 1, bits=16),
    "splat": Kind("Splat", len(SPLAT_NAMES)),
    "splat2": Kind("Splat2", len(SPLAT_NAMES)),
    "control": Kind("Control", 1),
    "road": Kind("Road", 1),
    "moisture": Kind("Moisture", 1),
}
ALL_KINDS = KINDS | LAYERS
_ALIASES = {"colour": "color", "albedo": "color", "metallic": "metalness", "alpha": "opacity"} | {
    kind.suffix.lower(): name for name, kind in ALL_KINDS.items()
}


def map_name(text: str) -> str:
    """The key of `ALL_KINDS` that a user means by `text`."""
    name = text.strip().lower()
    name = _ALIASES.get(name, name)
    if name not in ALL_KINDS:
        raise unknown("map", text, ALL_KINDS)
    return name


def depth_of(name: str) -> int:
    """The channels of a finished map."""
    return 3 if name == "normal" else ALL_KINDS[name].channels


def channel_slices(maps: Iterable[str]) -> dict[str, slice]:
    """Where each map lies among the channels of a generator that makes `maps`."""
    slices, start = {}, 0
    for name in maps:
        slices[name] = slice(start, start + KINDS[name].channels)
        start = slices[name].stop
    return slices


def channel_count(maps: Iterable[str]) -> int:
    return sum(KINDS[name].channels for name in maps)
