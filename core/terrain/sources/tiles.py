"""TileGAN as a height source: guide -> tiles -> latent field -> decoder."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from ...base.arrays import Array
from ...base.plane import Window
from ...inference.backends.base import Program
from ...inference.backends.choose import choose_decoder
from ...inference.source import NetworkSource, Pending, Resampled
from ...inference.surface import native_extent
from ...model.model import TILE_CELLS, Model
from ..grid import Grid, Shape
from ..scale.pyramid import STAGE_REACH, Decoders, Pyramid, traced_share
from ..scale.surveying import HeightScale, grid_for, scaled_to
from ..stage import Survey
from ..strokes import Stroke, apply_stroke
from ..tilegan.bank import Bank, TileMaker
from ..tilegan.changes import changed_sites, halo
from ..tilegan.field import SOFTENING, TerrainField
from ..tilegan.guide import Guide
from ..tilegan.mrf import TileChooser
from ..tilegan.roughen import MOST_SHIFT
from ..tilegan.sketch import guide_values, random_values, read_guide
from ..tilegan.tiling import Key, Tiling
from .source import GuideInput, HeightSource, Setup

Invent = Callable[[int, Shape, tuple[bool, bool]], Array]
"""Makes a random guide in 0..1 from a seed, the extent in the model's pixels, and the wrapped axes."""

_TRACED_FINENESS = 4  # how many times finer a guide is kept when its small forms are to show


class ScaledTiles(HeightSource):
    """For a model of real scale: the width says how much land there is, and the size how sharp it is."""

    def __init__(
        self, setup: Setup, guide: GuideInput, strokes: Sequence[Stroke], invent: Invent | None = None
    ) -> None:
        options, measures = setup.options, setup.measures
        self._setup = setup
        self._invent = invent
        self._model = self._scaled_model()
        self._bank = Bank.of(self._model)
        pitch = TILE_CELLS * self._model.info.network.stride
        self._extent = native_extent(measures.native, pitch, setup.wrap)
        self._ratios = (self._extent[0] / setup.shape[0], self._extent[1] / setup.shape[1])
        self._grid = self._make_grid()
        self._is_guided = guide is not None
        self._survey: Survey | None = None
        self._was_surveyed = False
        self._strokes = tuple(strokes)
        notify = cache(setup.notify)  # each note once, though there are several decoders
        choose = partial(
            choose_decoder, backend=setup.backend, device=setup.device, notify=notify, pixels=setup.tile.area
        )
        self._decoders = Decoders(self._model, choose, measures.real)
        chooser = TileChooser(
            self._bank, self._guide(guide), pitch, setup.seed, self._tile_follow(), options.rounds
        )
        # The survey's tiles must not depend on the back end.
        maker = TileMaker(
            self._bank, self._model, "numpy" if options.drain or setup.covered else setup.backend
        )
        self._use(TerrainField(self._model.info.network, stroked(Tiling(chooser), self._strokes), maker))
        self._scale = self._height_scale()

    @property
    def grid(self) -> Grid:
        return self._grid

    @property
    def label(self) -> str:
        return self._pyramid.decoder_for(self._setup.shape).label

    @property
    def chunk(self) -> int:
        return self._pyramid.decoder_for(self._setup.shape).chunk

    @property
    def on_card(self) -> bool:
        return self._pyramid.decoder_for(self._setup.shape).on_card

    def start(self, window: Window) -> Pending:
        self._survey_first()
        heights = self._pyramid.on(window, self._setup.shape)[None]
        return lambda: heights

    def metres(self, values: Array) -> Array:
        return self._scale.metres(values)

    def heights_on(self, window: Window, shape: Shape) -> Array:
        return self.metres(self._pyramid.pinned().on(window, shape))

    def survey(self) -> Survey:
        self._survey = self._survey or self._surveyed()
        return self._survey

    def has_survey(self, survey: Survey) -> bool:
        return survey is self._survey

    def cluster_shares(self, window: Window) -> Array:
        rows, columns = window.centres(1)
        return self.field.cluster_shares(rows * self._ratios[0], columns * self._ratios[1])

    def set_strokes(self, strokes: Sequence[Stroke]) -> list[Window]:
        old, new = (
            [item for item in enumerate(some) if item[1].edits_tiles] for some in (self._strokes, strokes)
        )
        tiling, changed = self.field.tiling, []
        if new[: len(old)] != old:
            changed = self._change_to(stroked(replace(tiling, edited={}), strokes), set(), [])
        elif new != old:
            changed = self._change_to(stroked(tiling, strokes, new[len(old)][0]), set(), [])
        self._strokes = tuple(strokes)
        return changed

    def set_guide(self, guide: GuideInput) -> list[Window]:
        old = self.field.tiling
        chooser = replace(old.chooser, guide=self._guide(guide))
        pitch = chooser.pitch
        self._is_guided = guide is not None
        box = chooser.guide.changed_from(old.chooser.guide, max(self._bank.info.smoothing, pitch / 5))
        if box is None:
            return []
        box = box.grown(MOST_SHIFT + pitch)
        sites = Window(box.top // pitch, box.left // pitch, box.height // pitch + 2, box.width // pitch + 2)
        stale = old.keys_in(sites.grown(old.reach))
        # Blocks far outside the tile show the guide's mirror images, and are not kept.
        inside = old.keys_in(Window(0, 0, *(pixels // pitch + 1 for pixels in self._extent)).grown(4))
        fresh = Tiling(chooser, {key: old.chosen[key] for key in inside - stale if key in old.chosen})
        changed = self._change_to(stroked(fresh, self._strokes), stale, [box])
        self._scale = self._height_scale()
        return [self._setup.tile] if self._setup.measures.relief else changed

    def _scaled_model(self) -> Model:
        return scaled_to(self._setup.model, self._setup.measures, traced_share(self._setup.options.follow))

    def _make_grid(self) -> Grid:
        return grid_for(self._extent, self._setup.measures, self._setup.wraps)

    def _tile_follow(self) -> float:
        return self._setup.options.follow

    def _height_scale(self) -> HeightScale:
        return HeightScale.of(self._pyramid, self._setup.measures)

    def _make_pyramid(self) -> Pyramid:
        (low, high), info = self._bank.info.heights, self._model.info
        return Pyramid(self._decoders, self.field, (high - low) * info.exemplar_size / (info.metres or 1))

    def _use(self, field: TerrainField) -> None:
        self.field = field
        self._pyramid = self._make_pyramid()
        self._survey = None

    def _survey_first(self) -> None:
        """The pyramid keeps what it decodes for the survey, and the windows then only copy it."""
        if (self._setup.options.drain or self._setup.covered) and not self._was_surveyed:
            self.survey()

    def _surveyed(self) -> Survey:
        grid, options = self._grid, self._setup.options
        self._was_surveyed = True
        heights = self.metres(self._pyramid.on(grid.cells, grid.shape, survey=True))
        has_lakes = options.drain and self._is_guided and self._bank.info.guided == 1
        sketch = self.metres(self._pyramid.sketched(grid.cells, grid.shape)) if has_lakes else None
        oversampled = grid.shape[1] > self._extent[1]
        return Survey(
            grid, heights, sketch, self._setup.measures.span, options, self._setup.seed, oversampled
        )

    def _picture(self, guide: GuideInput) -> Array:
        if isinstance(guide, Path | str):
            return read_guide(Path(guide).expanduser(), self._model, self._setup.notify)
        if guide is not None:
            return guide
        assert self._invent is not None
        return self._invent(self._setup.seed, self._extent, self._setup.wraps)

    def _guide(self, guide: GuideInput) -> Guide:
        setup, extent = self._setup, self._extent
        if guide is None and not self._invent:
            return Guide(random_values(self._bank, setup.seed, extent), extent, setup.wraps)
        fineness = _TRACED_FINENESS if setup.measures.real and traced_share(setup.options.follow) else 1
        values = guide_values(self._picture(guide), self._model, (extent[0] * fineness, extent[1] * fineness))
        return Guide(values, extent, setup.wraps)

    def _change_to(self, tiling: Tiling, stale: set[Key], boxes: list[Window]) -> list[Window]:
        before, pitch, network = self.field.tiling, tiling.chooser.pitch, self.field.network
        for sites in changed_sites(before, tiling, {*before.edited, *tiling.edited, *stale}):
            boxes.append(sites.scaled(pitch).grown(pitch // 2))  # as far as its level and its tile reach
        self._use(replace(self.field, tiling=tiling))
        reach = halo(network) + SOFTENING * network.stride + STAGE_REACH * self._setup.measures.real
        return [Resampled(self, self._ratios).reached(box.grown(reach)) for box in boxes]


class PlainTiles(ScaledTiles):
    """For a model without real scale: a pixel of the map is a pixel of its data."""

    def __init__(self, setup: Setup, guide: GuideInput, strokes: Sequence[Stroke]) -> None:
        super().__init__(setup, guide, strokes)
        program = Program.whole(self._model.info.network, self._model.weights)
        self._network = NetworkSource(
            program, self.field, setup.backend, setup.device, setup.notify, setup.tile.area
        )

    @property
    def label(self) -> str:
        return self._network.label

    @property
    def chunk(self) -> int:
        return self._network.chunk

    @property
    def on_card(self) -> bool:
        return self._network.on_card

    def fall_back(self) -> bool:
        return self._network.fall_back()

    def start(self, window: Window) -> Pending:
        self._survey_first()
        if self._model.info.maps == ("height",) and self._pyramid.holds(window, self._setup.shape):
            return super().start(window)
        self._network.field = self.field
        return Resampled(self._network, self._ratios).start(window)


def stroked(tiling: Tiling, strokes: Sequence[Stroke], first: int = 0) -> Tiling:
    for number in range(first, len(strokes)):
        if strokes[number].edits_tiles:
            tiling = apply_stroke(tiling, strokes[number], number)
    return tiling
