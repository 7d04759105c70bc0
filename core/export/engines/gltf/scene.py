"""A glTF 2.0 scene: a material on a square, or a terrain as a mesh."""

import base64
import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np

from ....base.arrays import Array
from ....base.files import write_text

_WATER_ROUGHNESS = 0.12
_FLOAT, _UNSIGNED_INT, _VERTICES, _INDICES = 5126, 5125, 34962, 34963
_REPEAT, _CLAMP = 10497, 33071


def mesh_shape(rows: int, columns: int, triangles: int) -> tuple[int, int]:
    """The vertices of a grid of at most that many triangles over a map of that many pixels."""
    shrink = min(1.0, math.sqrt(triangles / 2 / max(1, (rows - 1) * (columns - 1))))
    down = max(1, min(int((rows - 1) * shrink), triangles // 2))
    return down + 1, max(1, min(columns - 1, triangles // 2 // down)) + 1


def write_scene(
    path: Path,
    files: Mapping[str, Path],
    metres: tuple[float, float],
    heights: Array | None,
    transparent: bool,
    credit: str,
    wet: Array | None = None,
    degrees: float = 0.0,
) -> None:
    """`files` lie beside it. `heights` are in metres, and `metres` is the width and the length.

    Triangles whose vertices are all `wet` get a glossy material of their own. The mesh is turned
    anticlockwise by `degrees`, as seen from above.
    """
    keys = [key for key in ("color", "normal", "orm") if key in files]
    scene: dict[str, Any] = {
        "asset": {"version": "2.0", "generator": "TexGAN"} | ({"copyright": credit} if credit else {}),
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": [{"name": path.stem, "mesh": 0}],
        "materials": [_material(path.stem, {key: {"index": keys.index(key)} for key in keys}, transparent)],
        **_mesh(metres, np.zeros((2, 2)) if heights is None else heights, wet),
    }
    if len(scene["meshes"][0]["primitives"]) > 1:
        water = _material("Water", {"color": {"index": 0}} if "color" in keys else {}, False)
        water["pbrMetallicRoughness"]["roughnessFactor"] = _WATER_ROUGHNESS
        scene["materials"].append(water)
    if half := math.radians(degrees) / 2:
        scene["nodes"][0]["rotation"] = [0, math.sin(half), 0, math.cos(half)]
    if keys:
        edge = _REPEAT if heights is None else _CLAMP
        scene["samplers"] = [{"wrapS": edge, "wrapT": edge}]
        scene["images"] = [{"uri": quote(files[key].name, errors="surrogateescape")} for key in keys]
        scene["textures"] = [{"source": number, "sampler": 0} for number in range(len(keys))]
    write_text(path, json.dumps(scene, indent=1) + "\n")


def _material(name: str, textures: Mapping[str, dict[str, int]], transparent: bool) -> dict[str, Any]:
    shading: dict[str, Any] = {"metallicFactor": 0.0}
    material: dict[str, Any] = {"name": name, "pbrMetallicRoughness": shading}
    if "color" in textures:
        shading["baseColorTexture"] = textures["color"]
    if "orm" in textures:
        shading |= {"metallicFactor": 1.0, "metallicRoughnessTexture": textures["orm"]}
        material["occlusionTexture"] = textures["orm"]
    if "normal" in textures:
        material["normalTexture"] = textures["normal"]
    return material | ({"alphaMode": "MASK"} if transparent else {})


def _mesh(metres: tuple[float, float], heights: Array, wet: Array | None) -> dict[str, Any]:
    """Its normals point straight up, since the normal map holds the whole slope and not just its detail."""
    rows, columns = heights.shape
    v, u = (part.ravel() for part in np.mgrid[0 : 1 : rows * 1j, 0 : 1 : columns * 1j])
    corners = np.arange(rows * columns).reshape(rows, columns)[:-1, :-1].reshape(-1, 1)
    attributes = {
        "POSITION": np.stack([(u - 0.5) * metres[0], heights.ravel(), (v - 0.5) * metres[1]], 1),
        "NORMAL": np.tile([0, 1, 0], (len(u), 1)),
        "TANGENT": np.tile([1, 0, 0, 1], (len(u), 1)),
        "TEXCOORD_0": np.stack([u, v], 1),
    }
    triangles = (corners + np.array([0, columns, 1, 1, columns, columns + 1])).reshape(-1, 3).astype("<u4")
    under = np.zeros(len(triangles), bool) if wet is None else wet.ravel()[triangles].all(1)
    parts = [part.reshape(-1, 1) for part in (triangles[~under], triangles[under]) if len(part)]
    data, accessors = b"", []
    views: list[dict[str, int]] = []
    for array in (*(values.astype("<f4") for values in attributes.values()), *parts):
        target, component, kind = (
            (_INDICES, _UNSIGNED_INT, "SCALAR")
            if array.dtype.kind == "u"
            else (_VERTICES, _FLOAT, f"VEC{array.shape[1]}")
        )
        bounds = {"min": array.min(0).tolist(), "max": array.max(0).tolist()}
        accessors.append(
            {
                "bufferView": len(views),
                "componentType": component,
                "count": len(array),
                "type": kind,
                **bounds,
            }
        )
        views.append({"buffer": 0, "byteOffset": len(data), "byteLength": array.nbytes, "target": target})
        data += array.tobytes()
    numbers = {name: n for n, name in enumerate(attributes)}
    primitives = [
        {"attributes": numbers, "indices": len(numbers) + n, "material": n} for n in range(len(parts))
    ]
    return {
        "meshes": [{"primitives": primitives}],
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [
            {
                "byteLength": len(data),
                "uri": "data:application/octet-stream;base64," + base64.b64encode(data).decode(),
            }
        ],
    }
