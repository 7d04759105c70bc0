"""The images that say where a layer lies or a kind is scattered. A .blend keeps them beside the job."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy

from ..data import images
from ..engine import api

GUIDE = "guide"


def layer_key(number: int) -> str:
    return f"layer_{number}"


def scatter_key(kind: str) -> str:
    return f"scatter_{kind}"


def pictures_of(obj: bpy.types.Object) -> dict[str, Any]:
    """The terrain's guide and masks, by their keys."""
    held = {GUIDE: obj.texgan.guide} | {mask.name: mask.image for mask in obj.texgan.masks}
    return {key: image for key, image in held.items() if image}


def entry_of(obj: bpy.types.Object, key: str) -> Any:
    """The holder of a mask's image, which is added if there is none."""
    if key not in obj.texgan.masks:
        obj.texgan.masks.add().name = key
    return obj.texgan.masks[key]


def remove(obj: bpy.types.Object, key: str) -> None:
    if key in obj.texgan.masks:
        obj.texgan.masks.remove(obj.texgan.masks.find(key))


def with_paths(job: api.TerrainJob, paths: Mapping[str, Path]) -> api.TerrainJob:
    """The job with those files for its guide and masks, and none of the files that it named before."""
    layers = list(job.layers)
    for number in range(len(api.terrain.LAYER_ROLES)):
        if layer_key(number) in paths:
            layers += [api.terrain.Layer()] * (number + 1 - len(layers))
    rules = {rule.kind: rule for rule in job.scatter_rules}
    for kind in api.terrain.KINDS:
        if scatter_key(kind) in paths:
            rules.setdefault(kind, api.terrain.ScatterRule(kind))
    return replace(
        job,
        guide=paths.get(GUIDE),
        layers=tuple(replace(one, mask=paths.get(layer_key(number))) for number, one in enumerate(layers)),
        scatter_rules=tuple(
            replace(
                rule,
                mask=paths.get(scatter_key(kind)),
                mesh=None if kind in api.terrain.KINDS else Path(f"{kind}.glb"),
            )
            for kind, rule in rules.items()
        ),
    )


def take_from(job: api.TerrainJob, obj: bpy.types.Object) -> None:
    """Load the masks that a job names into the .blend."""
    named = {layer_key(number): layer.mask for number, layer in enumerate(job.layers)}
    named |= {scatter_key(rule.kind): rule.mask for rule in job.scatter_rules}
    for key, path in named.items():
        if path:
            entry_of(obj, key).image = images.open_guide(Path(path))
