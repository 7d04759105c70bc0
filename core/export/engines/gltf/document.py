"""Building a glTF 2.0 file from arrays."""

import base64
import json
import struct
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ....base.arrays import Array
from ....base.files import replacing, write_text
from ..assets import Mesh, MeshMaterial

GLB_MAGIC, JSON_CHUNK, BINARY_CHUNK = b"glTF", b"JSON", b"BIN\0"
LINE_STRIP = 3
_FLOAT, _UNSIGNED_INT = 5126, 5125
_VERTICES, _INDICES = 34962, 34963
_REPEAT, _CLAMP = 10497, 33071


class Document:
    """`json` is the file's JSON, and `data` its only buffer. The pictures that it names lie beside it."""

    def __init__(self, credit: str = "") -> None:
        asset = {"version": "2.0", "generator": "TexGAN"} | ({"copyright": credit} if credit else {})
        self.json: dict[str, Any] = {"asset": asset, "scene": 0, "scenes": [{"nodes": []}]}
        self.data = bytearray()

    def add(self, table: str, entry: Any) -> int:
        """Append to one of the top-level lists. Returns the entry's index."""
        self.json.setdefault(table, []).append(entry)
        return len(self.json[table]) - 1

    def find_or_add(self, table: str, entry: Any) -> int:
        entries = self.json.get(table, [])
        return entries.index(entry) if entry in entries else self.add(table, entry)

    def add_root(self, node: Mapping[str, Any]) -> None:
        self.json["scenes"][0]["nodes"].append(self.add("nodes", node))

    def append_bytes(self, data: bytes) -> int:
        """Returns where they start in the buffer."""
        start = len(self.data)
        self.data += data + bytes(-len(data) % 4)
        return start

    def view(self, data: bytes, target: int | None = None) -> int:
        view = {"buffer": 0, "byteOffset": self.append_bytes(data), "byteLength": len(data)}
        return self.add("bufferViews", view | ({"target": target} if target else {}))

    def accessor(self, values: Array, target: int | None = None) -> int:
        """For vectors [n, 2 to 4], or indices [n]."""
        values = values.astype("<f4" if values.ndim == 2 else "<u4")
        entry = {"bufferView": self.view(values.tobytes(), target), "count": len(values)}
        if values.ndim == 1:
            return self.add("accessors", entry | {"componentType": _UNSIGNED_INT, "type": "SCALAR"})
        bounds = {"min": values.min(0).tolist(), "max": values.max(0).tolist()}
        return self.add(
            "accessors", entry | {"componentType": _FLOAT, "type": f"VEC{values.shape[1]}"} | bounds
        )

    def attributes(self, arrays: Mapping[str, Array]) -> dict[str, int]:
        return {name: self.accessor(values, _VERTICES) for name, values in arrays.items()}

    def primitive(self, arrays: Mapping[str, Array], triangles: Array, material: int) -> dict[str, Any]:
        indices = self.accessor(triangles.ravel(), _INDICES)
        return {"attributes": self.attributes(arrays), "indices": indices, "material": material}

    def texture(self, picture: Path, repeats: bool) -> dict[str, int]:
        edge = _REPEAT if repeats else _CLAMP
        source = self.find_or_add("images", {"uri": _uri(picture)})
        sampler = self.find_or_add("samplers", {"wrapS": edge, "wrapT": edge})
        return {"index": self.find_or_add("textures", {"source": source, "sampler": sampler})}

    def material(self, material: MeshMaterial, repeats: bool = True, orm: Path | None = None) -> int:
        shading: dict[str, Any] = {"metallicFactor": 0.0, "roughnessFactor": material.roughness}
        entry: dict[str, Any] = {"name": material.name, "pbrMetallicRoughness": shading}
        if material.tint != (1, 1, 1):
            shading["baseColorFactor"] = [*material.tint, 1]
        if material.color:
            shading["baseColorTexture"] = self.texture(material.color, repeats)
        if material.normal:
            entry["normalTexture"] = self.texture(material.normal, repeats)
        if orm:
            entry["occlusionTexture"] = shading["metallicRoughnessTexture"] = self.texture(orm, repeats)
            shading["metallicFactor"] = 1.0
        if material.alpha != "OPAQUE":
            entry["alphaMode"] = material.alpha
        if material.two_sided:
            entry["doubleSided"] = True
        return self.find_or_add("materials", entry)

    def mesh(self, name: str, mesh: Mesh, repeats: bool = True) -> int:
        primitives = []
        for part in mesh:
            arrays = {"POSITION": part.positions, "NORMAL": part.normals, "TEXCOORD_0": part.uvs}
            if part.colours is not None:
                arrays["COLOR_0"] = part.colours
            if part.material.normal:
                arrays["TANGENT"] = part.tangents()
            primitives.append(self.primitive(arrays, part.triangles, self.material(part.material, repeats)))
        return self.add("meshes", {"name": name, "primitives": primitives})

    def write(self, path: Path, buffer: Path | None = None) -> None:
        """As JSON, with the data in the file `buffer`, or else embedded."""
        if buffer:
            with replacing(buffer) as draft:
                draft.write_bytes(self.data)
        uri = (
            _uri(buffer)
            if buffer
            else "data:application/octet-stream;base64," + base64.b64encode(self.data).decode()
        )
        buffers = [{"byteLength": len(self.data), "uri": uri}]
        write_text(path, json.dumps(self.json | {"buffers": buffers}, indent=1) + "\n")

    def write_glb(self, path: Path) -> None:
        text = json.dumps(self.json | {"buffers": [{"byteLength": len(self.data)}]}).encode()
        chunks = {JSON_CHUNK: text + b" " * (-len(text) % 4), BINARY_CHUNK: bytes(self.data)}
        body = b"".join(struct.pack("<I", len(data)) + kind + data for kind, data in chunks.items())
        with replacing(path) as draft:
            draft.write_bytes(GLB_MAGIC + struct.pack("<II", 2, 12 + len(body)) + body)


def _uri(path: Path) -> str:
    return quote(path.name, errors="surrogateescape")
