"""Heights that web maps spread over the three bytes of a colour."""

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from .raster import Raster


@dataclass(frozen=True)
class Encoding:
    name: str
    to_metres: tuple[float, float]  # the gain and the offset of 65536 R + 256 G + B
    reds: tuple[int, int]  # from the deepest sea to the highest peak
    level_reds: tuple[int, int]  # of land, which alone is level enough to have one red throughout


_ENCODINGS = (
    Encoding("Terrarium", (1 / 256, -32768), (84, 163), (127, 150)),
    Encoding("Terrain-RGB", (0.1, -10000), (0, 2), (1, 2)),
)


def decoded(raster: Raster, name: str) -> Raster | None:
    """The heights, if the file `name` is in one of the encodings."""
    if raster.values.dtype != np.uint8 or raster.values.shape[2] != 3:
        return None
    step = len(raster.values) // 256 + 1
    rows = raster.values[::step].astype(np.int32)
    seen = np.ones(rows.shape[:2], bool) if raster.alpha is None else raster.alpha[::step] > 0.5
    seen &= rows.any(2)
    for encoding in _ENCODINGS if seen.any() else ():
        least = rows[seen, 0].min()
        most = rows[seen, 0].max()
        named = encoding.name.lower().replace("-", "") in "".join(filter(str.isalpha, name.lower()))
        if encoding.reds[0] <= least <= most <= encoding.reds[1] and (named or _counts(rows, seen, encoding)):
            code = raster.values @ np.array([65536, 256, 1], np.int32)
            void = (code == 0) | (False if raster.void is None else raster.void)
            notes = (*raster.notes, f"{name} holds heights in the {encoding.name} encoding.")
            return replace(
                raster, values=code[..., None], void=void, to_metres=encoding.to_metres, notes=notes
            )
    return None


def _counts(rows: Array, seen: Array, encoding: Encoding) -> bool:
    """Whether the bytes are digits: where one goes up by 1, the next falls back. In a photo it rises too."""
    steps = np.diff(rows, axis=1)[seen[:, 1:] & seen[:, :-1]]
    red, green, blue = steps.T
    if red.any():
        return _carries(red, green)
    level = encoding.level_reds[0] <= rows[seen, 0].max() <= encoding.level_reds[1]
    if not level or not green.any():
        return False
    # Whole metres leave Terrarium's blue empty, and on steep land either's blue is noise.
    whole = not rows[seen, 2].any() and len(np.unique(rows[seen, 1])) > 16
    return whole or _carries(green, blue) or bool(np.abs(blue[green != 0]).mean() > 48)


def _carries(digit: Array, next_digit: Array) -> bool:
    single = np.abs(digit) == 1
    return bool(single.sum() > 0.5 * np.count_nonzero(digit) and (digit * next_digit)[single].mean() < -48)
