"""Converting between the panel's settings and the engine's `BakeJob`."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..data import images
from ..engine import api
from ..models import gallery
from . import traits
from .record import MAPS
from .settings import LOOK_SLOTS, LOOKS_IN, detail_of, entry_of, wrap_of


def mask_of(settings: Any) -> Any:
    """The image that places the looks, if they need one."""
    if not (entry_of(settings).info.looks and settings.arrangement == "mask"):
        return None
    if not settings.mask:
        raise api.TexganError("No mask is chosen. Pick an image under Looks, or make a new one there.")
    return settings.mask


def with_pictures(job: api.BakeJob, mask: Any, trait_maps: Mapping[str, Any], stem: Path) -> api.BakeJob:
    """Save the job's mask and trait maps for the engine, under names that begin with `stem`.

    Every path in the job is replaced, so a stranger's .blend cannot have the engine read a file.
    """

    def saved(image: Any, name: str) -> Path:
        if not image:
            raise api.TexganError(f"The {name} image is gone. Choose another, and generate again.")
        return images.save_for_engine(image, stem.with_name(api.safe_name(f"{stem.name}_{name}") + ".npy"))

    values = {
        name: saved(trait_maps.get(name), f"trait_{name}") if isinstance(value, Path) else value
        for name, value in job.traits.items()
    }
    blend = replace(job.blend, mask=job.blend.mask and saved(mask, "source"))
    return replace(job, traits=values, blend=blend)


def job_from(settings: Any, out: Path) -> api.BakeJob:
    """The panel's job. Its pictures are stand-ins until `with_pictures` has saved them."""
    entry = entry_of(settings)
    maps = [name for name in entry.info.maps if name in settings.maps]
    if not maps:
        raise api.TexganError("No map is chosen. Switch one on under Maps.")
    record = {
        "model": entry.name,
        "out": str(out),
        "size": [settings.width, settings.height],
        "seed": settings.seed,
        "maps": maps,
        "detail": detail_of(settings),
        "wrap": wrap_of(settings),
        "variants": settings.variants,
        "atlas": settings.variants > 1,
        "traits": traits.values_of(settings),
        "vary": round(settings.vary, 3) if entry.info.traits else 0.0,
    }
    if entry.info.looks:
        looks = [
            getattr(settings, slot) or gallery.AUTOMATIC
            for slot in LOOK_SLOTS[: LOOKS_IN[settings.arrangement]]
        ]
        record["blend"] = {
            "looks": _in_place(looks, [look.name for look in entry.info.looks]),
            "layout": settings.arrangement,
            "cells": settings.cells,
            "mask": "mask.npy" if mask_of(settings) else None,
            "pattern": settings.pattern if settings.pattern not in ("", gallery.AUTOMATIC) else None,
        }
    return api.from_record(api.BakeJob, record)


def _in_place(looks: list[str], known: list[str]) -> list[str]:
    """The engine fills the end of the list; a gap before a chosen look must not move that look up."""
    while looks and looks[-1] == gallery.AUTOMATIC:
        looks = looks[:-1]
    spare = [name for name in known if name not in looks] or known
    return [
        spare[slot % len(spare)] if look == gallery.AUTOMATIC else look for slot, look in enumerate(looks)
    ]


def show_job(settings: Any, job: api.BakeJob) -> None:
    """The reverse of `job_from`."""
    settings.model = job.model
    settings.variants = job.variants
    settings.detail = job.detail
    settings.width, settings.height = job.size
    settings.seed = min(job.seed, 2**31 - 1)
    settings.wrap_x, settings.wrap_y = "x" in job.wrap, "y" in job.wrap
    left_out = set(gallery.entries()[job.model].info.maps) - set(job.maps) if job.maps else set()
    settings.maps = set(MAPS) - left_out
    settings.arrangement = job.blend.layout
    settings.cells = job.blend.cells
    offered = {item[0] for item in gallery.look_items(job.model)}
    for slot, look in (*zip(LOOK_SLOTS, job.blend.looks, strict=False), ("pattern", job.blend.pattern)):
        if look in offered:
            setattr(settings, slot, look)
