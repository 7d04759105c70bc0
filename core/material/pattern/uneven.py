"""Finding courses of unequal heights, such as an ashlar wall's, which leave no peak in the spectrum."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...base.arrays import Array
from ...readers.exemplar.filters import blur
from ...readers.exemplar.load import Exemplar
from .lattice import MAX_WAVES, Lattice

_JOINT_SCALE = 1 / 128  # of the picture's side: a joint's width, and how far it may stray from a line
_COVERAGE = 0.8  # the share of a row along which a joint must run
_LEAST_DEPTH = 1.3  # of a joint below the median row, in deviations. Wood grain and bark reach 0.7
_LEAST_JOINTS = 3


def find_uneven_courses(exemplar: Exemplar) -> Lattice | None:
    """A lattice of stripes whose period is the whole picture, if straight joints run right across it."""
    name = "height" if "height" in exemplar.maps and "height" not in exemplar.estimated else "color"
    picture = exemplar.maps[name].mean(2, keepdims=True)
    reach = max(1, round(_JOINT_SCALE * max(exemplar.shape)))
    grooves = (blur(picture, 2 * reach, exemplar.tileable) - blur(picture, 1, exemplar.tileable))[..., 0]
    grooves /= grooves.std() + 1e-6
    joints = [_joint_rows(grooves.swapaxes(0, axis), reach) for axis in (0, 1)]
    axis = int(len(joints[1]) > len(joints[0]))
    rows, side = joints[axis], exemplar.shape[axis]
    if len(rows) < _LEAST_JOINTS:
        return None
    amplitudes = np.abs(np.fft.rfft(grooves.mean(1 - axis)))
    orders = 1 + np.argsort(-amplitudes[1:])[:MAX_WAVES]
    basis = np.zeros((2, 2))
    basis[0, axis] = 1 / side
    harmonics = tuple((int(order), 0) for order in orders)
    return Lattice(basis, harmonics, side / len(rows), tuple(((rows + 0.5) / side).tolist()))


def _joint_rows(grooves: Array, reach: int) -> Array:
    """The deepest row of each band in which a groove runs along most of the picture's width."""

    def nearby_maximum(values: Array, rows: int) -> Array:
        padded = np.take(values, np.arange(-rows, len(values) + rows), 0, mode="wrap")
        highest: Array = sliding_window_view(padded, 2 * rows + 1, 0).max(-1)
        return highest

    depth = np.quantile(nearby_maximum(grooves, reach), 1 - _COVERAGE, axis=1)
    profile = np.where(depth - np.median(depth) > _LEAST_DEPTH, grooves.mean(1), -np.inf)
    return np.flatnonzero((profile == nearby_maximum(profile, 3 * reach)) & (profile > np.roll(profile, 1)))
