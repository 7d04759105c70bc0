"""Finding a crack that runs far across a picture. No piece could hold it, so it would come out as dashes."""

from itertools import product

import numpy as np

from ....base.arrays import Array
from ....base.grids import enlarged, shrunk, smoothed
from ....readers.exemplar.load import Exemplar
from ....readers.pictures import grown
from ...pattern.uneven import find_uneven_courses

_SIDE = 320  # that lengths here are counted at
_RARE = 3.2  # how much darker than its surroundings a crack is, in deviations of the ordinary grain
_LEAST_CONTRAST = 0.008  # of that grain, in log brightness
_GAP = 2  # pixels, over which a crack may fade and go on
_LONG = 0.3  # of the picture's side
_MOST_AREA = 0.025  # of the picture. More lines than that are its pattern
_MOST_CRACKS = 3
_WIDEST = 7  # pixels, on average
_MARGIN = 3


def long_cracks(colour: Array, wrap: bool) -> Array | None:
    """bool [height, width], or None. Joints, and cracks that run all over, are part of the material."""
    factor = max(1, round((colour.shape[0] * colour.shape[1]) ** 0.5 / _SIDE))
    grey = np.log(shrunk(colour[..., 1], factor) + np.float32(0.05))
    depth = smoothed(grey, 5, wrap) - (grey + smoothed(grey, 1, wrap)) / 2
    dark = depth > _RARE * max(1.48 * float(np.median(np.abs(depth))), _LEAST_CONTRAST)
    if dark.mean() > 2 * _MOST_AREA:
        return None
    side = grey.size**0.5
    cracks = np.zeros_like(dark)
    count = 0
    for points in _components(dark):
        length = float(np.hypot(*np.ptp(points, axis=0)))
        if length > _LONG * side and 0.6 * length < len(points) < _WIDEST * length:
            cracks[tuple(points.T)] = True
            count += 1
    if not 0 < count <= _MOST_CRACKS or cracks.mean() > _MOST_AREA or cracks.sum() < 0.3 * dark.sum():
        return None
    if _are_joints(cracks, wrap) or find_uneven_courses(Exemplar("", {"color": grey[..., None]}, wrap)):
        return None
    return enlarged(grown(cracks, _MARGIN), *colour.shape[:2]) > 0.3


def _components(mask: Array) -> list[Array]:
    """The (row, column) pairs of each group of true pixels that lie within `_GAP` of each other."""
    unseen = set(map(tuple, np.argwhere(mask).tolist()))
    steps = list(product(range(-_GAP - 1, _GAP + 2), repeat=2))
    groups = []
    while unseen:
        group = [unseen.pop()]
        for row, column in group:
            near = unseen.intersection([(row + down, column + across) for down, across in steps])
            unseen -= near
            group += near
        groups.append(np.array(group))
    return groups


def _are_joints(lines: Array, wrap: bool) -> bool:
    """Whether most lie in straight rows and columns, of which there are several or which tile."""
    straight = np.zeros_like(lines)
    count = 0
    for axis in (0, 1):
        is_full = grown(lines, 1).mean(axis) > 0.7
        straight |= np.expand_dims(is_full, axis)
        count += int((np.diff(is_full, prepend=False) & is_full).sum())
    return bool(straight[lines].mean() > 0.7 and (count > 1 or wrap))
