"""The live editor: edits show at once as drafts, and the water settles afterwards."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from ..base.errors import TexganError
from ..base.plane import Window
from .ground import Ground, solve
from .lands.land import Land
from .layers.cover import Cover
from .layers.layers import Layer
from .sculpt.roads import GRADE
from .sources.source import GuideInput, Setup
from .strokes import Stroke, check_strokes
from .tilegan.changes import folded, merged


class Editor:
    """Holds the parts of a terrain that edits replace. Each edit returns the windows that it has changed.

    `covered` says that some map shows water or layers.
    """

    def __init__(
        self,
        land: Land,
        setup: Setup,
        guide: GuideInput,
        strokes: Sequence[Stroke],
        cover: Cover,
        covered: bool,
    ) -> None:
        self._land = land
        self._setup = setup
        self._covered = covered
        self._strokes = self._checked(strokes)
        self._ground: Ground | None = None
        self.source = land.source(setup, guide, self._strokes)
        self.cover = cover.with_strokes(self._strokes, self.source.grid)

    @property
    def ground(self) -> Ground:
        self._ground = self._ground or self.settling()()
        return self._ground

    @property
    def needs_ground(self) -> bool:
        """Whether the maps show more than the source's own heights."""
        return bool(self._setup.options.drain or self._covered or self._land.sketched or self._shaping)

    def draft_strokes(self, strokes: Sequence[Stroke]) -> list[Window]:
        """Replace the strokes without solving the drainage again."""
        strokes = self._checked(strokes)
        changed = self.source.set_strokes(strokes)
        shaping = tuple(stroke for stroke in strokes if stroke.sculpts)
        if shaping != self._shaping:
            before = self.ground
            self._ground = before.with_strokes(shaping)
            changed += self._ground.changed_from(before, self._setup.shape)
        cover, self.cover = self.cover, self.cover.with_strokes(strokes, self.source.grid)
        if self._covered:
            changed += self.cover.changed_from(cover, self._setup.shape)
        self._strokes = strokes
        return self._on_tile(changed)

    def draft_guide(self, guide: GuideInput) -> list[Window]:
        """Replace the guide without solving the drainage again."""
        return self._on_tile(self.source.set_guide(guide))

    def set_layers(self, layers: tuple[Layer, ...]) -> list[Window]:
        """`layers` are complete, as `layers_of` returns them."""
        old, self.cover = self.cover.layers, self.cover.with_layers(layers)
        return [self._setup.tile] if self._covered and layers != old else []

    @property
    def is_settled(self) -> bool:
        return not self._ground or (self.source.has_survey(self._ground.survey) and not self._ground.is_stale)

    def settling(self) -> Callable[[], Ground]:
        """The work that solves the drainage after drafts, for any thread. `adopt` takes its result."""
        return partial(solve, self._land, self.source.survey(), self._shaping, self._covered, self._ground)

    def adopt(self, ground: Ground) -> list[Window]:
        """Use `ground`, unless the edits have moved on while it was solved."""
        if not self.source.has_survey(ground.survey) or ground.strokes != self._shaping:
            return []
        self._ground = ground
        return [self._setup.tile]

    def settle(self, changed: list[Window]) -> list[Window]:
        """Finish the drafts that have `changed` those windows, on this thread."""
        return changed if self.is_settled else self.adopt(self.settling()())

    @property
    def _shaping(self) -> tuple[Stroke, ...]:
        return tuple(stroke for stroke in self._strokes if stroke.sculpts)

    def _on_tile(self, windows: list[Window]) -> list[Window]:
        """Each is grown by the pixel that slopes reach."""
        tile, wraps = self._setup.tile, self._setup.wraps
        return merged(part for window in windows for part in folded(window.grown(1), tile, wraps))

    def _checked(self, strokes: Sequence[Stroke]) -> tuple[Stroke, ...]:
        check_strokes(strokes)
        model, checked = self._setup.model, []
        for stroke in strokes:
            if not stroke.edits_tiles and "height" not in model.info.maps:
                raise TexganError(
                    f"The model {model.name!r} makes no heights for the tool {stroke.tool}. "
                    "Use another tool, or choose a model such as hills."
                )
            if stroke.grade and not self._land.sketched:
                raise TexganError(
                    f"The roads of {model.name!r} have no greatest grade. "
                    "Leave the grade out, or choose alpine_2, hills, island or mesas."
                )
            graded = self._land.sketched and stroke.tool == "road"
            checked.append(replace(stroke, grade=stroke.grade or GRADE) if graded else stroke)
        return tuple(stroke.on_width(self._setup.measures.metres[0]) for stroke in checked)
