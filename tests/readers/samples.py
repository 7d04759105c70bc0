"""Land, a PBR set, and ways to write and read them."""

import warnings

import numpy as np
import rasterio
from rasterio.transform import Affine

from core.readers.exemplar import archives
from core.readers.exemplar.load import load_exemplar
from core.readers.exemplar.relief import slopes_of_height
from core.readers.exemplar.sources import find_sources
from core.readers.land import load_land

from ..making import clouds, save

_HILLS = clouds(320, 1, 9)[..., 0]
LAND = np.rint(350 + 2400 * (_HILLS - _HILLS.min()) / np.ptp(_HILLS))
CORNER = np.add.outer(np.arange(320), 2 * np.arange(320)) < 150

COLOUR = clouds(64)
HEIGHT, ROUGH, AO, METAL = (clouds(64, 1, 3, seed) for seed in (1, 2, 3, 4))
_up = np.dstack([slopes_of_height(12 * HEIGHT)[..., ::-1] * (-1, 1), np.ones((64, 64))])
GL = 0.5 + 0.5 * _up / np.linalg.norm(_up, axis=2, keepdims=True)
DX = GL * (1, -1, 1) + (0, 1, 0)


def geotiff(path, values, crs="EPSG:32632", grid=(25, 0, 4e5, 0, -25, 52e5), edit=None, **options):
    """Written by GDAL. `edit` is given the open dataset."""
    bands = np.moveaxis(np.atleast_3d(values), 2, 0)
    place = {"crs": crs, "transform": Affine(*grid)} if grid else {}
    shape = dict(zip(("count", "height", "width"), bands.shape, strict=True))
    options = {"driver": "GTiff", "dtype": bands.dtype.name} | shape | place | options
    with warnings.catch_warnings(action="ignore"), rasterio.open(path, "w", **options) as dataset:
        if edit:
            edit(dataset)
        dataset.write(bands)
    return path


def land_of(*paths, size=8192):
    """The land, its first sheet's metres, and all that was said."""
    lines = []
    with archives.unpacked(paths) as unpacked:
        land = load_land(unpacked, size, 0, None, lines.append)
    low, high = land.heights
    return land, low + (high - low) * land.sheets[0].picture[..., -1], " ".join(lines)


def write_set(folder, files):
    for name, values in files.items():
        save(folder / name, values)
    return folder


def exemplars_of(*paths, **options):
    """The exemplars, and all that was said."""
    lines = []
    with archives.unpacked(paths) as unpacked:
        found = [load_exemplar(s, 512, False, lines.append, **options) for s in find_sources(unpacked)]
    return found, " ".join(lines)


def likeness(first, second):
    return np.corrcoef(np.ravel(first), np.ravel(second))[0, 1]
