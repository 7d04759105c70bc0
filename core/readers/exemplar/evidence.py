"""What a map's pixels tell of its role. Pictures are [height, width, 1 or 3] in 0..1."""

import numpy as np

from ...base.arrays import Array
from .filters import blur, resize
from .relief import correlation, slopes_of_height, slopes_of_normal

IS_RELIEF = 0.65
"""The `relief_in` from which a map with no name is taken for the heights."""

_UPRIGHT, _LEANING = 0.06, 0.25  # the mean x or y of a normal map
_TINT = 0.015  # by which the channels of a grey JPEG differ on average, at most
_BLANK = 0.004  # the spread of a channel that holds nothing
_SIDE = 256  # that maps are compared at


def thinned(picture: Array) -> Array:
    """A subsample of the pixels that is enough for statistics."""
    step = min(picture.shape[:2]) // _SIDE | 1
    return picture[::step, ::step]


def spreads(picture: Array) -> Array:
    return thinned(picture).std((0, 1), dtype=np.float64)


def is_grey(picture: Array) -> bool:
    return bool(np.ptp(thinned(picture), axis=2).mean() < _TINT)


def is_one_map(picture: Array) -> bool:
    """Whether it is grey, or has one channel filled and the others left blank."""
    return is_grey(picture) or np.count_nonzero(spreads(picture) > _BLANK) == 1


def is_normal_map(picture: Array) -> bool:
    """Whether its vectors point up on average, with uncorrelated x and y. A photo's light moves both."""
    if picture.shape[2] != 3:
        return False
    vectors = 2 * thinned(picture).reshape(-1, 3).astype(np.float64) - 1
    x, y, z = vectors.T
    tilt = max(abs(x.mean()), abs(y.mean()))
    length = np.median(np.linalg.norm(vectors, axis=1))
    if z.max() < _BLANK - 1:  # two-channel compression leaves blue black
        upright = tilt < _UPRIGHT and 0.25 < x.std() / (y.std() + 1e-9) < 4
    else:  # shrinking a map shortens its vectors, and a scan may lean as a whole
        upright = z.mean() > 0.4 and (tilt < _UPRIGHT or (tilt < _LEANING and abs(length - 1) < 0.05))
    return bool(upright) and correlation(x, y) < 0.7


def slopes_agree(normal: Array, height: Array) -> tuple[float, float]:
    """The correlations, down and across, of an OpenGL normal map's slopes with a height map's."""
    normal, height = thinned(normal)[..., :2], thinned(height)[..., :1]
    height = resize(np.ascontiguousarray(height), *normal.shape[:2])
    ours, theirs = (
        blur(part, 1.5, wrap=False) for part in (slopes_of_normal(normal), slopes_of_height(height))
    )
    return correlation(ours[..., 0], theirs[..., 0]), correlation(ours[..., 1], theirs[..., 1])


def relief_in(normal: Array, grey: Array) -> float:
    """How well `grey` would do as the heights under `normal`, up to 1, whichever way green points."""
    down, across = slopes_agree(normal, grey)
    return (abs(down) + across) / 2
