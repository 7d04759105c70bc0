"""Weathering presets: TOML files that list layers. The shipped ones are in `presets/`."""

import json
import sys
import tomllib
import zlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..engine import api
from . import record

VERSION = 1
_SHIPPED = Path(__file__).with_name("presets")
_FALLBACK = "grime"
_MOST_BYTES = 100_000
_UNSAVED = {"preset", "base_job", "tile", "paint_uv_map", "attribute", "paint_limits"}  # of one material only
_HEADER: dict[str, Any] = {"version": VERSION, "name": "", "description": "", "suits": [], "on_top": False}
_CONDITIONS = ("only_on", "not_on")

Values = dict[str, Any]
"""A layer's settings by their names in `record.StackLayer`, with lengths in metres."""


@dataclass(frozen=True)
class Preset:
    path: Path
    name: str
    description: str
    suits: list[str]  # categories of models, and words in their names
    on_top: bool  # it is added over another preset, and does not replace it
    layers: list[Values]

    @property
    def key(self) -> str:
        return self.path.stem

    @property
    def shipped(self) -> bool:
        return self.path.parent == _SHIPPED

    def layers_for(self, model: str, category: str) -> list[Values]:
        return [
            {key: value for key, value in layer.items() if key not in _CONDITIONS}
            for layer in self.layers
            if _match(layer.get("only_on", [""]), model, category)
            and not _match(layer.get("not_on", []), model, category)
        ]


def _match(words: list[str], model: str, category: str) -> int:
    """The length of the longest word that is in the model's name, plus 2; or 1 for its category; or 0."""
    in_name = [len(word) + 2 for word in words if word.lower() in model.lower()]
    return max(in_name, default=int(category in words))


def user_folder() -> Path:
    return api.library.user_folder() / "weathering"


def _fields() -> dict[str, Any]:
    properties: Any = record.StackLayer.bl_rna.properties
    return {key: one for key, one in properties.items() if one.type != "POINTER" and key not in _UNSAVED}


def _is_words(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(word, str) for word in value)


def _problem(key: str, value: Any) -> str:
    """What a layer's setting must be, or "" if it is so."""
    if key in _CONDITIONS:
        return "" if _is_words(value) else "must be a list of words"
    if not (field := _fields().get(key)):
        return f"is no setting of a layer. Choose from: {', '.join(_fields())}"
    if field.type == "ENUM":
        choices = field.enum_items.keys()
        return "" if value in choices else f"must be one of {', '.join(choices)}"
    if field.type == "STRING":
        return "" if isinstance(value, str) else "must be text"
    if field.type == "BOOLEAN":
        return "" if isinstance(value, bool) else "must be true or false"
    numbers = value if isinstance(value, list) and field.array_length else [value]
    kinds = (int,) if field.type == "INT" else (int, float)
    if len(numbers) == max(1, field.array_length) and all(
        type(number) in kinds and field.hard_min - 1e-6 <= number <= field.hard_max + 1e-6
        for number in numbers
    ):
        return ""
    what = "three numbers" if field.array_length else "a whole number" if field.type == "INT" else "a number"
    return f"must be {what} from {field.hard_min:g} to {field.hard_max:g}, and is {value!r}"


def read(path: Path) -> Preset:
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise api.TexganError(
                f"{path} is over {_MOST_BYTES // 1000} kB, which no preset is. Move it away."
            )
        data = path.read_bytes()
        table = tomllib.loads(
            data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        )
    except (OSError, ValueError, RecursionError) as error:
        raise api.TexganError(
            f"Cannot read the preset {path} ({error}). Mend it, or save it again."
        ) from error
    layers, header = table.pop("layer", None), _HEADER | table
    for key, value in header.items():
        if key not in _HEADER:
            raise api.TexganError(f"{path}: {key!r} is unknown. Choose from: {', '.join(_HEADER)}, layer.")
        if type(value) is not type(_HEADER[key]) or (key == "suits" and not _is_words(value)):
            raise api.TexganError(
                f"{path}: {key!r} must be like {json.dumps(_HEADER[key])}, and is {value!r}."
            )
    api.check_version(header["version"], VERSION, str(path))
    if not (isinstance(layers, list) and layers and all(isinstance(layer, dict) for layer in layers)):
        raise api.TexganError(f"{path} has no layers. Start each with a line [[layer]].")
    for number, layer in enumerate(layers, 1):
        for key, value in ({"kind": None} | layer).items():
            if problem := _problem(key, value):
                raise api.TexganError(f"{path}, layer {number}: {key!r} {problem}.")
    name = header["name"] or path.stem
    return Preset(path, name, header["description"], header["suits"], header["on_top"], layers)


def paths() -> dict[str, Path]:
    """By key. A user's file hides a shipped one of the same name."""
    return {path.stem: path for folder in (_SHIPPED, user_folder()) for path in sorted(folder.glob("*.toml"))}


@cache
def _read_quietly(path: Path, _modified: int) -> Preset | None:
    try:
        return read(path)
    except api.TexganError as error:
        print(f"TexGAN: {error}", file=sys.stderr)
        return None


def all_presets() -> list[Preset]:
    """Those that can be read."""
    found = (_read_quietly(path, path.stat().st_mtime_ns) for path in paths().values() if path.is_file())
    return [preset for preset in found if preset]


def _key_of(name: str) -> str:
    return api.safe_name("_".join(name.lower().split()))


def find(name: str) -> Preset:
    """By its key or its name, in any case."""
    known = paths()
    if path := known.get(name) or known.get(_key_of(name)):
        return read(path)
    if preset := next((one for one in all_presets() if one.name.lower() == name.lower()), None):
        return preset
    raise api.TexganError(f"There is no weathering preset {name!r}. Choose from: {', '.join(known)}.")


def suited_to(model: str, category: str) -> Preset:
    """The user's win a tie."""
    best = max(all_presets(), key=lambda one: (_match(one.suits, model, category), not one.shipped))
    return best if _match(best.suits, model, category) else find(_FALLBACK)


def number_of(key: str) -> int:
    """For an enum, whose numbers must not depend on which other presets there are."""
    return zlib.crc32(key.encode(errors="replace")) % (1 << 24) or 1


def defaults() -> Values:
    return {key: _fields()[key].default for key in record.LENGTHS}


def values_of(layer: Any, metres_per_unit: float) -> Values:
    """The settings that are not at their default."""
    values = {}
    for key, field in _fields().items():
        value = getattr(layer, key)
        if field.type == "FLOAT":
            number = np.array(value, float) * (metres_per_unit if key in record.LENGTHS else 1)
            value = number.round(6).tolist()
            is_default = not field.array_length and abs(value - field.default) < 1e-6
        else:
            is_default = value == field.default
        if not is_default or key in ("kind", "roughness", "seed"):
            values[key] = value
    return values


def path_for(name: str) -> Path:
    if not name.strip():
        raise api.TexganError("The preset has no name. Give it one.")
    return user_folder() / f"{_key_of(name)}.toml"


def save(name: str, layers: list[Values]) -> Path:
    """One that takes the place of another preset suits the same materials."""

    def lines(table: Values) -> str:
        return "".join(f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in table.items())

    header: Values = {"version": VERSION, "name": name.strip()}
    if old := next((one for one in all_presets() if one.key == _key_of(name)), None):
        header |= {"description": old.description, "suits": old.suits, "on_top": old.on_top}
    text = lines(header)
    text += "".join(f"\n[[layer]]\n{lines(layer)}" for layer in layers)
    api.write_text(path_for(name), text.replace("\x7f", "\\u007f"))  # TOML forbids a bare DEL; JSON does not
    return path_for(name)
