"""What a map's grid and units come to in metres on the ground."""

import math
import re
from typing import Any

import numpy as np

from ....base.errors import require
from ..raster import Pixel

_METRES_PER_DEGREE = 111_195
_TRUE_ENOUGH = 0.01  # UTM and national grids are this near to the ground, and keep their round numbers
_FIGURE = ("datum", "ellps", "a", "b", "rf", "f", "R")  # PROJ's names for the shape of a planet
_UNITS = {
    r"m|met(er|re)s?": 1.0,
    r"dm|decimet(er|re)s?": 0.1,
    r"cm|centimet(er|re)s?": 0.01,
    r"mm|millimet(er|re)s?": 0.001,
    r"km|kilomet(er|re)s?": 1000.0,
    r"us(survey)?(ft|foot|feet)|(ft|foot|feet)us": 1200 / 3937,
    r"(international)?(ft|foot|feet)(international)?": 0.3048,
}


def gdal_errors() -> tuple[type[Exception], ...]:
    """rasterio wraps only some of GDAL's errors in its own."""
    own, bare = (require(f"rasterio.{part}", "Reading a map") for part in ("errors", "_err"))
    return own.RasterioError, own.CRSError, bare.CPLE_BaseError


def metres_in(unit: str | None) -> float | None:
    letters = re.sub(r"[^a-z]", "", (unit or "").lower())
    return next((metres for names, metres in _UNITS.items() if re.fullmatch(names, letters)), None)


def pixel_of_degrees(down: float, across: float, latitude: float) -> Pixel:
    narrowing = max(0.01, math.cos(math.radians(latitude)))
    return _METRES_PER_DEGREE * down, _METRES_PER_DEGREE * across * narrowing


def grid_unit(crs: Any) -> float:
    """Metres in one unit of a grid that is not in degrees."""
    return 1.0 if not crs or crs.is_geographic else float(crs.units_factor[1])


def pixel_of(dataset: Any) -> tuple[Pixel | None, tuple[str, ...]]:
    """A pixel's size at the middle of a rasterio dataset, and notes on what had to be assumed."""
    grid, crs = dataset.transform, dataset.crs
    down, across = math.hypot(grid.b, grid.e), math.hypot(grid.a, grid.d)
    if grid.is_identity or not 0 < down * across < math.inf:
        return None, ()
    x, y = _place(grid, dataset.height / 2, dataset.width / 2)
    if not crs:
        in_degrees = abs(x) <= 360 and abs(y) <= 90 and _is_angle(down)
        note = f"names no projection, so its grid is taken to be in {'degrees' if in_degrees else 'metres'}."
        return pixel_of_degrees(down, across, y) if in_degrees else (down, across), (note,)
    measured = _measured(dataset) if crs.is_geographic or crs.is_projected else None
    if crs.is_geographic:
        return measured or pixel_of_degrees(down, across, y), ()
    nominal = (down * grid_unit(crs), across * grid_unit(crs))
    return measured if measured and not np.allclose(measured, nominal, _TRUE_ENOUGH, 0) else nominal, ()


def _place(grid: Any, row: float, column: float) -> tuple[float, float]:
    return grid.a * column + grid.b * row + grid.c, grid.d * column + grid.e * row + grid.f


def _is_angle(step: float) -> bool:
    """Surveys have whole centimetres, and the world's grids have fractions of a degree."""
    return step < 0.01 or (step < 0.2 and not math.isclose(100 * step, round(100 * step)))


def _measured(dataset: Any) -> Pixel | None:
    """The distances in space between the middle pixel's edges, which hold for any projection and planet."""
    warp, crs = (require(f"rasterio.{part}", "Reading a map") for part in ("warp", "crs"))
    column, row = dataset.width / 2, dataset.height / 2
    edges = [(row - 0.5, column), (row + 0.5, column), (row, column - 0.5), (row, column + 0.5)]
    xs, ys = zip(*(_place(dataset.transform, *edge) for edge in edges), strict=True)
    try:
        terms = dataset.crs.to_dict()
        flat = crs.CRS.from_dict(
            {key: value for key, value in terms.items() if not key.startswith(("v", "geoid"))}
        )
        figure = {key: terms[key] for key in _FIGURE if key in terms}
        if terms.get("nadgrids") == "@null":  # Web Mercator's sphere only stands in for the Earth
            flat, figure = dataset.crs, {"datum": "WGS84"}
        space = crs.CRS.from_dict({"proj": "geocent"} | figure)
        north, south, west, east = zip(*warp.transform(flat, space, xs, ys, [0] * 4), strict=True)
    except gdal_errors():  # the map lies outside its own projection
        return None
    down, across = math.dist(north, south), math.dist(west, east)
    return (down, across) if 0 < down * across < math.inf else None
