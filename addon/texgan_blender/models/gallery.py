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
# By `ModelInfo.category`. A .blend stores an enum's number, so new ones go last.
_CATEGORIES = {
    "ALL": "All",
    "OWN": "Your own",
    "MASONRY": "Brick and stone walls",
    "PLASTER": "Plaster and concrete",
    "PAVING": "Paving and floors",
    "ROOF": "Roofs",
    "WOOD": "Wood",
    "METAL": "Metal",
    "ROCK": "Rock",
    "GROUND": "Ground",
    "FABRIC": "Fabric and leather",
    "PATTERN": "Patterns",
}
CATEGORY_ITEMS = [(key, label, "") for key, label in _CATEGORIES.items()]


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
    """A model's name for the panel, without the edition number of a shipped one."""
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
    """Every model that a script or an older file may name."""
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


def _is_offered(name: str) -> bool:
    return not (_is_superseded(name) or name in LEFT_OUT)


def _category_of(entry: Entry) -> str:
    return entry.info.category.upper() if entry.shipped else "OWN"


@cache
def matching(category: str, search: str) -> list[str]:
    """The offered materials of a category that have each word of `search`. Matches by name come first."""
    words = search.lower().split()
    order = [item[0] for item in CATEGORY_ITEMS]
    found = []
    for name, entry in entries().items():
        kind = _category_of(entry)
        if entry.info.tiles or not _is_offered(name) or category not in ("ALL", kind):
            continue
        traits = (f"{trait.name} {trait.low} {trait.high}" for trait in entry.info.traits)
        text = " ".join((name, kind, *traits)).lower()
        if all(word in text for word in words):
            by_name = all(word in name.lower() for word in words)
            found.append((not by_name, order.index(kind) if kind in order else len(order), name))
    return [name for *_, name in sorted(found)]


@cache
def offered_items(terrain: bool, chosen: str, category: str = "ALL", search: str = "") -> list[Item]:
    """The newest edition of each model that passes the filter, and whichever is chosen."""
    items = {item[0]: item for item in model_items(terrain)}
    names = filter(_is_offered, items) if terrain else matching(category, search)
    return [items[name] for name in dict.fromkeys((*names, chosen)) if name in items]


def picker(terrain: bool = False, of: str = "model", filtered: bool = False) -> Any:
    """The property that a panel shows in place of the enum `of`, which has all the models.

    If it is `filtered`, its settings have a `category` and a `search` text.
    """

    def items(settings: Any, _: Any) -> Any:
        filters = (settings.category, settings.search) if filtered else ()
        return offered_items(terrain, getattr(settings, of), *filters)

    return bpy.props.EnumProperty(
        name="Model",
        description="The model to generate with",
        items=items,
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
    items = (model_items, matching, offered_items, sharpness_items, cluster_items, look_items)
    for cached in (entries, _editions, *items):
        cached.cache_clear()


def attach() -> None:
    try:
        api.library.move_models(earlier_models(), user_models())
    except api.TexganError as error:
        print(f"TexGAN: {error}", file=sys.stderr)


def detach() -> None:
    release()
