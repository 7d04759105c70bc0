"""`ScatterRule`, which adjusts where one kind of plant or rock stands."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path

from ...base.errors import TexganError, unknown

MAX_KINDS = 16
MESH_SUFFIXES = (".glb", ".gltf")
LIMITS = {
    "density": (0, 4),
    "size": (0.01, 100),
    "slope": (0, 90),
    "height": (-100_000, 100_000),
    "moisture": (-1, 1),
    "spacing": (1, 10_000),
    "seed": (0, 2**63 - 1),
}


@dataclass(frozen=True)
class ScatterRule:
    """Where one kind stands. What is None stays as the land has it.

    A `kind` that the kit lacks is a new one. It needs a `mesh`, and stands on open ground and in the woods
    alike unless it names a `layer`. Nothing ever stands in water, on a road or on a flattened site.
    """

    kind: str
    density: float | None = None  # times the land's own
    size: tuple[float, float] | None = None  # the least and the greatest factor on its mesh
    slope: tuple[float, float] | None = None  # degrees
    height: tuple[float, float] | None = None  # metres
    moisture: float | None = None  # -1 keeps it to dry ground, and 1 to wet
    layer: str | None = None  # the name of the terrain layer that it stands on, in place of its own habitat
    spacing: float | None = None  # metres between neighbours where it is densest, at a density of 1
    seed: int | None = None
    mask: Path | None = None  # spans the map: black has none, middle grey follows the rules, white is full
    mesh: Path | None = None  # a glTF that the exports use in place of the kit's

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[a-z][a-z0-9_]{0,31}", self.kind):
            raise TexganError(
                f"A scatter rule cannot have the kind {self.kind!r}. "
                'Use lower-case letters, digits and underscores, like "conifer".'
            )
        for name, (least, most) in LIMITS.items():
            value = getattr(self, name)
            values = [] if value is None else list(value) if isinstance(value, tuple | list) else [value]
            if not all(least <= one <= most for one in values) or values != sorted(values):
                raise TexganError(
                    f"{name} = {value} is out of range or of order for {self.kind}. Give {least} to {most}."
                )
        if self.mesh and Path(self.mesh).suffix.lower() not in MESH_SUFFIXES:
            raise TexganError(f"The mesh of {self.kind}, {self.mesh}, is not glTF. Give a .glb or a .gltf.")


_ANY = ScatterRule("any", 1, (0.8, 1.2), (0, 35), LIMITS["height"], 0, spacing=12, seed=0)
_USUAL = (
    ScatterRule("conifer", size=(0.6, 1.3), slope=(0, 42), moisture=0, spacing=6),
    ScatterRule("broadleaf", size=(0.65, 1.3), slope=(0, 34), moisture=0.2, spacing=7.5),
    ScatterRule("shrub", size=(0.6, 1.7), slope=(0, 40), moisture=0.3, spacing=6),
    ScatterRule("rock", size=(0.35, 2.6), slope=(0, 42), spacing=6),
    ScatterRule("grass", size=(0.7, 1.3), slope=(0, 40), spacing=1),
    ScatterRule("stone", size=(0.4, 1.8), slope=(0, 38), spacing=1),
)
GROUND_COVER = ("grass", "stone")
"""The kinds that are too many for points. An engine places them around the camera from their masks."""


def rules_of(own: Sequence[ScatterRule] = ()) -> tuple[ScatterRule, ...]:
    """A rule for every kind, with the user's `own` changes. Only a layer, mask or mesh may still be None."""
    rules = {rule.kind: _over(rule, _ANY) for rule in _USUAL}
    for rule in own:
        if rule.kind not in rules and not rule.mesh:
            raise TexganError(f"{unknown('kind', rule.kind, rules)} A new kind needs a mesh.")
        rules[rule.kind] = _over(rule, rules.get(rule.kind, _ANY))
    if len(rules) > MAX_KINDS:
        raise TexganError(f"A terrain can scatter {MAX_KINDS} kinds, not {len(rules)}. Leave some out.")
    return tuple(rules.values())


def _over(upper: ScatterRule, lower: ScatterRule) -> ScatterRule:
    given = {field.name: getattr(upper, field.name) for field in fields(ScatterRule)}
    return replace(lower, **{name: value for name, value in given.items() if value is not None})
