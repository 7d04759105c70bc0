"""GeoTIFF and ESRI's grids, and any TIFF that Pillow would misread, through rasterio."""

import base64
import glob
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ....base.arrays import Array
from ....base.errors import require
from ..raster import Raster, check_size, unpremultiplied
from .channels import height_channel
from .ground import gdal_errors, grid_unit, metres_in, pixel_of
from .headers import header_of

# Named, since other drivers follow a file's links to anywhere.
DRIVERS = {".tif": "GTiff", ".tiff": "GTiff", ".asc": "AAIGrid", ".bil": "EHdr", ".flt": "EHdr"}
SIDECARS = {".tfw", ".tifw", ".wld", ".prj", ".xml", ".hdr"}
_RGB = ("red", "green", "blue")


def is_header(path: Path) -> bool:
    """Whether a `.hdr` is a grid's, and no Radiance picture."""
    return any(path.with_suffix(suffix).exists() for suffix in (".bil", ".flt"))


def size(path: Path) -> tuple[int, int]:
    with _opened(path) as dataset:
        return dataset.height, dataset.width


def read(path: Path, colour: bool) -> Raster:
    with _opened(path) as dataset:
        check_size(path, dataset.height, dataset.width)
        if "complex" in dataset.dtypes[0]:
            raise ValueError("its numbers are complex")
        kinds = [kind.name for kind in dataset.colorinterp]
        bands = _bands(dataset, kinds)
        alphas = [band for band, kind in enumerate(kinds, 1) if kind == "alpha" and band not in bands][:1]
        values = np.moveaxis(dataset.read(bands), 0, 2)
        white = _white(dataset, values)
        void = _void(dataset, bands[0], values)
        alpha = _alpha(dataset.read(alphas[0]), white) if alphas else None
        if alpha is not None and header_of(path).premultiplied:
            values = unpremultiplied(values, alpha)
        if kinds[0] == "palette" and values.itemsize == 1:
            table = np.zeros((256, 3), np.uint8)
            for index, entry in dataset.colormap(1).items():
                table[index] = entry[:3]
            values, white = table[values[..., 0]], 255
        pixel, grid_notes = pixel_of(dataset)
        to_metres, unit_notes = _to_metres(dataset, bands)
        notes = (*grid_notes, *unit_notes)
        if dataset.count > len(bands) + len(alphas):
            notes += (f"has {dataset.count} bands, of which these are read: {', '.join(map(str, bands))}.",)
        raster = Raster(values, white, alpha, void, _is_linear(dataset, values), to_metres, pixel, notes)
        return _flipped(raster) if pixel and dataset.transform.e > 0 else raster


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    rasterio = require("rasterio", f"Reading {path.name}")
    options = {"GTIFF_REPORT_COMPD_CS": "YES", "GTIFF_IGNORE_READ_ERRORS": "NO"}
    if any(path.parent.glob(glob.escape(path.name) + ".[mM][sS][kK]")):  # GDAL opens it with any driver
        options["GDAL_DISABLE_READDIR_ON_OPEN"] = "EMPTY_DIR"
    try:
        with warnings.catch_warnings(), rasterio.Env(**options):
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(path.absolute(), driver=DRIVERS[path.suffix.lower()]) as dataset:
                yield dataset
    except gdal_errors() as error:
        raise ValueError(str(error.__cause__ or error)) from error


def _bands(dataset: Any, kinds: list[str]) -> list[int]:
    """Those that hold the picture or the heights, counted from 1."""
    names = [(name or "").lower() for name in dataset.descriptions]
    for labels in (names, kinds):
        if {*_RGB} <= {*labels}:
            return [labels.index(colour) + 1 for colour in _RGB]
    if name := height_channel(names):
        return [names.index(name) + 1]
    return [1, 2, 3] if dataset.count - kinds.count("alpha") >= 3 else [1]


def _white(dataset: Any, values: Array) -> float:
    if values.dtype.kind == "f":
        return 1
    bits = dataset.tags(1, "IMAGE_STRUCTURE").get("NBITS")
    return 2 ** int(bits) - 1 if bits else float(np.iinfo(values.dtype).max)


def _alpha(stored: Array, white: float) -> Array:
    """gdalwarp writes 255 for opaque in types that have room for more."""
    alpha = np.nan_to_num(stored.astype(np.float32))
    return (alpha / np.float32(255 if alpha.max() == 255 else white)).clip(0, 1)


def _void(dataset: Any, band: int, values: Array) -> Array | None:
    flags = {flag.name for flag in dataset.mask_flag_enums[band - 1]}
    if flags == {"per_dataset"}:
        return dataset.read_masks(band) == 0
    mark = dataset.nodatavals[band - 1]
    if mark is None:
        return None
    with np.errstate(over="ignore"):
        mark = values.dtype.type(mark) if values.dtype.kind == "f" else mark
    return np.asarray((np.isnan(values) if np.isnan(mark) else values == mark).all(2))


def _to_metres(dataset: Any, bands: list[int]) -> tuple[tuple[float, float] | None, tuple[str, ...]]:
    """None if nothing says that the values are heights."""
    gain, offset, unit = (each[bands[0] - 1] for each in (dataset.scales, dataset.offsets, dataset.units))
    metres = metres_in(unit)
    notes = []
    if not metres and len(bands) == 1 and dataset.dtypes[0] != "uint8" and grid_unit(dataset.crs) != 1:
        metres = grid_unit(dataset.crs)
        notes.append(f"gives no unit for its heights, so they are taken in the grid's ({metres:.4g} m).")
    if len(bands) > 1 or (not metres and (gain, offset) == (1, 0) and dataset.driver == "GTiff"):
        return None, ()
    return (gain * (metres or 1), offset * (metres or 1)), tuple(notes)


def _is_linear(dataset: Any, values: Array) -> bool:
    """Painting programs keep floats as linear light, and say so in the profile's name."""
    profile = base64.b64decode(dataset.tags(ns="COLOR_PROFILE").get("SOURCE_ICC_PROFILE", ""))
    return values.dtype.kind == "f" and bool(re.search(rb"(?i)linear|-g10", profile.replace(b"\0", b"")))


def _flipped(raster: Raster) -> Raster:
    """With north at the top, for a grid that starts in the south."""
    alpha, void = (None if plane is None else plane[::-1] for plane in (raster.alpha, raster.void))
    return replace(raster, values=raster.values[::-1], alpha=alpha, void=void)
