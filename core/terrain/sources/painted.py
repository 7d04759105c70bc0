"""A painted map in the painter's own colours. They become the land's, and thin lines and water stay whole."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...base.grids import shrunk
from ...base.plane import Window
from ...inference.source import Pending
from ..grid import Grid, ramp
from ..strokes import Stroke
from ..tilegan.sketch import checked_picture
from .source import GuideInput, Setup
from .tiles import PlainTiles

_MOST_SIDE = 2048  # a larger guide is shrunk
_OWN = (0.06, 0.12)  # a colour this near one of the land's stays, and one that far is replaced
_LEVELS = 32  # of each channel, in the table that maps colours
_THIN = (
    2,
    5,
)  # a line is up to twice as wide as the larger of these: in the guide's pixels, and in the map's
_CONTRAST = (0.08, 0.14)  # with its ground, from which a line begins to be drawn over the land
_GRAIN = (0.3, 0.08)  # of the land's texture that shows in a line, and in water


@dataclass(frozen=True)
class Palette:
    """The land's colour, like "#a6643a", for each of a painter's."""

    blue: str  # water
    green: str
    dark_green: str
    yellow: str
    brown: str
    red: str
    grey: str
    white: str
    black: str


# Shades that people paint with, in the order of the palette's fields.
_PAINTS = (
    ("#0000ff", "#2060d0", "#40a0e0", "#00ffff", "#103070", "#a0d0f0"),
    ("#00ff00", "#40b040", "#80c050", "#b0e080"),
    ("#006400", "#20702c"),
    ("#ffff00", "#e6d25a", "#f0e0a0", "#ffc020"),
    ("#8b4513", "#a07040", "#ff8000"),
    ("#ff0000", "#a02020", "#ff80a0", "#a020c0"),
    ("#606060", "#909090"),
    ("#ffffff", "#d0d0d0"),
    ("#000000", "#303030"),
)


def _rgb(colours: Sequence[str]) -> Array:
    return np.array([list(bytes.fromhex(colour[1:])) for colour in colours], np.float32) / 255


def recoloured(picture: Array, palette: Palette, own: Array) -> Array:
    """[rows, columns, 4]: the land's colours for `picture`, and the share of water. `own` [n, 3] stay."""
    cube = np.stack(np.meshgrid(*[np.linspace(0, 1, _LEVELS, dtype=np.float32)] * 3, indexing="ij"), -1)[
        ..., None, :
    ]
    targets = np.c_[_rgb(astuple(palette)), np.arange(len(_PAINTS)) == 0]
    # Shepard's interpolation between the paints.
    weights = (((cube - _rgb(sum(_PAINTS, ()))) ** 2).sum(-1) + 1e-3) ** -4.0
    table = weights @ targets.repeat([len(paints) for paints in _PAINTS], 0) / weights.sum(-1, keepdims=True)
    nearest = np.sqrt(((cube - np.concatenate([own, targets[:, :3]])) ** 2).sum(-1).min(-1))
    table = np.concatenate([table, ramp(nearest, *_OWN)[..., None]], -1).astype(np.float32)
    found = table[*np.rint(picture * (_LEVELS - 1)).astype(int).transpose(2, 0, 1)]
    share = found[..., 4:]
    return np.concatenate([picture + share * (found[..., :3] - picture), share * found[..., 3:4]], 2)


class PaintedMap(PlainTiles):
    """The tiles follow the painting without its lines, which are then drawn over what the decoder makes."""

    def __init__(self, setup: Setup, guide: GuideInput, strokes: Sequence[Stroke], palette: Palette) -> None:
        self._palette = palette
        self._overlay: tuple[Grid, Array] | None = None  # its opacity, its grain, its colour and the ground's
        super().__init__(setup, guide, strokes)

    def set_guide(self, guide: GuideInput) -> list[Window]:
        self._overlay = None
        super().set_guide(guide)
        return [self._setup.tile]

    def start(self, window: Window) -> Pending:
        collect, overlay = super().start(window), self._overlay
        if overlay is None:
            return collect

        def drawn() -> Array:
            land, fields = collect(), overlay[0].sampled(overlay[1], window, self._setup.shape)
            paint = fields[2:5] + fields[1] * (land - fields[5:])
            return land + ramp(fields[0], 0.15, 0.65) * (paint - land)

        return drawn

    def _picture(self, guide: GuideInput) -> Array:
        picture = checked_picture(super()._picture(guide), self._model).transpose(2, 0, 1)
        picture = shrunk(picture, min(-(-max(picture.shape) // _MOST_SIDE), *picture.shape[1:]))
        picture = np.broadcast_to(picture, (3, *picture.shape[1:]))
        grid = replace(self._grid, shape=picture.shape[1:], margin=0, mirrors=True)
        reach = max(_THIN[0], round(_THIN[1] * grid.shape[1] / self._setup.shape[1]))
        ground = np.stack([_without_lines(plane, grid, reach) for plane in picture])

        # A line's soft edge is a mixture of two paints, so each pixel takes the colour of the line's core.
        contrast = np.abs(picture - ground).max(0)
        strongest = grid.dilated(contrast, 1)
        lines = contrast / (strongest + 1e-6) * ramp(strongest, *_CONTRAST)
        cores = lines**8 + 1e-6
        paint = np.stack([grid.blurred(plane * cores, 1) for plane in picture]) / grid.blurred(cores, 1)

        both = np.concatenate([ground, paint.clip(0, 1)], 1).transpose(1, 2, 0)
        bank = self._bank
        own = np.array(
            [bank.levels[bank.clusters == cluster].mean(0) for cluster in np.unique(bank.clusters)]
        )
        ground, paint = np.split(recoloured(both, self._palette, own).transpose(2, 0, 1), 2, 1)
        opacity = np.maximum(lines, ground[3] * (1 - lines))
        grain = _GRAIN[0] + (_GRAIN[1] - _GRAIN[0]) * paint[3:]
        self._overlay = grid, np.concatenate([opacity[None], grain, paint[:3], ground[:3]]).astype(np.float32)
        return ground[:3].transpose(1, 2, 0)


def _without_lines(plane: Array, grid: Grid, reach: int) -> Array:
    """A morphological closing, which takes out dark lines, and then an opening, which takes out light
    ones.
    """
    closed = grid.eroded(grid.dilated(plane, reach), reach)
    return grid.dilated(grid.eroded(closed, reach), reach)
