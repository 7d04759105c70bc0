"""The models that the panel offers, with their thumbnails."""

import sys
import zlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from .. import compat
from ..engine import api
from ..interface import icons
from ..interface.icons import icon_of as icon_of
from ..interface.icons import reload_icon as reload_icon

Item = tuple[str, str, str, int, int]  # of a dynamic enum: identifier, label, tooltip, icon, number

AUTOMATIC = "*"
LEFT_OUT = ("earth", "night_sky")  # shipped models that the pickers do not offer, and that still load


@dataclass(frozen=True)
class Entry:
    path: Path
    info: api.ModelInfo

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def shipped(self) -> bool:
        return self.path.parent == api.library.SHIPPED


def user_models() -> Path:
    return api.library.user_gallery()


def earlier_models() -> Path:
    """Where version 0.1 kept them, which Blender deletes on uninstall."""
    return compat.user_folder() / "models"


@cache
def entries() -> dict[str, Entry]:
    found: dict[str, Entry] = {}
    # Earlier models are still there only if they could not be moved.
    for name, path in api.library.shipped_and(user_models(), earlier_models()).items():
        try:
            found[name] = Entry(path, api.read_info(path))
        except api.TexganError as error:
            print(f"TexGAN: {error}", file=sys.stderr)
    return found


def entry_for(name: str, terrain: bool) -> Entry:
    """The model, or the first of its kind if the file was saved with one that this gallery lacks."""
    offered = {key: entry for key, entry in entries().items() if bool(entry.info.tiles) == terrain}
    return offered.get(name) or next(iter(offered.values()))


def name_of(number: int) -> str:
    return next(name for name in entries() if number_of(name) == number)


def number_of(name: str) -> int:
    """A .blend stores an enum's number, so it must not depend on what else the gallery holds."""
    return zlib.crc32(name.encode(errors="replace")) % (1 << 24) or 1  # buttons carry it in a float


def label_of(name: str) -> str:
    """Without the edition of a shipped model."""
    plain = next((plain for plain, names in _editions().items() if name in names), name)
    return plain.replace("_", " ").capitalize()


def _is_superseded(name: str) -> bool:
    return any(name in names[:-1] for names in _editions().values())


@cache
def _editions() -> dict[str, list[str]]:
    return api.library.editions({name: entry.path for name, entry in entries().items()})


# Blender does not copy a dynamic enum's strings, so the caches also keep them alive.
@cache
def model_items(terrain: bool = False) -> list[Item]:
    """All that a script or an older file may name."""
    return [
        (
            name,
            label_of(name) + " (earlier)" * _is_superseded(name),
            entry.info.credit or "One of your own models",
            icon_of(api.library.thumbnail_of(entry.path)),
            number_of(name),
        )
        for name, entry in entries().items()
        if bool(entry.info.tiles) == terrain
    ]


@cache
def offered_items(terrain: bool, chosen: str) -> list[Item]:
    """The newest edition of each, and whichever is chosen."""
    return [
        item
        for item in model_items(terrain)
        if item[0] == chosen or not (_is_superseded(item[0]) or item[0] in LEFT_OUT)
    ]


def picker(terrain: bool = False, of: str = "model") -> Any:
    """The property that the panel shows for a settings' enum of all the models."""
    return bpy.props.EnumProperty(
        name="Model",
        description="The model to generate with",
        items=lambda self, _: offered_items(terrain, getattr(self, of)),  # type: ignore[arg-type, return-value]
        get=lambda self: number_of(getattr(self, of)),
        set=lambda self, number: setattr(self, of, name_of(number)),
    )


@cache
def sharpness_items(model: str) -> list[Item]:
    info = entries()[model].info
    return [
        (
            str(detail),
            f"{info.exemplar_size * detail / info.metres:.0f} px/m" if info.metres else f"{detail}x",
            f"Detail {detail}",
            0,
            detail,
        )
        for detail in info.details
    ]


@cache
def cluster_items(model: str) -> list[Item]:
    if model not in entries() or not entries()[model].info.tiles:
        return []
    items = []
    for number, picture in enumerate(
        api.library.load_model(entries()[model].path).weights["bank.thumbnails"]
    ):
        icon = icons.collection().new(f"{model}/{number}")
        icon.image_size = picture.shape[:2]
        icon.image_pixels_float = (
            (np.dstack([picture[::-1], np.full(picture.shape[:2], 255)]) / 255).ravel().tolist()
        )
        items.append((str(number), f"Kind {number}", "Tiles that look like this", icon.icon_id, number))
    return items


@cache
def look_items(model: str) -> list[Item]:
    looks = entries()[model].info.looks if model in entries() else ()
    return [
        (AUTOMATIC, "Automatic", "Left to the model and the seed", 0, 0),
        (
            api.RANDOM,
            "Random mixture",
            "A new texture between those that the model has learnt",
            0,
            number_of(api.RANDOM),
        ),
        *(
            (look.name, label_of(look.name), "A texture that the model has learnt", 0, number_of(look.name))
            for look in looks
        ),
    ]


def release() -> None:
    """Forget everything; it is read again when it is next needed."""
    icons.release()
    items = (model_items, offered_items, sharpness_items, cluster_items, look_items)
    for cached in (entries, _editions, *items):
        cached.cache_clear()


def attach() -> None:
    try:
        api.library.move_models(earlier_models(), user_models())
    except api.TexganError as error:
        print(f"TexGAN: {error}", file=sys.stderr)


def detach() -> None:
    release()
