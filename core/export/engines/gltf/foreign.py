"""Reading a user's glTF, to stand in for one of the kit's props."""

import base64
import json
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from ....base.arrays import Array
from ....base.errors import TexganError
from ..assets import rotation_matrices
from .document import BINARY_CHUNK, GLB_MAGIC, JSON_CHUNK, Document

_MOST_BYTES = 1 << 30
_COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4}
_COMPRESSIONS = ("KHR_draco_mesh_compression", "EXT_meshopt_compression", "KHR_meshopt_compression")
_TRIANGLES = 4


def add_foreign(document: Document, path: Path) -> int:
    """Add the file's scene as one mesh, with its nodes' transforms applied. Returns the mesh's index.

    The materials are kept as they are, and their pictures are embedded.
    """
    try:
        return _Source(path).add_to(document)
    except OSError as error:
        raise TexganError(
            f"Cannot read {error.filename or path}: {error.strerror}. Check the mesh's path."
        ) from error
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, struct.error) as error:
        raise TexganError(f"{path} is not a glTF 2.0 file that holds a mesh. Export it again.") from error


def pack_foreign(path: Path) -> Document:
    """The file as a scene of one mesh, which needs no other file."""
    document = Document()
    document.add_root({"name": path.stem, "mesh": add_foreign(document, path)})
    return document


class _Source:
    def __init__(self, path: Path) -> None:
        self._path = path
        content = _read(path)
        chunks = dict(_chunks(content)) if content.startswith(GLB_MAGIC) else {JSON_CHUNK: content}
        self._json = json.loads(chunks[JSON_CHUNK])
        if set(_COMPRESSIONS) & set(self._json.get("extensionsRequired", ())):
            raise TexganError(f"The meshes of {path} are compressed. Export it again without compression.")
        self._buffers = [
            self._fetch(buffer["uri"]) if "uri" in buffer else chunks[BINARY_CHUNK]
            for buffer in self._json["buffers"]
        ]

    def add_to(self, document: Document) -> int:
        roots = self._json["scenes"][self._json.get("scene", 0)]["nodes"]
        primitives = [
            self._primitive(document, primitive, matrix)
            for root in roots
            for mesh, matrix in self._meshes(root, np.eye(4))
            for primitive in mesh["primitives"]
            if primitive.get("mode", _TRIANGLES) == _TRIANGLES
        ]
        if not primitives:
            raise ValueError
        return document.add("meshes", {"name": self._path.stem, "primitives": primitives})

    def _meshes(self, index: int, above: Array) -> Iterator[tuple[Any, Array]]:
        node = self._json["nodes"][index]
        matrix = above @ _matrix(node)
        if "mesh" in node:
            yield self._json["meshes"][node["mesh"]], matrix
        for child in node.get("children", ()):
            yield from self._meshes(child, matrix)

    def _primitive(self, document: Document, primitive: Any, matrix: Array) -> dict[str, Any]:
        arrays = {
            name: self._array(index)
            for name, index in primitive["attributes"].items()
            if name in ("POSITION", "NORMAL", "TANGENT", "COLOR_0") or name.startswith("TEXCOORD")
        }
        linear = matrix[:3, :3]
        mirrored = np.linalg.det(linear) < 0
        arrays["POSITION"] = arrays["POSITION"] @ linear.T + matrix[:3, 3]
        if "NORMAL" in arrays:
            arrays["NORMAL"] = _unit(arrays["NORMAL"] @ np.linalg.pinv(linear))
        if (tangents := arrays.get("TANGENT")) is not None:
            arrays["TANGENT"] = np.hstack(
                [_unit(tangents[:, :3] @ linear.T), tangents[:, 3:] * (1 - 2 * mirrored)]
            )
        indices = (
            self._array(primitive["indices"])
            if "indices" in primitive
            else np.arange(len(arrays["POSITION"]))
        )
        if indices.max() >= len(arrays["POSITION"]):
            raise ValueError
        material = self._json["materials"][primitive["material"]] if "material" in primitive else {}
        number = document.find_or_add("materials", self._copied(document, material))
        return document.primitive(arrays, indices.reshape(-1, 3)[:, :: -1 if mirrored else 1], number)

    def _copied(self, document: Document, value: Any, key: str = "") -> Any:
        """Part of a material, with the textures that it names added to `document`."""
        if not isinstance(value, dict):
            return value
        if key == "extensions":
            for name in value:
                document.find_or_add("extensionsUsed", name)
        copy = {name: self._copied(document, item, name) for name, item in value.items()}
        if key.endswith("Texture"):
            copy["index"] = self._texture(document, self._json["textures"][value["index"]])
        return copy

    def _texture(self, document: Document, texture: Any) -> int:
        image = self._json["images"][texture.get("source", -1)]
        if "copy" not in image:
            data = self._fetch(image["uri"]) if "uri" in image else self._view(image["bufferView"])
            kind = {b"\x89P": "image/png", b"\xff\xd8": "image/jpeg"}.get(data[:2])
            if kind is None:
                raise TexganError(
                    f"{self._path} has a picture that is neither PNG nor JPEG. Export it with those."
                )
            image["copy"] = document.add("images", {"bufferView": document.view(data), "mimeType": kind})
        entry = {"source": image["copy"]}
        if "sampler" in texture:
            entry["sampler"] = document.find_or_add("samplers", self._json["samplers"][texture["sampler"]])
        return document.find_or_add("textures", entry)

    def _array(self, index: int) -> Array:
        accessor = self._json["accessors"][index]
        kind, width = np.dtype(_COMPONENTS[accessor["componentType"]]), _WIDTHS[accessor["type"]]
        view = accessor["bufferView"]
        stride = self._json["bufferViews"][view].get("byteStride", width * kind.itemsize)
        values: Array = np.ndarray(
            (accessor["count"], width),
            kind,
            self._view(view),
            accessor.get("byteOffset", 0),
            (stride, kind.itemsize),
        )
        return np.maximum(values / np.iinfo(kind).max, -1) if accessor.get("normalized") else values

    def _view(self, index: int) -> bytes:
        view = self._json["bufferViews"][index]
        start = view.get("byteOffset", 0)
        return self._buffers[view["buffer"]][start : start + view["byteLength"]]

    def _fetch(self, uri: str) -> bytes:
        if uri.startswith("data:"):
            return base64.b64decode(uri.partition(",")[2])
        return _read(self._path.parent / unquote(uri))


def _read(path: Path) -> bytes:
    if not path.is_file() and path.exists():
        raise ValueError
    if path.stat().st_size > _MOST_BYTES:
        raise TexganError(f"{path} is too large to scatter, at over {_MOST_BYTES >> 20} MB. Simplify it.")
    return path.read_bytes()


def _chunks(content: bytes) -> Iterator[tuple[bytes, bytes]]:
    start = 12
    while start < len(content):
        length, kind = struct.unpack_from("<I4s", content, start)
        yield kind, content[start + 8 : start + 8 + length]
        start += 8 + length


def _unit(vectors: Array) -> Array:
    return vectors / (np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-20)


def _matrix(node: Any) -> Array:
    if "matrix" in node:
        return np.array(node["matrix"], float).reshape(4, 4).T
    matrix = np.eye(4)
    rotation = rotation_matrices(np.array([node.get("rotation", (0, 0, 0, 1))], float))[0]
    matrix[:3, :3] = rotation * node.get("scale", (1, 1, 1))
    matrix[:3, 3] = node.get("translation", (0, 0, 0))
    return matrix
