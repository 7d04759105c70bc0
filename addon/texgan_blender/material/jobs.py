"""Converting between the panel's settings and the engine's `BakeJob`."""

from pathlib import Path
from typing import Any

from ..engine import api
from ..models import gallery
from .record import MAPS
from .settings import LOOK_SLOTS, LOOKS_IN, detail_of, entry_of, wrap_of


def mask_of(settings: Any) -> Any:
    """The image that places the looks, if they need one."""
    if not (entry_of(settings).info.looks and settings.arrangement == "mask"):
        return None
    if not settings.mask:
        raise api.TexganError("No mask is chosen. Pick an image under Looks, or make a new one there.")
    return settings.mask


def job_from(settings: Any, out: Path, mask: Path | None) -> api.BakeJob:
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
            "mask": mask and str(mask),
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
    settings.model, settings.variants, settings.detail = job.model, job.variants, job.detail
    (settings.width, settings.height), settings.seed = job.size, min(job.seed, 2**31 - 1)
    settings.wrap_x, settings.wrap_y = "x" in job.wrap, "y" in job.wrap
    left_out = set(gallery.entries()[job.model].info.maps) - set(job.maps) if job.maps else set()
    settings.maps = set(MAPS) - left_out
    settings.arrangement, settings.cells = job.blend.layout, job.blend.cells
    offered = {item[0] for item in gallery.look_items(job.model)}
    for slot, look in (*zip(LOOK_SLOTS, job.blend.looks, strict=False), ("pattern", job.blend.pattern)):
        if look in offered:
            setattr(settings, slot, look)
