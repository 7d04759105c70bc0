"""A level for Unity: an editor script, and the description and the trees that it reads.

Unity's space is left-handed, with X east, Y up and Z north. Its origin is the level's south-west vertex.
"""

import json
import re
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from ....base.arrays import Array
from ....base.files import replacing, write_text
from ....maps.colour import to_srgb
from ...writers.sheet import Part
from ..assets import Level, Mesh, Prop
from ..gltf.scenes import pictures_of, write_own_meshes
from ..surfaces import surfaces_of

_SCRIPT = Path(__file__).with_name("Builder.cs")
_NORTHWARDS = np.array([1, 1, -1])
_SCREEN_METRES = 1.15  # the height of the view, 1 m from a camera of Unity's usual 60 degrees


def write_level(level: Level) -> dict[str, Path]:
    surfaces = surfaces_of(level, textured=True)
    own = write_own_meshes(level)
    files = pictures_of(surfaces) | own
    props = [prop for prop in level.props if prop.instances]
    width, length = level.vertex_span(level.area)
    origin = np.array([level.pixel[0] / 2, 0, length + level.pixel[1] / 2])
    tiles = []
    for part in level.parts:
        trees = files[f"trees{part.label}"] = level.path(f"_Trees{part.label}.bytes")
        tiles.append(_tile(level, part, props, origin, trees))
    description = {
        "name": level.name,
        "width": width,
        "length": length,
        "tiles": tiles,
        "splats": [level.whole[key].name for key in ("splat", "splat2") if key in level.whole],
        "layers": [
            {"name": layer.name, "metres": layer.metres}
            | {key: path.name for key, path in layer.files.items()}
            for layer in level.layers
        ],
        "prototypes": [entry for prop in props for entry in _prototypes(prop, own.get(f"mesh_{prop.kind}"))],
        "surfaces": [{"name": name, "near": _mesh([part], origin)} for name, part in surfaces.items()],
    }
    files["description"] = level.path("_Unity.json")
    write_text(files["description"], json.dumps(description, separators=(",", ":")))
    title = _identifier(level.name)
    files["script"] = level.folder / f"Build_{title}.cs"
    script = _SCRIPT.read_text(encoding="utf-8").replace("LEVEL_TITLE", title)
    write_text(files["script"], script.replace('"LEVEL_DESCRIPTION"', json.dumps(files["description"].name)))
    return files


def _identifier(name: str) -> str:
    """For a C# class. Names that differ only in other letters still give different ones."""
    plain = re.sub(r"[^A-Za-z0-9_]", "_", name)
    return plain if plain == name else f"{plain}_{zlib.crc32(name.encode(errors='replace')):08x}"


def _tile(level: Level, part: Part, props: list[Prop], origin: Array, trees: Path) -> dict[str, Any]:
    """Describe one terrain, and write its trees as floats: prototype, x, y, z (0 to 1), radians, size."""
    window, (low, high) = part.window, level.heights
    width, length = level.vertex_span(window)
    size = np.array([width, high - low, length])
    corner = np.array(
        [
            (window.left - level.area.left) * level.pixel[0],
            low,
            (level.area.bottom - window.bottom) * level.pixel[1],
        ]
    )
    first = 0
    with replacing(trees) as draft, draft.open("wb") as file:
        for prop in props:
            assert prop.instances is not None
            found = prop.instances
            shares = ((found.positions - origin) * _NORTHWARDS - corner) / size
            rows = np.column_stack(
                [first + found.variants, shares, np.radians(-found.turns % 360), found.sizes]
            )
            file.write(rows[((shares >= 0) & (shares < 1))[:, ::2].all(1)].astype("<f4").tobytes())
            first += len(prop.near) or 1
    return {
        "name": level.name + part.label,
        "heights": part.files["height"].name,
        "trees": trees.name,
        "resolution": window.width,
        "corner": corner.tolist(),
        "size": size.tolist(),
    }


def _prototypes(prop: Prop, own: Path | None) -> list[dict[str, Any]]:
    if own:
        return [{"name": prop.kind, "own": own.name, "nearShare": 0.005}]
    entries = []
    for variant, (near, far) in enumerate(zip(prop.near, prop.far, strict=True)):
        extent = float(np.ptp(np.concatenate([part.positions for part in near]), axis=0).max())
        entries.append(
            {
                "name": f"{prop.kind}_{variant}",
                "near": _mesh(near),
                "far": _mesh(far),
                "nearShare": extent / (_SCREEN_METRES * prop.near_metres),
                "farShare": extent / (_SCREEN_METRES * prop.visible_metres),
            }
        )
    return entries


def _mesh(mesh: Mesh, origin: Array | float = 0.0) -> list[dict[str, Any]]:
    """Unity's own shaders ignore the vertices' colours, so their mean goes into the material's tint."""

    def flat(values: Array, decimals: int = 3) -> list[float]:
        return values.astype(float).round(decimals).ravel().tolist()

    return [
        {
            "positions": flat((part.positions - origin) * _NORTHWARDS),
            "normals": flat(part.normals * _NORTHWARDS),
            "uvs": flat(part.uvs * (1, -1) + (0, 1), 5),
            "triangles": part.triangles[:, ::-1].ravel().tolist(),
            "color": part.material.color.name if part.material.color else "",
            "normal": part.material.normal.name if part.material.normal else "",
            "tint": flat(
                to_srgb(np.multiply(part.material.tint, 1 if part.colours is None else part.colours.mean(0)))
            ),
            "roughness": part.material.roughness,
            "alpha": part.material.alpha,
            "twoSided": part.material.two_sided,
        }
        for part in mesh
    ]
