"""What a finished bake hands to an engine's preset: a material, or a level.

Space is glTF's and Godot's: metres, with X east, Y up and Z south.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.plane import Window
from ..writers.scratch import Raster
from ..writers.sheet import Part


@dataclass(frozen=True)
class Material:
    folder: Path
    name: str
    files: Mapping[str, Path]  # its maps, by the preset's keys
    transparent: bool
    metres: tuple[float, float] = (1.0, 1.0)  # its width and length in the world
    degrees: float = 0.0  # that it is turned by, anticlockwise from above
    credit: str = ""


@dataclass(frozen=True)
class MeshMaterial:
    name: str
    color: Path | None = None
    normal: Path | None = None  # OpenGL
    tint: tuple[float, float, float] = (1.0, 1.0, 1.0)  # linear
    roughness: float = 0.9
    alpha: str = "OPAQUE"  # or MASK or BLEND, as in glTF
    two_sided: bool = False
    # If it should take the ground's colour: its own mean, and the brightest that it may get. Both are linear.
    ground_colour: tuple[float, ...] = ()
    brightest_colour: tuple[float, ...] = (1.0, 1.0, 1.0)


@dataclass(frozen=True, eq=False)
class Primitive:
    """Triangles of one material."""

    material: MeshMaterial
    positions: Array  # [n, 3]
    normals: Array  # [n, 3]
    uvs: Array  # [n, 2], with v downwards
    triangles: Array  # [m, 3], counter-clockwise
    colours: Array | None = None  # [n, 3], linear

    def tangents(self) -> Array:
        """[n, 4], as glTF has them: the direction in which u grows, and the handedness."""
        edges, steps = (
            values[self.triangles[:, 1:]] - values[self.triangles[:, :1]]
            for values in (self.positions, self.uvs)
        )
        winding = np.sign(steps[:, 0, 0] * steps[:, 1, 1] - steps[:, 0, 1] * steps[:, 1, 0])[:, None]
        along = (edges[:, 0] * steps[:, 1, 1:] - edges[:, 1] * steps[:, 0, 1:]) * winding
        sums = np.tile([1e-9, 2e-9, 3e-9, 1e-9], (len(self.positions), 1))  # never of length zero
        np.add.at(sums, self.triangles, np.hstack([along, -winding])[:, None])
        flat = sums[:, :3] - self.normals * (sums[:, :3] * self.normals).sum(1, keepdims=True)
        return np.hstack([flat / np.linalg.norm(flat, axis=1, keepdims=True), np.sign(sums[:, 3:])])


Mesh = Sequence[Primitive]


@dataclass(frozen=True, eq=False)
class Instances:
    positions: Array  # [n, 3], from the level's top left corner
    turns: Array  # degrees, anticlockwise from above
    sizes: Array
    ups: Array  # [n, 3]: the direction that each one's Y axis has
    variants: Array

    def where(self, kept: Array) -> "Instances":
        return Instances(*(values[kept] for values in vars(self).values()))

    def rotations(self) -> Array:
        """Quaternions [n, 4] as x, y, z, w: the turn about Y, and then the tilt from Y to `ups`."""
        half = np.radians(self.turns) / 2
        sine, cosine = np.sin(half), np.cos(half)
        w = np.sqrt((1 + self.ups[:, 1]) / 2)
        x, z = self.ups[:, 2] / (2 * w), -self.ups[:, 0] / (2 * w)
        return np.stack([x * cosine - z * sine, w * sine, z * cosine + x * sine, w * cosine], 1)


def rotation_matrices(quaternions: Array) -> Array:
    """[n, 3, 3] from [n, 4] as x, y, z, w."""
    x, y, z, w = quaternions.T
    rows = (
        (0.5 - y * y - z * z, x * y - z * w, x * z + y * w),
        (x * y + z * w, 0.5 - x * x - z * z, y * z - x * w),
        (x * z - y * w, y * z + x * w, 0.5 - x * x - y * y),
    )
    return 2 * np.array(rows).transpose(2, 0, 1)


@dataclass(frozen=True, eq=False)
class Prop:
    """One kind of plant or rock."""

    kind: str
    near: Sequence[Mesh]  # for each variant; none if the user has given a file
    far: Sequence[Mesh]
    own: Path | None  # the user's glTF
    near_metres: float  # beyond this distance the far mesh will do
    visible_metres: float
    sizes: tuple[float, float]
    instances: Instances | None  # None for ground cover, which is placed from its density mask


@dataclass(frozen=True, eq=False)
class Road:
    points: Array  # [n, 3] along its middle, from the level's top left corner
    width: float
    bridges: Array  # [n]: whether it is over water there


@dataclass(frozen=True)
class LevelLayer:
    name: str
    files: Mapping[str, Path]  # its textures, by the preset's keys
    metres: float  # their side in the world
    colour: tuple[float, ...]  # their mean, in linear light
    height: tuple[float, float]  # the mean and the spread of its height map


@dataclass(frozen=True)
class Level:
    """A terrain. Its pixels are its vertices, and each lies in the middle of its square."""

    folder: Path
    name: str
    area: Window
    parts: Sequence[Part]  # its tiles, or the whole
    pixel: tuple[float, float]  # metres eastwards and southwards
    heights: tuple[float, float]  # metres at 0 and 1 of the height map
    rasters: Mapping[str, Raster]  # height, water and water_level, if they were baked
    triangles: int  # the most in one mesh
    credit: str
    whole: Mapping[str, Path] = field(default_factory=dict)  # the preset's `scene_files`, of the whole area
    sea: float | None = None
    layers: Sequence[LevelLayer] = ()
    roads: Sequence[Road] = ()
    props: Sequence[Prop] = ()
    tables: Sequence[Path] = ()  # the CSV files of its points and its roads

    @property
    def metres(self) -> tuple[float, float]:
        """Its width and its length."""
        return self.area.width * self.pixel[0], self.area.height * self.pixel[1]

    def vertex_span(self, window: Window) -> tuple[float, float]:
        """The metres from the first vertex of `window` to its last, eastwards and southwards."""
        return (window.width - 1) * self.pixel[0], (window.height - 1) * self.pixel[1]

    def in_metres(self, values: Array) -> Array:
        """The height that a value of the height map, or of the water's level, stands for."""
        return self.heights[0] + (self.heights[1] - self.heights[0]) * values

    def path(self, ending: str) -> Path:
        return self.folder / (self.name + ending)
