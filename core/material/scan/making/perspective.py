"""Seeing a flat surface from the front, given where the corners of a rectangle on it lie in the photo."""

from dataclasses import dataclass

import numpy as np

from ....base.arrays import Array

USUAL_FOCUS = 0.85  # of a phone's lens, in lengths of the photo's longer side
FOCUS_RANGE = (0.4, 3.0)
_STRIP = 32  # rows at a time, which stay in the cache


@dataclass(frozen=True, eq=False)
class View:
    """A rectangle on the surface."""

    corners: Array  # [4, 2]: the photo's x and y, clockwise from the top left
    aspect: float  # its true width over its height

    @classmethod
    def through(cls, corners: Array, shape: tuple[int, int]) -> "View":
        """The proportions follow from the lens (Zhang and He 2007), and that from the right angle."""
        centred = (corners - np.array(shape[::-1]) / 2) / max(shape)
        across, down, _ = homography(centred).T
        with np.errstate(divide="ignore", invalid="ignore"):
            focus = float(np.sqrt(-(across[:2] @ down[:2]) / (across[2] * down[2])))
        lens = [1, 1, focus if FOCUS_RANGE[0] < focus < FOCUS_RANGE[1] else USUAL_FOCUS]
        return cls(corners, float(np.linalg.norm(across * lens) / np.linalg.norm(down * lens)))

    @property
    def shape(self) -> tuple[float, float]:
        """Height and width from the front, with as many pixels as it covers in the photo."""
        x, y = self.corners.T
        area = abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2
        return float(np.sqrt(area / self.aspect)), float(np.sqrt(area * self.aspect))


def homography(corners: Array) -> Array:
    """Takes the unit square's (u, v, 1) to the photo's (x, y, w). Corners go clockwise from top left."""
    first, second, third, fourth = (np.append(corner, 1.0) for corner in corners)
    a, b, c = np.linalg.solve(np.column_stack([second, fourth, -first]), third)
    return np.column_stack([a * second - c * first, b * fourth - c * first, c * first])


def is_clockwise(corners: Array) -> bool:
    """Whether the corners go clockwise round a convex shape, with y pointing down."""
    sides = np.roll(corners, -1, 0) - corners
    following = np.roll(sides, -1, 0)
    return bool((sides[:, 0] * following[:, 1] > sides[:, 1] * following[:, 0]).all())


def from_the_front(picture: Array, corners: Array, height: int, width: int) -> Array:
    """The rectangle within `corners`, resampled bilinearly to float32 [height, width, channels]."""
    planes = np.ascontiguousarray(picture.transpose(2, 0, 1), np.float32).reshape(picture.shape[2], -1)
    rows, columns = picture.shape[:2]
    matrix = homography(corners).astype(np.float32)
    result = np.empty((len(planes), height, width), np.float32)
    u = (np.arange(width, dtype=np.float32) + 0.5) / width
    for top in range(0, height, _STRIP):
        v = (np.arange(top, min(height, top + _STRIP), dtype=np.float32)[:, None] + 0.5) / height
        x, y, w = (a * u + (b * v + c) for a, b, c in matrix)
        x, y = (x / w - 0.5).clip(0, columns - 1.01), (y / w - 0.5).clip(0, rows - 1.01)
        left, upper = np.floor(x), np.floor(y)
        index, x, y = upper.astype(np.intp) * columns + left.astype(np.intp), x - left, y - upper
        for plane, made in zip(planes, result, strict=True):
            a, b, c, d = (plane[shift:].take(index) for shift in (0, 1, columns, columns + 1))
            a += (b - a) * x
            c += (d - c) * x
            made[top : top + _STRIP] = a + (c - a) * y
    return result.transpose(1, 2, 0)
