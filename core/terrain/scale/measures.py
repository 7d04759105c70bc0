"""A terrain's measures in metres, which follow from the model and the options alone."""

from dataclasses import dataclass

from ...base.arrays import Array
from ...base.errors import TexganError
from ...model.model import TILE_CELLS, ModelInfo

MOST_RELIEF = 100_000
_MOST_PIXELS = 1 << 24  # of the model's own, across a level
_LEAST_PIXELS = 4
_MOST_STEEPNESS = 5  # relief over width; past it the land is needles
# A guide spans all of the exemplar's heights over this many of its pixels, and a narrower one this power
# of its share. Squares cut from the Pyrenees, St Helens and the Green River grow about so.
_WHOLE_RELIEF_PIXELS, _RELIEF_GROWTH = 1040, 0.6
_BELOW, _ABOVE = 0.08, 0.15  # room in the height map for rivers and sculpting, as shares of the relief
_FORMS = 2.5  # how far the generator's own forms reach past the guide, in units of their spread


@dataclass(frozen=True)
class Measures:
    size: tuple[int, int]  # width and height of the maps, in pixels
    pixel: float  # metres
    native: tuple[int, int]  # width and height in the model's own pixels, before a wrapped side is rounded
    heights: tuple[float, float]  # metres at 0 and 1 of the height map
    span: tuple[float, float]  # about the lowest and the highest point, in metres
    guided: tuple[float, float]  # what a guide's black and white are in the model's units
    real: bool  # whether the width says how much land there is, and the size only how sharp it is
    relief: float  # that was asked for, or 0

    def altitude(self, height: Array) -> Array:
        """The height map's values, from 0 at the lowest land to 1 at the highest."""
        bottom, top = (
            (metres - self.heights[0]) / (self.heights[1] - self.heights[0]) for metres in self.span
        )
        return ((height - bottom) / max(top - bottom, 1e-6)).clip(0, 1)

    @property
    def metres(self) -> tuple[float, float]:
        """Its width and its length."""
        return self.size[0] * self.pixel, self.size[1] * self.pixel


def measures_of(info: ModelInfo, size: tuple[int, int], metres: float, relief: float, wrap: str) -> Measures:
    """`metres` is the width, and `relief` is from the lowest point to the highest; 0 is the model's."""
    tiles = info.tiles
    assert tiles is not None
    own, (low, high) = info.metres / info.exemplar_size, tiles.heights
    pixel, native, guided = (metres or tiles.level) / size[0] or own or 1.0, size, tiles.span
    heights, span = tiles.heights, (low + (high - low) * guided[0], low + (high - low) * guided[1])
    if tiles.level:
        if not _LEAST_PIXELS <= min(size) * pixel / own <= max(size) * pixel / own <= _MOST_PIXELS:
            raise TexganError(
                f"A terrain of {size[0] * pixel:.6g} x {size[1] * pixel:.6g} m is out of this model's range. "
                f"Give sides of {_LEAST_PIXELS * own:.3g} m to {_MOST_PIXELS * own / 1000:.0f} km."
            )
        native = (round(size[0] * pixel / own), round(size[1] * pixel / own))
        share = min(1.0, max(native) / _WHOLE_RELIEF_PIXELS) ** _RELIEF_GROWTH
        middle, half = (guided[0] + guided[1]) / 2, share * (guided[1] - guided[0]) / 2
        guided, top = (middle - half, middle + half), 2 * half * (high - low)
        # A wrapped side is at least one tile, which is shrunk to fit, and its heights with it.
        pitch = TILE_CELLS * info.network.stride
        shrink = min([1.0] + [side / pitch for side, axis in zip(native, "xy", strict=True) if axis in wrap])
        forms = _FORMS * max(tiles.relief, default=0) * (high - low)
        heights = (-shrink * (_BELOW * top + forms), shrink * ((1 + _ABOVE) * top + forms))
        span = (0.0, shrink * top)
    if relief:
        if "height" not in info.maps:
            raise TexganError("This model makes no heights, so it has no relief. Leave it out.")
        if relief > _MOST_STEEPNESS * max(size) * pixel:
            raise TexganError(
                f"A relief of {relief:g} m on a terrain {max(size) * pixel:g} m across would be needles. "
                "Give less relief or more width; both are in metres."
            )
        heights, span = (-_BELOW * relief, (1 + _ABOVE) * relief), (0.0, relief)
    return Measures(size, pixel, native, heights, span, guided, bool(tiles.level), relief)
