"""A land is data: a height source, the stages that shape its heights, its water, and its layers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from ...base.arrays import Array
from ...base.errors import TexganError
from ..layers.layers import Layer
from ..options import EROSION, RIVERS, TerrainOptions
from ..scale.measures import MOST_RELIEF, Measures, Sizing
from ..sources.source import GuideInput, HeightSource, Setup
from ..stage import Stage, Survey, Water
from ..strokes import Stroke

_SKETCHED_ONLY = ("erosion", "rivers", "snow_line", "tree_line", "guide_heights")


@dataclass(frozen=True)
class Line:
    """A default snow line or tree line."""

    share: float  # of the relief
    least: float = 0.0  # metres above the lowest land, so that a small hill gets no snow
    real: float = 0.0  # metres above sea level, in a real place

    def metres(self, measures: Measures) -> float:
        bottom, top = measures.span
        return self.real if measures.true_heights else bottom + max(self.least, self.share * (top - bottom))


@dataclass(frozen=True, eq=False)
class Land:
    name: str
    source: Callable[[Setup, GuideInput, Sequence[Stroke]], HeightSource]
    stages: tuple[Stage, ...]
    water: Callable[
        [Survey, Array, Sequence[tuple[int, int]]], Water
    ]  # of sculpted heights and their springs
    layers: tuple[Layer, ...]  # in the order of LAYER_ROLES
    snow_line: Line
    tree_line: Line
    plants: Mapping[str, float] = field(
        default_factory=dict
    )  # how well each kind of scatter suits it, 0 to 1
    sizing: Sizing | None = None  # for a land whose sketch decides the large forms
    sea: float | None = None  # its default level
    cliffs: tuple[float, float] | None = (
        None  # the slopes between which scree begins to fall; else its steepest
    )

    @property
    def sketched(self) -> bool:
        """Whether it keeps to its sketch and to a real place, grades its roads, and has a surface of
        water.
        """
        return self.sizing is not None

    def check(self, model: str, options: TerrainOptions) -> None:
        for name in () if self.sketched else _SKETCHED_ONLY:
            if getattr(options, name) is not None:
                raise TexganError(
                    f"The model {model!r} has no option {name}. "
                    "Leave it out, or choose alpine_2, hills, island or mesas."
                )

    def completed(self, options: TerrainOptions, measures: Measures) -> TerrainOptions:
        """`options` with this land's defaults in place of None. A default line gives way to a given one."""
        snow, trees = options.snow_line, options.tree_line
        if snow is None:
            snow = max(self.snow_line.metres(measures), trees or measures.heights[0])
        return replace(
            options,
            sea=self.sea if options.sea is None else options.sea,
            drain=measures.real if options.drain is None else options.drain,
            erosion=EROSION if options.erosion is None else options.erosion,
            rivers=RIVERS if options.rivers is None else options.rivers,
            snow_line=min(snow, MOST_RELIEF),
            tree_line=min(self.tree_line.metres(measures), snow, MOST_RELIEF) if trees is None else trees,
        )
