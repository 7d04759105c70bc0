"""Godot's file formats: text scenes, import settings, and binary resources for bulk data."""

import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ....base.files import replacing, write_text

# Variant types, as Godot's binary resource format numbers them.
_BOOL, _INT, _FLOAT, _STRING, _DICTIONARY, _ARRAY = 2, 3, 4, 5, 26, 30
_PACKED_INTS = 32
_PACKED_FLOATS = {1: 33, 2: 37, 3: 35, 4: 36}  # by width: floats, Vector2, Vector3 and Color
_VERSIONS = (4, 0, 4)  # the engine's major and minor, and the format's
_RESERVED_WORDS = 11


@dataclass(frozen=True)
class Code:
    """A value that is written into a scene as it is, such as `Vector2(1, 2)`."""

    text: str


def call(name: str, values: Any) -> Code:
    """A constructor with numbers, like `Vector3(0, 1, 0)`."""
    return Code(f"{name}({', '.join(f'{value:.9g}' for value in np.ravel(values))})")


def quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


class Scene:
    """A .tscn. It names its files by relative paths, so that it works in any folder of a project."""

    def __init__(self) -> None:
        self._files: dict[Path, str] = {}
        self._resources: list[str] = []
        self._nodes: list[str] = []

    def file(self, path: Path, kind: str) -> Code:
        self._files.setdefault(path, kind)
        return Code(f'ExtResource("{list(self._files).index(path) + 1}")')

    def resource(self, kind: str, properties: Mapping[str, Any]) -> Code:
        name = f"{kind}_{len(self._resources) + 1}"
        self._resources.append(_section(f'sub_resource type="{kind}" id="{name}"', properties))
        return Code(f'SubResource("{name}")')

    def node(self, name: str, kind: str, parent: str | None, properties: Mapping[str, Any]) -> None:
        under = f" parent={quoted(parent)}" if parent else ""
        self._nodes.append(_section(f'node name={quoted(name)} type="{kind}"{under}', properties))

    def write(self, path: Path) -> None:
        files = [
            f'[ext_resource type="{kind}" path={quoted("./" + file.name)} id="{number}"]'
            for number, (file, kind) in enumerate(self._files.items(), 1)
        ]
        write_text(
            path,
            "\n\n".join(["[gd_scene format=3]", "\n".join(files), *self._resources, *self._nodes]) + "\n",
        )


def _section(header: str, properties: Mapping[str, Any]) -> str:
    return "\n".join([f"[{header}]", *(f"{key} = {_text(value)}" for key, value in properties.items())])


def _text(value: Any) -> str:
    if isinstance(value, Code):
        return value.text
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_text(key)}: {_text(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_text, value))}]"
    return quoted(value) if isinstance(value, str) else str(value).lower()


def write_import_settings(path: Path, importer: str, parameters: Mapping[str, Any]) -> None:
    """Settings that exist already are kept, since they hold the file's identity in its project."""
    settings = path.with_name(f"{path.name}.import")
    if not settings.exists():
        sections = (_section("remap", {"importer": importer}), _section("params", parameters))
        write_text(settings, "\n\n".join(sections) + "\n")


def write_data(path: Path, metadata: Mapping[str, Any]) -> None:
    """A binary Resource with that metadata. NumPy arrays [n] or [n, width] become packed arrays."""
    head = b"RSRC" + struct.pack("<5I", 0, 0, *_VERSIONS) + _string("Resource")
    head += struct.pack("<QIq", 0, 0, -1) + bytes(4 * _RESERVED_WORDS)  # no import data, flags or UID
    head += struct.pack("<I", len(metadata)) + b"".join(_string(f"metadata/{key}") for key in metadata)
    head += struct.pack("<II", 0, 1) + _string("local://1")  # no external resource, and one internal
    with replacing(path) as draft, draft.open("wb") as file:
        file.write(
            head + struct.pack("<Q", len(head) + 8) + _string("Resource") + struct.pack("<I", len(metadata))
        )
        for number, value in enumerate(metadata.values()):
            file.write(struct.pack("<I", number))
            file.writelines(_variant(value))
        file.write(b"RSRC")


def _string(text: str) -> bytes:
    data = text.encode() + b"\0"
    return struct.pack("<I", len(data)) + data


def _variant(value: Any) -> Iterator[bytes]:
    if isinstance(value, np.ndarray):
        whole = value.dtype.kind in "iu"
        kind = _PACKED_INTS if whole else _PACKED_FLOATS[value.shape[1] if value.ndim == 2 else 1]
        yield struct.pack("<II", kind, len(value))
        yield value.astype("<i4" if whole else "<f4").tobytes()
    elif isinstance(value, dict):
        yield struct.pack("<II", _DICTIONARY, len(value))
        for key, item in value.items():
            yield from _variant(key)
            yield from _variant(item)
    elif isinstance(value, list):
        yield struct.pack("<II", _ARRAY, len(value))
        for item in value:
            yield from _variant(item)
    elif isinstance(value, str):
        yield struct.pack("<I", _STRING) + _string(value)
    elif isinstance(value, int):
        yield struct.pack("<Ii", _BOOL if isinstance(value, bool) else _INT, value)
    else:
        yield struct.pack("<If", _FLOAT, value)
