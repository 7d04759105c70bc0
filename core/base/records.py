"""Typed dataclasses from JSON and TOML values, for Pythons that have no validation library."""

import dataclasses
import math
import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, cast, get_args, get_origin, get_type_hints

from .errors import TexganError, unknown

T = TypeVar("T")

_NUMBER = re.compile(r"\s*-?\d{1,30}(\.\d+)?\s*")
_WANTED = {
    int: "a whole number",
    float: "a number",
    str: "text in quotes",
    bool: "true or false",
    Path: "a path",
}


def from_record(kind: type[T], value: object, where: str = "the file") -> T:
    """Build `kind` from plain data, or say which key is wrong and what it should hold."""
    return cast(T, _convert(kind, value, where))


def to_record(value: Any) -> Any:
    """The plain data that `from_record` turns back into `value`."""
    if dataclasses.is_dataclass(value):
        return {field.name: to_record(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, tuple | list):
        return [to_record(item) for item in value]
    if isinstance(value, dict):
        return {key: to_record(item) for key, item in value.items()}
    return str(value) if isinstance(value, Path) else value


def _convert(kind: Any, value: Any, where: str) -> Any:
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return _convert_union(arguments, value, where)
    if origin is dict:
        if not isinstance(value, dict):
            raise _wrong(where, "a table of keys", value)
        return {key: _convert(arguments[1], item, f"{where}.{key}") for key, item in value.items()}
    if origin is Literal:
        choice = value.strip().lower() if isinstance(value, str) else value
        if choice not in arguments:
            raise unknown(where, value, arguments)
        return choice
    if origin is tuple:
        return _convert_tuple(arguments, value, where)
    if dataclasses.is_dataclass(kind):
        return _convert_fields(kind, value, where)
    if kind in (int, float) and isinstance(value, str) and _NUMBER.fullmatch(value):
        value = float(value) if "." in value else int(value)
    if kind is int and type(value) is float and value.is_integer() and abs(value) < 2**53:
        return int(value)
    if kind is float and type(value) in (int, float) and abs(value) < 1e300 and math.isfinite(value):
        return float(value)
    if kind is Path and isinstance(value, str) and "\0" not in value:
        return Path(value)
    if type(value) is kind and kind is not float:
        return value
    raise _wrong(where, _WANTED[kind], value)


def _convert_union(arguments: tuple[Any, ...], value: Any, where: str) -> Any:
    """As the first of the types that takes the value."""
    if value is None and NoneType in arguments:
        return None
    kinds = [kind for kind in arguments if kind is not NoneType]
    if len(kinds) == 1:
        return _convert(kinds[0], value, where)
    for kind in kinds:
        with suppress(TexganError):
            return _convert(kind, value, where)
    raise _wrong(where, " or ".join(_WANTED[kind] for kind in kinds), value)


def _convert_tuple(arguments: tuple[Any, ...], value: Any, where: str) -> tuple[Any, ...]:
    if not isinstance(value, list | tuple):
        raise _wrong(where, "a list", value)
    kinds = arguments[:1] * len(value) if arguments[-1] is Ellipsis else arguments
    if len(kinds) != len(value):
        raise _wrong(where, f"a list of {len(kinds)}", value)
    return tuple(_convert(kind, item, where) for kind, item in zip(kinds, value, strict=True))


@cache
def _hints(kind: Any) -> dict[str, Any]:
    hints = get_type_hints(kind)
    return {field.name: hints[field.name] for field in dataclasses.fields(kind)}


def _convert_fields(kind: Any, value: Any, where: str) -> Any:
    if not isinstance(value, dict):
        raise _wrong(where, "a table of keys", value)
    hints = _hints(kind)
    for key in value:
        if key not in hints:
            raise unknown("key", key, hints)
    for field in dataclasses.fields(kind):
        if field.name not in value and field.default is field.default_factory is dataclasses.MISSING:
            raise TexganError(f"The key {field.name!r} is missing from {where}. Add it.")
    return kind(**{key: _convert(hints[key], item, key) for key, item in value.items()})


def _wrong(where: str, wanted: str, value: object) -> TexganError:
    return TexganError(f"{where} must be {wanted}, not {value!r:.60}.")
