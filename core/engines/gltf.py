"""A glTF 2.0 scene: a material on a square, or a terrain as a mesh."""

import base64
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np

from ..base.arrays import Array
from ..base.files import write_text

MESH_SIDE = 512  # vertices; the normal map and the height file hold the rest
_FLOAT, _UNSIGNED_INT, _VERTICES, _INDICES = 5126, 5125, 34962, 34963
_REPEAT, _CLAMP = 10497, 33071


def write_scene(
    path: Path,
    files: Mapping[str, Path],
    metres: tuple[float, float],
    heights: Array | None,
    transparent: bool,
    credit: str,
) -> None:
    """`files` lie beside it. `heights` are in metres, and `metres` is the width and the length."""
    keys = [key for key in ("color", "normal", "orm") if key in files]
    scene: dict[str, Any] = {
        "asset": {"version": "2.0", "generator": "TexGAN"} | ({"copyright": credit} if credit else {}),
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": [{"name": path.stem, "mesh": 0}],
        "materials": [_material(path.stem, {key: {"index": keys.index(key)} for key in keys}, transparent)],
        **_mesh(metres, np.zeros((2, 2)) if heights is None else heights),
    }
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


def _mesh(metres: tuple[float, float], heights: Array) -> dict[str, Any]:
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
    indices = (corners + np.array([0, columns, 1, 1, columns, columns + 1])).reshape(-1, 1).astype("<u4")
    data, accessors = b"", []
    views: list[dict[str, int]] = []
    for array in (*(values.astype("<f4") for values in attributes.values()), indices):
        target, component, kind = (
            (_INDICES, _UNSIGNED_INT, "SCALAR")
            if array is indices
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
    primitive = {
        "attributes": {name: n for n, name in enumerate(attributes)},
        "indices": len(attributes),
        "material": 0,
    }
    return {
        "meshes": [{"primitives": [primitive]}],
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [
            {
                "byteLength": len(data),
                "uri": "data:application/octet-stream;base64," + base64.b64encode(data).decode(),
            }
        ],
    }
