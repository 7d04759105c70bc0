"""The editing tools of TileGAN's section 5. An edited terrain is its strokes, replayed in order."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, get_args

import numpy as np

from ..base.arrays import Array
from ..base.errors import TexganError, unknown
from ..base.plane import Window
from ..base.streams import TerrainStream
from ..inference.field.noise import noise_at
from ..maps.kinds import LAYER_ROLES
from .tilegan.tiling import SITE, Tiling

LatentTool = Literal["cluster", "clone", "shuffle", "noise", "interpolate"]
SculptTool = Literal["raise", "lower", "flatten", "smooth", "river", "road"]
Tool = Literal[LatentTool, SculptTool, "paint"]
Point = tuple[float, float]

MAX_STROKES = 10_000
MAX_POINTS = 4096
_MAX_SITES = 1 << 18  # in the box around one stroke
_MOST_METRES = 10**7


@dataclass(frozen=True)
class Stroke:
    """Places are (x, y) as shares of the map from its top left, and `radius` is a share of its width.

    cluster      random tiles of `cluster`
    clone        the tiles at `source`, which moves along with the brush
    shuffle      tiles from around `source`, in a new order
    noise        adds `amount` of noise to the latents
    interpolate  passes from the tiles at the first point to those at the last

    raise, lower  by `rise` metres at the middle of the brush; by default a quarter of its radius
    flatten       to the height at the first point; wholly from an `amount` of 0.5
    smooth        likewise
    river         cuts a bed that falls from the path's higher end, and starts a river there
    road          grades the path, with cuttings and embankments; on the newer lands, at most by `grade`
    paint         covers the land with the layer numbered `layer`, from 0; wholly from an `amount` of 0.5

    `metres` gives the radius in metres, in place of `radius`.
    """

    tool: Tool
    points: tuple[Point, ...]
    radius: float = 0.02
    cluster: int = 0
    source: Point = (0.5, 0.5)
    amount: float = 0.5
    metres: float = 0.0
    rise: float = 0.0
    grade: float = 0.0
    layer: int = 0

    @property
    def edits_tiles(self) -> bool:
        return self.tool in get_args(LatentTool)

    @property
    def sculpts(self) -> bool:
        """Whether it shapes the heights, and not the tiles."""
        return self.tool in get_args(SculptTool)

    def __post_init__(self) -> None:
        if self.tool not in get_args(Tool):
            raise unknown("tool", self.tool, get_args(Tool))
        if not 0 < len(self.points) <= MAX_POINTS:
            raise TexganError(f"A stroke cannot have {len(self.points)} points. Give 1 to {MAX_POINTS}.")
        if not all(-1 <= value <= 2 for point in (*self.points, self.source) for value in point):
            raise TexganError("A stroke lies far off the map. Give its places as shares of the map, 0 to 1.")
        if not (0 <= self.radius <= 1 and 0 <= self.amount <= 4):
            raise TexganError("A stroke is out of range. Give a radius of 0 to 1, and an amount of 0 to 4.")
        if not (0 <= self.metres <= _MOST_METRES and 0 <= self.rise <= _MOST_METRES):
            raise TexganError(f"A stroke's metres or rise is out of range. Give 0 to {_MOST_METRES}.")
        if self.grade and not (self.tool == "road" and 0.01 <= self.grade <= 1):
            raise TexganError(
                f"A {self.tool} stroke cannot have grade = {self.grade}. "
                "Give a road 0.01 to 1 as its rise over its run: 0.12 is 12%."
            )
        if not 0 <= self.layer < len(LAYER_ROLES):
            raise TexganError(
                f"A stroke's layer = {self.layer} is out of range. Give 0 to {len(LAYER_ROLES) - 1}."
            )

    def on_width(self, width: float) -> "Stroke":
        """With its radius as a share of a map that is `width` metres wide."""
        return replace(self, radius=min(1.0, self.metres / width), metres=0.0) if self.metres else self


def check_strokes(strokes: Sequence[Stroke]) -> None:
    if len(strokes) > MAX_STROKES:
        raise TexganError(
            f"A terrain cannot have over {MAX_STROKES} strokes. Paint the guide for large changes."
        )


def apply_stroke(tiling: Tiling, stroke: Stroke, number: int) -> Tiling:
    """`number`, the stroke's place in the list, seeds its random choices."""
    chooser, bank = tiling.chooser, tiling.chooser.bank
    scale = np.array(chooser.guide.extent) / chooser.pitch
    path, source = np.array(stroke.points)[:, ::-1] * scale, np.array(stroke.source)[::-1] * scale
    radius = stroke.radius * scale[1]
    rows, columns = _covered(path, radius)
    random = noise_at(chooser.seed, TerrainStream.STROKES + number, 8, rows, columns).astype(np.int64)

    def around(centre: Array, random_bytes: Array) -> Array:
        angle, distance = (
            random_bytes[:, 0] * (2 * np.pi / 256),
            max(radius, 1.5) * np.sqrt(random_bytes[:, 1] / 255),
        )
        y, x = np.floor(centre[:, None] + np.round(distance * [np.sin(angle), np.cos(angle)], 6)).astype(
            np.int64
        )
        return _lifted(tiling, y, x)

    if stroke.tool == "cluster":
        members = np.flatnonzero(bank.clusters == stroke.cluster)
        if not len(members):
            raise TexganError(
                f"The model has no cluster {stroke.cluster}. Give 0 to {bank.info.clusters - 1}."
            )
        tiles = members[(random[:, 0] + 256 * random[:, 1] + 65536 * random[:, 2]) % len(members)]
        sites = np.zeros(len(tiles), SITE)
        # Near the cluster's own level: those of unrelated tiles would make a chequerboard.
        sites["tiles"], sites["level"] = (
            tiles[:, None],
            0.7 * bank.levels[members].mean(0) + 0.3 * bank.levels[tiles],
        )
    elif stroke.tool == "clone":
        down, across = np.floor(source).astype(np.int64) - np.floor(path[0]).astype(np.int64)
        sites = _lifted(tiling, rows + down, columns + across)
    elif stroke.tool == "shuffle":
        sites = around(source, random)
        sites["level"] = 0.7 * sites["level"].mean(0) + 0.3 * sites["level"]
    elif stroke.tool == "noise":
        sites = tiling.at(rows, columns)
        sites["noise"] = np.minimum(sites["noise"] + stroke.amount, 4)
    else:
        sites, far = around(path[0], random), around(path[-1], random[:, 2:])
        share = _along(np.stack([rows, columns], 1) + 0.5, path[0], path[-1])
        first, last = sites["level"].mean(0), far["level"].mean(0)
        sites["tiles"][:, 1], sites["mix"] = far["tiles"][:, 0], share
        sites["level"] = first + (last - first) * share[:, None]
    if stroke.tool != "clone":
        sites["valleys"] = tiling.at(rows, columns)["valleys"]
    return tiling.with_sites(rows, columns, sites)


def _along(places: Array, start: Array, end: Array) -> Array:
    """How far along a segment each place lies, in 0..1."""
    step = end - start
    return (((places - start) * step).sum(-1) / max(float((step**2).sum()), 1e-9)).clip(0, 1)


def _covered(path: Array, radius: float) -> tuple[Array, Array]:
    """The sites whose centres the brush passes over, and those under its points however small it is."""
    low, high = np.floor(path.min(0) - radius).astype(int), np.floor(path.max(0) + radius).astype(int) + 1
    if (high - low).prod() > _MAX_SITES:
        raise TexganError(f"A stroke spans over {_MAX_SITES} tiles. Use a smaller brush, or edit the guide.")
    covered = np.zeros(high - low, bool)
    covered[tuple((np.floor(path).astype(int) - low).T)] = True
    for start, end in pairwise([path[0], *path]):
        near, far = (
            np.floor(np.minimum(start, end) - radius).astype(int),
            np.floor(np.maximum(start, end) + radius).astype(int) + 1,
        )
        centres = np.mgrid[near[0] : far[0], near[1] : far[1]].transpose(1, 2, 0) + 0.5
        nearest = start + (end - start) * _along(centres, start, end)[..., None]
        box = tuple(slice(*span) for span in zip(near - low, far - low, strict=True))
        covered[box] |= ((centres - nearest) ** 2).sum(2) <= max(radius, 0.5) ** 2
    rows, columns = np.nonzero(covered)
    return rows + low[0], columns + low[1]


def _lifted(tiling: Tiling, rows: Array, columns: Array) -> Array:
    """The sites, cut loose from the guide: each carries the level that it had where it stood."""
    chooser, sites = tiling.chooser, tiling.at(rows, columns)
    top, left = int(rows.min()), int(columns.min())
    box = Window(top, left, int(rows.max()) + 1 - top, int(columns.max()) + 1 - left)
    under = chooser.wanted(box, chooser.pitch, chooser.bank.info.smoothing)[rows - top, columns - left]
    sites["level"] += sites["follow"][:, None] * (under - sites["level"])
    sites["follow"] = 0
    return sites
