"""The lands, and which of them a model makes."""

from collections.abc import Sequence

from ...base.errors import unknown
from ...model.model import ModelInfo
from ..layers.layers import Layer, combined
from ..scale.measures import Measures, sketch_measures, tile_measures
from .climates import climate_land
from .land import Land
from .named import LANDS

__all__ = ["Land", "land_of", "layers_of", "measures_of"]


def land_of(info: ModelInfo) -> Land:
    assert info.tiles is not None
    if info.tiles.land and info.tiles.land not in LANDS:
        raise unknown("land", info.tiles.land, LANDS)
    return LANDS[info.tiles.land] if info.tiles.land else climate_land(info.tiles)


def layers_of(info: ModelInfo, own: Sequence[Layer] = ()) -> tuple[Layer, ...]:
    """The land's layers with the user's `own` changes. Each has a name and a whole rule."""
    return combined(land_of(info).layers, own)


def measures_of(
    info: ModelInfo,
    size: tuple[int, int],
    metres: float,
    relief: float,
    wrap: str,
    guide_heights: tuple[float, float] | None = None,
    guide_pixels: int = 0,
) -> Measures:
    """`metres` and `relief` are 0 for the land's own.

    A real place has `guide_heights`, and its pixels across.
    """
    if sizing := land_of(info).sizing:
        return sketch_measures(info, sizing, size, metres, relief, guide_heights, guide_pixels)
    return tile_measures(info, size, metres, relief, wrap)
