"""Finding and moving the files that a job names, wherever they lie among its fields."""

import dataclasses
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..model.library import is_path

Move = Callable[[Path], Path]

_MODEL_FIELDS = ("model", "material")  # each holds a model's name, or its path as text


def with_moved(value: Any, picture: Move, model: Move, name: str = "") -> Any:
    """`value` with `picture` applied to every `Path` in it, and `model` to every model's path.

    `name` is that of the field which holds `value`. The output folder is left alone.
    """
    if isinstance(value, Path):
        return value if name == "out" else picture(value)
    if isinstance(value, str):
        return str(model(Path(value))) if name in _MODEL_FIELDS and is_path(value) else value
    if isinstance(value, dict):
        return {key: with_moved(item, picture, model) for key, item in value.items()}
    if isinstance(value, tuple | list) and any(map(dataclasses.is_dataclass, value[:1])):
        return type(value)(with_moved(item, picture, model) for item in value)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        moved = {key: with_moved(item, picture, model, key) for key, item in fields.items()}
        changes = {key: item for key, item in moved.items() if item is not fields[key]}
        return dataclasses.replace(value, **changes) if changes else value
    return value
