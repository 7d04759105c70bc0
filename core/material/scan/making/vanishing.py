"""Finding strong perspective from vanishing points, whichever way a pattern's lines run.

Places are homogeneous (x, y, 1), in lengths of the photo's longer side from its middle.
"""

from dataclasses import dataclass

import numpy as np

from ....base.arrays import Array
from ....base.grids import shrunk, smoothed
from .perspective import FOCUS_RANGE, USUAL_FOCUS, View

_SIDE = 600  # that edges are measured at
_COHERENT = 0.75  # how well the gradients around an edge must agree
_MOST_EDGES, _TRIES = 3000, 400
_TOLERANCE = np.radians(2.5)  # between an edge and the way to its vanishing point
_LEAST_SHARE = 0.13  # of all edges, for a family of lines. By chance it is 0.03
_GRID, _LEAST_SPREAD = 4, 0.65  # a family is in that share of so many cells a side
_NEARLY_SQUARE = 0.2  # the cosine between two families
_MOST_DEPTH = 2.4  # the farthest part that is kept, over the nearest. Beyond, too few pixels are left


@dataclass(frozen=True, eq=False)
class Family:
    """Lines that are parallel on the surface."""

    point: Array  # where they meet; its last number is 0 if they are parallel in the photo too

    @property
    def convergence(self) -> float:
        """About the angle in radians between two of them that are a picture apart."""
        return float(abs(self.point[2]) / (np.hypot(*self.point[:2]) + 1e-9))

    @property
    def slant(self) -> float:
        """The angle in radians from the middle one to the nearer axis."""
        return float(abs((np.arctan2(self.point[1], self.point[0]) + np.pi / 4) % (np.pi / 2) - np.pi / 4))


def line_families(colour: Array) -> list[Family]:
    """Up to two, of an sRGB picture [height, width, 3]."""
    places, directions = _edges(shrunk(colour[..., 1], max(1, round(max(colour.shape[:2]) / _SIDE))))
    half = np.array(colour.shape[1::-1]) / (2 * max(colour.shape[:2]))
    lines = np.cross(places, directions)
    free = np.ones(len(lines), bool)
    rng = np.random.default_rng(0)
    families: list[Family] = []
    while len(families) < 2 and free.sum() > 100:
        here, along, through = places[free], directions[free], lines[free]
        tried = np.cross(*through[rng.integers(len(through), size=(2, _TRIES))])
        point = max(tried, key=lambda point: (_misses(point, here, along) < _TOLERANCE).sum())
        for _ in range(6):  # least squares of the angles, reweighted
            point = point / (np.linalg.norm(point) + 1e-12)
            weights = np.maximum(1 - (_misses(point, here, along) / (1.5 * _TOLERANCE)) ** 2, 0)
            weights /= np.hypot(*(point[:2] - here[:, :2] * point[2]).T) + 1e-3
            point = np.linalg.eigh((through * weights[:, None] ** 2).T @ through)[1][:, 0]
        misses = _misses(point, places, directions)
        members = free & (misses < _TOLERANCE)
        cells = np.histogram2d(places[members, 0], places[members, 1], _GRID, np.outer(half, (-1, 1)))[0]
        if members.mean() < _LEAST_SHARE or (cells > 0.1 * cells.mean()).mean() < _LEAST_SPREAD:
            break
        families.append(Family(point))
        free &= misses > 4 * _TOLERANCE
    return families


def _edges(grey: Array) -> tuple[Array, Array]:
    """The places and the unit directions of the clearest edges, by the structure tensor."""
    soft = smoothed(grey, 1)
    down, across = np.gradient(soft)
    # Scharr's smoothing across each derivative keeps the axes from being favoured.
    down = 0.625 * down + 0.1875 * (np.roll(down, 1, 1) + np.roll(down, -1, 1))
    across = 0.625 * across + 0.1875 * (np.roll(across, 1, 0) + np.roll(across, -1, 0))
    cosine, sine, power = smoothed(
        np.stack([across**2 - down**2, 2 * across * down, across**2 + down**2]), 2.5
    )
    strength = np.hypot(cosine, sine)
    is_edge = (strength > _COHERENT * power) & (power > np.median(power))
    rows, columns = (index + 6 for index in np.nonzero(is_edge[6:-6, 6:-6]))
    some = np.random.default_rng(0).permutation(len(rows))[:_MOST_EDGES]
    rows, columns = rows[some], columns[some]
    angles = np.arctan2(sine[rows, columns], cosine[rows, columns]) / 2
    x, y = (
        (at + 0.5 - side / 2) / max(grey.shape)
        for at, side in zip((columns, rows), grey.shape[::-1], strict=True)
    )
    return np.column_stack([x, y, np.ones_like(x)]), np.column_stack([-np.sin(angles), np.cos(angles), 0 * x])


def _misses(point: Array, places: Array, directions: Array) -> Array:
    """The sine of the angle between each edge and the way to `point`."""
    x, y = point[0] - places[:, 0] * point[2], point[1] - places[:, 1] * point[2]
    return (np.abs(x * directions[:, 1] - y * directions[:, 0]) + 1e-12) / (np.hypot(x, y) + 1e-12)


def front_view(first: Family, second: Family, shape: tuple[int, int]) -> View | None:
    """A rectangle on the surface, turned so that the lines are level or diagonal. None if none fits."""
    with np.errstate(divide="ignore", invalid="ignore"):
        focus = float(np.sqrt(-(first.point[:2] @ second.point[:2]) / (first.point[2] * second.point[2])))
    # The right angle between the families shows the lens, unless one of them hardly converges.
    if not FOCUS_RANGE[0] < focus < FOCUS_RANGE[1] or min(first.convergence, second.convergence) < 0.04:
        focus = USUAL_FOCUS
    lens = np.array([1, 1, focus])
    along, other = (family.point * lens / np.linalg.norm(family.point * lens) for family in (first, second))
    normal = np.cross(along, other)
    if np.linalg.norm(normal) < 0.5:
        return None
    normal *= np.sign(normal[2]) / np.linalg.norm(normal)
    across = np.cross(normal, along)
    if abs(along @ other) < _NEARLY_SQUARE:  # a right angle, which a wrong lens has skewed
        across = other * np.sign(other @ across)
    turns = np.arange(8)[:, None] * np.pi / 4
    axes = np.cos(turns) * along + np.sin(turns) * across
    right = int(np.argmax(axes[:, 0] - np.abs(axes[:, 1])))
    to_photo = np.column_stack([axes[right], axes[(right + 2) % 8], (0, 0, 1)]) / lens[:, None]
    return _sharpest_rectangle(to_photo, shape)


def _sharpest_rectangle(to_photo: Array, shape: tuple[int, int]) -> View | None:
    """The upright rectangle on the surface that covers the most of the photo."""
    size = np.array(shape[::-1])
    half = size / (2 * size.max())
    rng = np.random.default_rng(0)
    best = np.array([-0.05, -0.05, 0.05, 0.05])
    best_area = 0.0
    spread = 0.3
    view = None
    for _ in range(14):  # a random search that narrows
        left, top, right, bottom = bounds = best[:, None] + spread * rng.normal(size=(4, 1500))
        xs, ys = np.stack([left, right, right, left]), np.stack([top, top, bottom, bottom])
        x, y, w = (a * xs + b * ys + c for a, b, c in to_photo)
        fits = (
            ((np.abs(x) < half[0] * w) & (np.abs(y) < half[1] * w)).all(0) & (left < right) & (top < bottom)
        )
        fits &= w.max(0) < _MOST_DEPTH * w.min(0)
        x, y = x / np.maximum(w, 1e-9), y / np.maximum(w, 1e-9)
        areas = (x * np.roll(y, -1, 0) - y * np.roll(x, -1, 0)).sum(0) * fits
        if areas[index := int(areas.argmax())] > best_area:
            best, best_area = bounds[:, index], areas[index]
            corners = np.column_stack([x[:, index], y[:, index]]) * size.max() + size / 2
            view = View(corners, float((best[2] - best[0]) / (best[3] - best[1])))
        spread *= 0.7
    return view
