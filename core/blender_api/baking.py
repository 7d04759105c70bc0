"""What the add-on uses of the engine to bake to UVs, and to remove repeats."""

from ..baking.raster import affine_maps, fragments
from ..baking.repeats import working_shape
from ..baking.unique import Charts, Tile, map_path
from ..base.grids import enlarged, smoothed
from ..readers.exemplar.filters import fill_holes, is_tileable

__all__ = [
    "Charts",
    "Tile",
    "affine_maps",
    "enlarged",
    "fill_holes",
    "fragments",
    "is_tileable",
    "map_path",
    "smoothed",
    "working_shape",
]
