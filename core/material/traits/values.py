"""What a user may give as a trait's value: a number, a picture, an array or a function of the plane."""

from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import TypeAlias

import numpy as np

from ...base.arrays import Array
from ...base.errors import TexganError, unknown
from ...base.progress import Notify
from ...inference.field.trait_maps import Sampler
from ...model.model import Model
from ...readers.pictures import read_layers

TraitValue: TypeAlias = float | Path | str | Array | Sampler

_HALF_STEP = 1 / 255  # 8 bits have no middle grey, so both 127 and 128 mean 0
_COLOURFUL = 0.1


def check_number(name: str, value: float) -> None:
    if not -1 <= value <= 1:
        raise TexganError(f"The trait {name!r} cannot be {value:g}. Give -1 to 1, or a picture.")


def check_vary(vary: float) -> None:
    if not 0 <= vary <= 1:
        raise TexganError(f"The option vary cannot be {vary:g}. Give 0 to 1.")


def parse_trait(text: str) -> tuple[str, float | Path]:
    """From "rust=0.5" or "rust=map.png"."""
    name, _, value = (part.strip() for part in text.partition("="))
    if not name or not value:
        raise TexganError(f"{text!r} does not set a trait. Write it like rust=0.5 or rust=map.png.")
    try:
        return name, float(value.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        return name, Path(value)


def stored_values(traits: Mapping[str, object]) -> dict[str, float | Path]:
    """A checked copy that a job can hold. Jobs are written as JSON, so a map has to be a file."""
    stored: dict[str, float | Path] = {}
    for name, value in traits.items():
        if isinstance(value, Path | str):
            stored[name] = Path(value)
        elif isinstance(value, Real):
            check_number(name, float(value))
            stored[name] = float(value)
        else:
            raise TexganError(
                f"A job cannot hold the {type(value).__name__} given for the trait {name!r}. "
                "Give a number or a picture's path, or use Texture."
            )
    return stored


def trait_index(model: Model, name: str) -> int:
    names = [trait.name for trait in model.info.traits]
    if not names:
        remedy = "Scan its picture again" if model.info.scan else "Train it a little more with --resume"
        raise TexganError(
            f"The model {model.name!r} has no traits, so {name!r} is unknown. "
            f"{remedy} to find some, or leave the trait out."
        )
    if (key := str(name).strip().lower()) not in names:
        raise unknown("trait", name, names)
    return names.index(key)


def load_values(
    model: Model, traits: Mapping[str, TraitValue], notify: Notify
) -> dict[int, float | Array | Sampler]:
    """The checked values by their trait's index, with pictures read. Those that are 0 are left out."""
    indices = [trait_index(model, name) for name in traits]
    values: dict[int, float | Array | Sampler] = {}
    for index, (name, given) in zip(indices, traits.items(), strict=True):
        if indices.count(index) > 1:
            raise TexganError(f"The trait {name!r} is given twice. Give it once.")
        value = _loaded(name, given, notify)
        if callable(value) or np.any(value):
            values[index] = value
    return values


def _loaded(name: str, value: TraitValue, notify: Notify) -> float | Array | Sampler:
    if isinstance(value, Path | str):
        return read_trait_map(Path(value).expanduser(), notify)
    if callable(value):
        return value
    if isinstance(value, Real):
        check_number(name, float(value))
        return float(value)
    array = np.asarray(value)
    if array.ndim == 3 and array.shape[2] == 1:
        array = array[..., 0]
    if array.ndim != 2 or not array.size or array.dtype.kind not in "fiub":
        raise TexganError(
            f"The trait {name!r} is given an array of shape {array.shape} and type {array.dtype}. "
            "Give a number, a picture's path, or numbers of shape (height, width)."
        )
    if not np.abs(array.astype(np.float32)).max() <= 1 + 1e-4:
        raise TexganError(
            f"The map of the trait {name!r} runs from {array.min():g} to {array.max():g}. Give -1 to 1."
        )
    return array.astype(np.float32)


def read_trait_map(path: Path, notify: Notify) -> Array:
    """float32 [height, width]: black is -1, white is 1, and middle grey or transparency is 0."""
    shades, alpha = read_layers(path, colour=False, notify=notify)
    planes = shades.transpose(2, 0, 1)
    if np.ptp(planes[:, ::16, ::16], axis=0).max() > _COLOURFUL:
        notify(f"{path.name} has colours, of which a trait's map uses only the brightness.")
    values = shades @ np.full(len(planes), 2 / len(planes), np.float32)
    values -= 1
    if max(-values.min(), values.max()) > 1 + _HALF_STEP:
        notify(f"{path.name} has values beyond black and white, which are clipped.")
    values *= np.abs(values) > 1.01 * _HALF_STEP
    np.clip(values, -1, 1, out=values)
    return values if alpha is None else values * alpha
