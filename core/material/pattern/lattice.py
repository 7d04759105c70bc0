"""Finding a repeating pattern in an exemplar's spectrum. It gives PSGAN's waves their start."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...base.arrays import Array
from ...readers.exemplar.load import Exemplar

MAX_WAVES = 12
_LEAST_REPEATS = 2.5  # fewer are lighting, not pattern
_LEAST_PROMINENCE = 60  # a peak's power over its surroundings'; chance alone reaches about 20
_LEAST_SHARE = 0.012  # of the picture's power in all the peaks together
_TOLERANCE = 0.7  # cycles per picture between a peak and a point of the lattice
_DENSITY_COST = 0.025  # the share of the peaks that a lattice twice as dense must explain besides


@dataclass(frozen=True, eq=False)
class Lattice:
    basis: Array  # [2, 2]: rows (y, x) in cycles per pixel; the second is zero for stripes
    harmonics: tuple[tuple[int, int], ...]
    repeat: float  # the strongest wave's length, in pixels
    joints: tuple[float, ...] = ()  # where in a cycle they lie, if stripes were found by their joints


def find_lattice(exemplar: Exemplar, insist: bool = False) -> Lattice | None:
    """The sparsest lattice that explains the spectrum's peaks. With `insist`, any peak counts."""
    measured = [
        name for name in ("color", "height") if name in exemplar.maps and name not in exemplar.estimated
    ]
    found = (
        _peaks(exemplar.maps[name], exemplar.tileable, 0 if insist else _LEAST_PROMINENCE)
        for name in measured
    )
    # Colour decides, unless the relief shows a pattern far more clearly.
    peaks, shares = max(zip(found, (2, 1), strict=False), key=lambda pair: pair[1] * pair[0][1].sum())[0]
    if not len(peaks) or (shares.sum() < _LEAST_SHARE and not insist):
        return None
    radius = np.hypot(*peaks.T).max()

    def merit(basis: Array) -> float:
        points = (
            2 * radius / np.hypot(*basis[0])
            if len(basis) == 1
            else np.pi * radius**2 / abs(np.linalg.det(basis))
        )
        return float(shares[_fit(basis, peaks)[1]].sum() / shares.sum() - _DENSITY_COST * np.log2(points))

    basis = max(_candidates(peaks, exemplar.tileable), key=merit)
    orders, explained = _fit(basis, peaks)
    if not explained.any():
        return None
    orders = orders[explained]
    if not exemplar.tileable and np.abs(basis).max() > 1 and np.linalg.matrix_rank(orders) == len(basis):
        weights = np.sqrt(shares[explained])[:, None]
        basis = np.linalg.lstsq(orders * weights, peaks[explained] * weights, rcond=None)[0]
    units = [(1, 0), (0, 1)]
    if len(basis) == 1:
        basis = np.where(np.abs(basis) < _TOLERANCE, 0, basis)  # nearly level is level
        sign = np.sign(basis.sum()) or 1
        basis, orders = basis * sign + 0.0, orders * sign
        # A wave of twice the length tells neighbouring courses apart, so that they can differ.
        halves = 2 if np.hypot(*basis[0]) >= 4 and abs(orders[0, 0]) != 2 else 1
        basis = np.vstack([basis / halves, [0, 0]])
        orders = np.pad(orders * halves, ((0, 0), (0, 1)))
        units = [(1, 0), (2, 0)] if np.hypot(*basis[0]) >= 2 else []
    signed = [max((int(a), int(b)), (-int(a), -int(b))) for a, b in orders]
    harmonics = tuple(dict.fromkeys(units + signed))[:MAX_WAVES]
    return Lattice(basis / exemplar.shape, harmonics, float(1 / np.hypot(*(peaks[0] / exemplar.shape))))


def _peaks(picture: Array, tileable: bool, prominence: float) -> tuple[Array, Array]:
    """The strongest peaks as (y, x) in cycles per picture, and each one's share of the power."""
    height, width, _ = picture.shape
    along_y, along_x = np.meshgrid(
        np.fft.fftfreq(height, 1 / height), np.fft.fftfreq(width, 1 / width), indexing="ij"
    )
    radius = np.hypot(along_y, along_x)
    taper = 1 if tileable else np.outer(np.hanning(height), np.hanning(width))
    grey = picture.mean(2, dtype=np.float64)
    power = np.abs(np.fft.fft2((grey - grey.mean()) * taper)) ** 2 + 1e-12
    # Natural spectra fall with frequency; without this weight the lowest would always win.
    share = power * radius * (radius >= _LEAST_REPEATS)
    share *= 2 / ((power * radius).sum())
    is_peak = (along_y > 0) | ((along_y == 0) & (along_x > 0))
    for shift in ((dy, dx) for dy in (-1, 0, 1) for dx in (-1, 0, 1)):
        is_peak &= power >= np.roll(power, shift, (0, 1))
    found, shares = [], []
    for index in np.argsort(-(share * is_peak), axis=None)[:64]:
        y, x = divmod(int(index), width)
        around = power[np.ix_((y + np.arange(-4, 5)) % height, (x + np.arange(-4, 5)) % width)]
        if (
            is_peak[y, x]
            and share[y, x] > 5e-4 * bool(prominence)
            and power[y, x] > prominence * np.median(around[::2, ::2])
        ):
            offset = [0.0, 0.0] if tileable else [_vertex(around[3:6, 4]), _vertex(around[4, 3:6])]
            found.append([along_y[y, x] + offset[0], along_x[y, x] + offset[1]])
            shares.append(share[y, x] * (1 if tileable else 2.25))  # the taper spreads a peak
    return np.array(found[:24]), np.array(shares[:24])


def _vertex(three: Array) -> float:
    """Where between its neighbours a peak lies, by a parabola through their logarithms."""
    before, at, after = np.log(three)
    return float(0.5 * (before - after) / min(before - 2 * at + after, -1e-9))


def _candidates(peaks: Array, tileable: bool) -> list[Array]:
    strongest = list(peaks[:8])
    vectors = strongest + [a + sign * b for a, b in combinations(strongest[:6], 2) for sign in (1, -1)]
    vectors += [peaks[0] / parts for parts in range(2, 13)]
    vectors = sorted((v for v in vectors if np.hypot(*v) >= _LEAST_REPEATS), key=lambda v: np.hypot(*v))
    if tileable:  # then only whole numbers of cycles can be right
        vectors = [v for v in vectors if np.allclose(v, np.round(v))]
    bases = [vector[None] for vector in vectors]
    bases += list(np.eye(2)[:, None])  # uneven stripes, such as planks, repeat only with the picture
    for a, b in combinations(vectors, 2):
        shortest = b - np.round(a @ b / (a @ a)) * a
        if np.hypot(*shortest) >= _LEAST_REPEATS and abs(a @ shortest) < 0.6 * shortest @ shortest:
            bases.append(np.stack([a, shortest]))
    return bases


def _fit(basis: Array, peaks: Array) -> tuple[Array, Array]:
    """Each peak's nearest harmonic, and whether it is near enough."""
    orders = np.round(peaks @ np.linalg.pinv(basis))
    return orders, np.hypot(*(orders @ basis - peaks).T) < _TOLERANCE
