"""A terrain's scatter for the exports: its table of points, and the props that an engine instances."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import inf
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.files import replacing
from ...export.engines.assets import Instances, Level, Mesh, MeshMaterial, Primitive, Prop
from ...export.writers.png import save_png
from ...export.writers.table import csv_rows
from ...maps.colour import to_linear, to_srgb
from ...maps.kinds import LAYER_ROLES
from ...terrain.kit import catalogue, materials
from ...terrain.kit.grasses import GRASS_COLOUR, STRAW_COLOUR
from ...terrain.scatter.rules import GROUND_COVER, ScatterRule
from ...terrain.scatter.scatter import POINT, Scatter

_COLUMNS = ("x", "y", "z", "turn", "size")


def points_on(level: Level, scatter: Scatter) -> Iterator[Array]:
    """The level's points, from its own top left corner, and on the ground as its height map has it."""
    for points in scatter.points(level.area):
        points["x"] -= level.area.left * level.pixel[0]
        points["y"] -= level.area.top * level.pixel[1]
        if "height" in level.rasters:
            points["z"] = _ground_at(level, points["x"], points["y"])
        yield points


def write_points(path: Path, kinds: tuple[str, ...], blocks: Iterable[Array]) -> None:
    with replacing(path) as draft, draft.open("wb") as file:
        file.write(",".join(("kind", *_COLUMNS)).encode() + b"\n")
        for points in blocks:
            file.write(csv_rows(kinds, points["kind"], [points[column] for column in _COLUMNS]))


class Props:
    """Builds a level's props, and writes the pictures that they wear. `files` lists those."""

    def __init__(self, level: Level) -> None:
        self.files: dict[str, Path] = {}
        self._level = level
        self._materials: dict[str, MeshMaterial] = {}

    def of(self, scatter: Scatter, blocks: Iterable[Array]) -> list[Prop]:
        points = np.concatenate([np.empty(0, POINT), *blocks])
        props = []
        for number, rule in enumerate(scatter.rules):
            own = points[points["kind"] == number]
            if len(own) or (rule.kind in GROUND_COVER and rule.density):
                props.append(self._prop(rule, own))
        return props

    def _prop(self, rule: ScatterRule, points: Array) -> Prop:
        kind, covers = catalogue.KINDS.get(rule.kind), rule.kind in GROUND_COVER
        variants = range(kind.variants if kind and not rule.mesh else 0)
        near, far = ([self._mesh(rule.kind, variant, far) for variant in variants] for far in (False, True))
        return Prop(
            rule.kind,
            near,
            far,
            own=Path(rule.mesh).expanduser() if rule.mesh else None,
            near_metres=kind.near_metres if kind else inf,
            visible_metres=kind.visible_metres if kind else inf,
            sizes=rule.size or (1, 1),
            instances=None
            if covers
            else self._instances(points, len(near) or 1, bool(kind and kind.aligned)),
        )

    def _instances(self, points: Array, variants: int, aligned: bool) -> Instances:
        level, x, y = self._level, points["x"], points["y"]
        ups = np.tile([0.0, 1.0, 0.0], (len(points), 1))
        if aligned and "height" in level.rasters:
            ups[:, 0] = _ground_at(level, x - 0.5, y) - _ground_at(level, x + 0.5, y)
            ups[:, 2] = _ground_at(level, x, y - 0.5) - _ground_at(level, x, y + 0.5)
            ups /= np.linalg.norm(ups, axis=1, keepdims=True)
        chosen = np.rint(100 * points["turn"].astype(float)).astype(int) % variants
        return Instances(np.stack([x, points["z"], y], 1), points["turn"], points["size"], ups, chosen)

    def _mesh(self, kind: str, variant: int, far: bool) -> Mesh:
        def y_up(vectors: Array) -> Array:
            return vectors[:, [0, 2, 1]] * np.array([1, 1, -1], np.float32)

        return [
            Primitive(
                self._material(part.material),
                y_up(part.positions),
                y_up(part.normals),
                part.uvs,
                part.triangles,
                part.colours,
            )
            for part in catalogue.prop(kind, variant, far)
        ]

    def _material(self, name: str) -> MeshMaterial:
        if name not in self._materials:
            kit = materials.material(name)
            if name == "rock" and self._level.layers:  # boulders are of the land's own stone
                tint = np.divide(self._level.layers[LAYER_ROLES.index("rock")].colour, materials.ROCK_COLOUR)
                kit = replace(kit, color=to_srgb(to_linear(kit.color) * np.array([*tint, 1], np.float32)))
            self._materials[name] = MeshMaterial(
                name,
                self._picture(name, "color", kit.color if kit.cutout else kit.color[..., :3]),
                None if kit.normal is None else self._picture(name, "normal", kit.normal),
                roughness=kit.roughness,
                alpha="MASK" if kit.cutout else "OPAQUE",
                two_sided=kit.two_sided,
                ground_colour=GRASS_COLOUR if name == "grass" else (),
                brightest_colour=STRAW_COLOUR,
            )
        return self._materials[name]

    def _picture(self, material: str, key: str, values: Array) -> Path:
        path = self.files[f"kit_{material}_{key}"] = self._level.path(f"_Kit.{material}.{key}.png")
        save_png(path, values)
        return path


def _ground_at(level: Level, x: Array, y: Array) -> Array:
    return level.in_metres(level.rasters["height"].at(y / level.pixel[1] - 0.5, x / level.pixel[0] - 0.5))
