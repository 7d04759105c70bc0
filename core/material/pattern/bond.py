"""Measuring the courses and the joints of a wall, a floor or a roof."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...base.arrays import Array
from ...model.model import Courses
from ...model.network import PIECE_NUMBERS
from ...readers.exemplar.filters import blur
from ...readers.exemplar.load import Exemplar
from .lattice import Lattice

_LEAST_WIDTH = 12  # pixels; finer stripes are a weave, not courses
_JOINT_CONTRAST = 0.2  # of a cross joint, as a share of the joints between courses


@dataclass(frozen=True, eq=False)
class Bond:
    """The courses and the cross joints that were measured in an exemplar."""

    courses: Courses
    frequency: float  # of the lattice across the courses, in cycles per pixel
    joints: dict[int, Array]  # by course: the cross joints' positions, with one beyond each end
    traits: dict[int, Array]  # by course: [pieces, PIECE_NUMBERS], how each piece differs from the others

    def pieces(self, course: int, along: Array) -> tuple[Array, Array, Array]:
        """As `field.courses.Pieces`, for the real pieces."""
        first = min(self.joints)
        course = first + (course - first) % len(self.joints)
        joints = self.joints[course]
        piece = (np.searchsorted(joints, along, "right") - 1).clip(0, len(joints) - 2)
        return np.abs(along - joints[piece]), np.abs(joints[piece + 1] - along), self.traits[course][piece]


def find_bond(exemplar: Exemplar, lattice: Lattice) -> Bond | None:
    """The masonry bond. None unless the lattice is of level or upright stripes with narrow joints."""
    axis = int(np.abs(lattice.basis[0]).argmax())
    if lattice.basis[1].any() or lattice.basis[0, 1 - axis]:
        return None
    measured: list[str] = [
        name for name in ("color", "height", "ao") if name in exemplar.maps and name not in exemplar.estimated
    ]
    # Roof tiles overlap too flatly for their cross joints to show in the relief.
    bonds = [_measure(exemplar, names, axis, lattice) for names in (measured, ["color"])]
    return next((bond for bond in bonds if bond and bond.courses.length), bonds[0])


def _measure(exemplar: Exemplar, names: list[str], axis: int, lattice: Lattice) -> Bond | None:
    frequency = float(lattice.basis[0, axis])
    scaled = [
        exemplar.maps[name] / (exemplar.maps[name].std() * exemplar.maps[name].shape[2] ** 0.5 + 1e-4)
        for name in names
    ]
    picture = np.concatenate(scaled, 2).swapaxes(0, axis)
    cycles = (np.arange(len(picture)) + 0.5) * frequency
    edges, direction, contrast = _edges(picture.mean(1), cycles, frequency)
    if lattice.joints:
        edges = np.array(lattice.joints)
    width = 1 / (frequency * max(1, len(edges)))
    if not len(edges) or width < _LEAST_WIDTH:
        return None

    sharp = (blur(picture, 1, exemplar.tileable) - blur(picture, width / 3, exemplar.tileable)) @ direction
    span = picture.shape[1]
    numbers = np.floor(cycles).astype(int) * len(edges) + np.searchsorted(edges, cycles % 1, "right") - 1
    if exemplar.tileable:  # a course that the top edge cuts goes on at the bottom
        numbers %= round(cycles[-1] * len(edges))
    joints, means, lengths = {}, {}, []
    for course in range(numbers.min(), numbers.max() + 1):
        rows = np.flatnonzero(numbers == course)
        rows = np.roll(rows, -int(np.diff(rows, prepend=rows[0] - 1).argmax()))
        inner = rows[len(rows) // 5 : len(rows) - len(rows) // 5]
        found = _maxima(np.median(sharp[inner], 0), _JOINT_CONTRAST * contrast, int(0.6 * width)) + 0.5
        if exemplar.tileable and len(found):
            lengths += list(np.diff(found, append=found[0] + span))
            joints[course] = np.concatenate([found - span, found, found + span, found + 2 * span])
        else:
            lengths += list(np.diff(found))
            joints[course] = np.concatenate([[-100 * width], found, [span + 100 * width]])
        line = picture[inner].mean(0)
        ends = joints[course].clip(-span, 3 * span).astype(int)
        means[course] = np.array([line[np.arange(a, b + 1) % span].mean(0) for a, b in pairwise(ends)])
    length, jitter = 0.0, 0.0
    if len(lengths) >= 0.75 * len(joints):
        length = float(np.median(lengths))
        jitter = min(
            0.7, 3.4 * float(np.median(np.abs(np.array(lengths) / length - 1)))
        )  # 3.4: of a triangular spread
    return Bond(
        Courses(axis, tuple(map(float, edges)), width, length, jitter), frequency, joints, _traits(means)
    )


def _edges(profile: Array, cycles: Array, frequency: float) -> tuple[Array, Array, float]:
    """Where in a cycle the joints lie, what sets them apart in the channels, and by how much."""
    bins = round(1 / frequency)
    places = np.minimum((cycles % 1 * bins).astype(int), bins - 1)
    counts = np.bincount(places, minlength=bins)
    folded = (
        np.stack([np.bincount(places, channel, bins) for channel in (profile - profile.mean(0)).T], 1)
        / counts.clip(1)[:, None]
    )
    direction = np.linalg.svd(np.diff(folded, axis=0), full_matrices=False)[2][0]
    direction *= np.sign(((folded @ direction) ** 3).sum())  # joints are the narrow outliers
    depth = folded @ direction - np.median(folded @ direction)
    return (_maxima(depth, 0.4 * depth.max(), _LEAST_WIDTH - 1) + 0.5) / bins, direction, float(depth.max())


def _maxima(values: Array, least: float, apart: int) -> Array:
    highest = np.max([np.roll(values, shift) for shift in range(-apart, apart + 1)], 0)
    return np.flatnonzero((values >= highest) & (values > np.roll(values, 1)) & (values > least))


def _traits(means: dict[int, Array]) -> dict[int, Array]:
    """The pieces' principal components by rank, so that they are spread as hashed noise is."""
    every = np.concatenate(list(means.values()))
    centred = np.pad(every - every.mean(0), ((0, PIECE_NUMBERS), (0, PIECE_NUMBERS)))
    scores = (centred @ np.linalg.svd(centred, full_matrices=False)[2][:PIECE_NUMBERS].T)[: len(every)].round(
        6
    )
    ranks = np.stack(
        [np.searchsorted(np.sort(s), s) + np.searchsorted(np.sort(s), s, "right") for s in scores.T], 1
    )
    uniform = (ranks / len(every) - 1) * 3**0.5
    return dict(zip(means, np.split(uniform, np.cumsum([len(m) for m in means.values()])[:-1]), strict=True))
