"""A trained generator, and what is known about it."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from ..base.arrays import Array
from ..base.errors import TexganError
from ..maps.kinds import KINDS
from .network import Network, NetworkLayer

DETAILS = (1, 2, 4)  # the levels that a model can have

Method = Literal["sgan", "psgan", "tilegan", "scan"]
Climate = Literal["alpine", "desert", "volcanic"]
Category = Literal[
    "masonry",
    "plaster",
    "paving",
    "roof",
    "wood",
    "metal",
    "rock",
    "ground",
    "fabric",
    "pattern",
    "terrain",
    "",
]

TILE_CELLS = 4  # a side of a latent tile as it is placed; it is made twice as large, and cropped
TILE_SPOTS = 4  # a side of a tile's descriptor, which shows the uncropped tile
TILE_TRAITS = 4  # principal components of the latent that a descriptor holds
THUMBNAIL = 64
HEIGHT_LEVELS = 4095  # of a scan's height map; its other maps have 255


@dataclass(frozen=True)
class Look:
    """A named point on a PSGAN's manifold of textures."""

    name: str
    code: tuple[float, ...]


@dataclass(frozen=True)
class Courses:
    """How bricks, planks or tiles are laid, in rows that follow the lattice's first wave."""

    axis: int  # that the courses are stacked along: 0 for y, 1 for x
    edges: tuple[float, ...]  # where courses meet within one cycle, ascending in 0..1
    width: float  # of a course, in pixels
    length: float  # of a piece, in pixels; 0 if the courses have no cross joints
    jitter: float  # how far a joint strays from even spacing, as a share of the length


@dataclass(frozen=True)
class TraitOffset:
    """What one unit of a trait adds to the inputs of one inject layer, in standard deviations."""

    layer: int  # its index in the network
    noise: tuple[float, ...]
    pieces: tuple[float, ...] = ()  # to each brick's or plank's own random numbers


@dataclass(frozen=True)
class Trait:
    """A way in which a material varies by nature, such as rust against paint. Its value runs from -1 to 1."""

    name: str
    low: str = ""  # what -1 looks like, in a word or two
    high: str = ""
    wear: int = 0  # the end, -1 or 1, that looks older or dirtier; 0 if neither does
    reach: tuple[float, float] = (1.0, 1.0)  # units of its direction at -1 and at 1
    offsets: tuple[TraitOffset, ...] = field(default=(), repr=False)  # a generator's direction
    per_piece: bool = False  # whether a brick or a plank takes one value, from its centre
    features: tuple[float, ...] = field(default=(), repr=False)  # a scan's direction in its plan's features
    tint: tuple[float, float, float] = field(default=(0.0, 0.0, 0.0), repr=False)  # a scan's RGB gain at 1

    def flipped(self) -> "Trait":
        """A generator's trait with its direction reversed. Its words stay."""
        offsets = tuple(
            TraitOffset(one.layer, _negated(one.noise), _negated(one.pieces)) for one in self.offsets
        )
        return replace(self, reach=(self.reach[1], self.reach[0]), offsets=offsets)

    def moves(self, layer: int) -> bool:
        """Whether it offsets the inputs of the layer at that index."""
        return any(offset.layer == layer for offset in self.offsets)


def _negated(values: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(0.0 - value for value in values)


@dataclass(frozen=True)
class Tiles:
    """TileGAN's bank. The model's `network` is the paper's G_B; values are in the maps' 0..1."""

    encoder: Network  # G_A, whose codes are a tile's level in each guided channel and its two slopes
    count: int
    clusters: int
    smoothing: float  # the sigma, in pixels, of the guide that lies under the generated detail
    spread: float  # of that detail, as a descriptor shows it
    span: tuple[float, float] = (0.0, 1.0)  # what black and white in a guide stand for
    heights: tuple[float, float] = (0.0, 0.0)  # metres at 0 and 1 of the height map
    relief: tuple[float, ...] = ()  # of what a sketch leaves out, at evenly spaced heights; none for colour
    level: float = 0.0  # the default width in metres of a model that keeps its real scale at any size; else 0
    climate: Climate | None = None  # which chooses the layers that cover its terrain
    mottle: tuple[tuple[float, ...], ...] = ()  # the colours that a painted map leaves out; each has a noise
    land: str = ""  # the name of the land in core/terrain/lands that it makes; older models have none

    @property
    def guided(self) -> int:
        """The leading channels that a guide controls: the colour, or else the height."""
        return self.encoder.codes - 2


@dataclass(frozen=True)
class Pattern:
    """What repeats in a scan. The array "scan.pattern" holds the plan's features over one repeat."""

    cells: tuple[int, int]  # of that table; stripes have a single row or column, with a cell for each pixel
    basis: tuple[
        tuple[float, float], tuple[float, float]
    ]  # a wave for each of its axes: (y, x) cycles a pixel
    exact: bool = True  # whether patches must meet its lines to the pixel; laid stones wander


@dataclass(frozen=True)
class Landmark:
    """A feature of a scan that the eye would recognise if it repeated."""

    y: int
    x: int
    radius: int
    cover: tuple[int, int] | None = None  # the offset of what can hide it; without one, patches avoid it


@dataclass(frozen=True)
class Layout:
    """The generator that guides a scan. Its weights are in the scan's file."""

    info: "ModelInfo"
    scale: float  # the plan's pixels for each of the generator's
    features: tuple[tuple[float, ...], ...]  # the plan's three, from its colour, its height if any, and 1


@dataclass(frozen=True)
class Scan:
    """A picture that is laid in patches. The arrays "scan.<map>" hold it, and "scan.plan" a small copy.

    Patches are chosen and cut on the plan. Its planes are three features, how high a pixel stands among
    its neighbours, and whether it is masked. Every length but the picture's own counts the plan's pixels.
    """

    shape: tuple[int, int]  # the picture's height and width
    step: int  # its pixels for each of the plan's
    tileable: bool
    pitch: tuple[int, int]  # from one patch to the next, down and across
    lap: tuple[int, int]  # how far they overlap
    turns: bool = False  # whether patches may be flipped and turned
    landmarks: tuple[Landmark, ...] = ()
    pattern: Pattern | None = None
    layout: Layout | None = None

    @property
    def plan_shape(self) -> tuple[int, int]:
        return self.shape[0] // self.step, self.shape[1] // self.step


@dataclass(frozen=True)
class ModelInfo:
    """Everything in a model file but its weights."""

    method: Method
    network: Network
    maps: tuple[str, ...]  # in the order of the network's channels
    exemplar_size: int  # the exemplar's longer side in pixels, which is the output's scale
    harmonics: tuple[tuple[int, int], ...] = ()  # each wave as whole multiples of the lattice basis
    courses: Courses | None = None
    looks: tuple[Look, ...] = ()
    estimated: tuple[str, ...] = ()  # maps that the exemplar lacked, and were inferred from colour
    relief: float = 0.0  # the height map's range from 0 to 1, in pixels
    metres: float = 0.0  # the exemplar's longer side in the world; 0 if unknown
    credit: str = ""
    command: str = ""  # that trained it
    steps: int = 0
    tiles: Tiles | None = None
    stages: tuple[tuple[NetworkLayer, ...], ...] = ()  # each doubles the resolution of what comes before it
    scan: Scan | None = None  # then the network has no layers
    traits: tuple[Trait, ...] = ()  # the strongest first
    grain: Literal["x", "y"] | None = None  # the picture's axis along which fibres or planks run
    category: Category = ""
    weights_of: str = ""  # the shipped model whose arrays it uses, in place of any of its own

    @property
    def details(self) -> tuple[int, ...]:
        """The levels of detail that it has, as multiples of the exemplar's resolution."""
        return tuple(1 << count for count in range(len(self.stages) + 1))

    @property
    def detail(self) -> int:
        """The highest level of detail that it has."""
        return self.details[-1]

    def network_at(self, detail: int) -> Network:
        """`network`, followed by as many stages as give that level."""
        stages = self.stages[: self.details.index(detail)]
        if not stages:
            return self.network
        return replace(self.network, layers=sum(stages, self.network.layers), picture=self.network.widths[-1])


@dataclass(frozen=True, eq=False)
class Model:
    """A generator or a scan. Get one from `load_model`, and give it to `Texture`."""

    name: str
    info: ModelInfo
    weights: dict[str, Array] = field(repr=False)

    def check_detail(self, detail: int) -> None:
        if detail != 1 and self.info.scan:
            raise TexganError(
                f"The model {self.name!r} is a scan, which has its picture's full resolution and no more. "
                "Leave the detail at 1."
            )
        if detail not in self.info.details:
            raise TexganError(
                f"The model {self.name!r} has no detail {detail}. "
                f"Choose from: {', '.join(map(str, self.info.details))}."
            )

    def lattice(self, code: Array) -> Array:
        """The pattern's two basis waves for a global code, as rows (y, x) in cycles per pixel.

        With global dimensions this is the MLP of PSGAN's section 3.1; without, only its bias.
        """
        basis = self.weights["lattice.basis"].astype(np.float64)
        if self.info.network.codes:
            hidden = self.weights["lattice.hidden.weight"] @ code + self.weights["lattice.hidden.bias"]
            basis = basis + (self.weights["lattice.out.weight"] @ np.maximum(hidden, 0)).reshape(2, 2)
        return basis


LATTICE_HIDDEN = 60


def weight_shapes(info: ModelInfo) -> dict[str, tuple[int, ...]]:
    """Every array that a model needs in order to run, besides a scan's pixels."""
    if info.scan:
        return weight_shapes(info.scan.layout.info) if info.scan.layout else {}
    network = info.network_at(info.detail)
    shapes = network.weight_shapes()
    if network.waves:
        shapes["lattice.basis"] = (2, 2)
    if network.waves and network.codes:
        shapes["lattice.hidden.weight"] = (LATTICE_HIDDEN, network.codes)
        shapes["lattice.hidden.bias"] = (LATTICE_HIDDEN,)
        shapes["lattice.out.weight"] = (4, LATTICE_HIDDEN)
    if tiles := info.tiles:
        shapes |= tiles.encoder.weight_shapes() | {
            "bank.codes": (tiles.count, tiles.encoder.codes),
            "bank.levels": (tiles.count, tiles.guided),
            "bank.descriptors": (tiles.count, TILE_SPOTS, TILE_SPOTS, tiles.guided + TILE_TRAITS),
            "bank.clusters": (tiles.count,),
            "bank.thumbnails": (tiles.clusters, THUMBNAIL, THUMBNAIL, 3),
        }
    return shapes


def can_guide(info: ModelInfo) -> bool:
    """Whether it can be a scan's layout."""
    return info.method in ("sgan", "psgan") and not info.looks and "color" in info.maps


def scan_shapes(info: ModelInfo) -> dict[str, tuple[int, ...]]:
    """A scan's arrays, which are of whole numbers. None for a generator."""
    if not (scan := info.scan):
        return {}
    shapes: dict[str, tuple[int, ...]] = {
        f"scan.{name}": (KINDS[name].channels, *scan.shape) for name in info.maps
    }
    shapes["scan.plan"] = (5, *scan.plan_shape)
    return shapes | ({"scan.pattern": (3, *scan.pattern.cells)} if scan.pattern else {})
