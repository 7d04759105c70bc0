"""Which TIFFs are plain pictures for Pillow. It gives garbage for some of the others, with no error."""

import importlib.util
from pathlib import Path
from typing import Any

from . import pillow

_BITS, _COMPRESSION, _PLANAR, _EXTRA, _SAMPLE_FORMAT = 258, 259, 284, 338, 339
_STRIP_LENGTHS, _TILE_LENGTHS = 279, 325
_MAP_TAGS = {33550, 33922, 34264, 34735, 42112, 42113}  # GeoTIFF's, and GDAL's metadata and nodata
_COMPRESSIONS = {1, 2, 3, 4, 5, 6, 7, 8, 32773, 32946}  # none, fax, LZW, JPEG, deflate, PackBits
_UNSIGNED = 1


def needs_gdal(path: Path) -> bool:
    with path.open("rb") as file:
        order = file.read(2)
    if order not in (b"II", b"MM"):  # another format under this name
        return False
    try:
        with pillow.opened(path) as image:
            tags = dict(image.tag_v2)
            has_mask = pillow.has_mask(image)
    except (ValueError, OSError, SyntaxError):
        return True
    if has_mask or not _is_laid_out_plainly(tags, order):
        return True
    is_map = _MAP_TAGS & {*tags} or any(
        sidecar.exists() for sidecar in (path.with_suffix(".tfw"), Path(f"{path}.aux.xml"))
    )
    # Without rasterio, such a map's values are still right, and a guide needs no more than those.
    return bool(is_map and importlib.util.find_spec("rasterio"))


def _is_laid_out_plainly(tags: dict[int, Any], order: bytes) -> bool:
    bits = tags.get(_BITS, (1,))
    form = tags.get(_SAMPLE_FORMAT, (_UNSIGNED,))[0]
    if 0 in tags.get(_STRIP_LENGTHS, tags.get(_TILE_LENGTHS, ())):  # sparse
        return False
    if tags.get(_COMPRESSION, 1) not in _COMPRESSIONS:
        return False
    if form == _UNSIGNED and bits[0] <= 8:
        return tags.get(_PLANAR, 1) == 1 or _EXTRA not in tags
    if tags.get(_PLANAR, 1) != 1 and len(bits) > 1:
        return False
    if form == _UNSIGNED:
        return bits[0] == 16
    return order == b"II" and (form, bits) in ((2, (16,)), (2, (32,)), (3, (32,)))  # int16, int32, float32
