"""Light that changes slowly over a picture, as a polynomial."""

import numpy as np

from ...base.arrays import Array

LUMA = np.array([0.2126, 0.7152, 0.0722], np.float32)
DEGREE = 3  # enough for a gradient, a vignette or a hot spot, and too stiff to follow the material
_SAMPLES = 100  # along a side, that it is fitted to


def luma(planes: Array) -> Array:
    return np.einsum("c,cyx->yx", LUMA, planes)


def side_of(grid: Array) -> float:
    return float(np.sqrt(grid.size))


def fitted(values: Array, seen: Array, degree: int, shadow: Array | None = None) -> tuple[Array, float]:
    """The polynomial that fits best, and how much darker it is where `shadow` is 1."""
    y, x = (np.linspace(-1, 1, side, dtype=np.float32) for side in values.shape)
    terms = [np.outer(y**i, x**j) for i in range(degree + 1) for j in range(degree + 1 - i)]
    step = max(1, round(side_of(seen) / _SAMPLES))
    some = np.zeros_like(seen)
    some[::step, ::step] = seen[::step, ::step]
    samples = np.stack([term[some] for term in (*terms, *([] if shadow is None else [shadow]))], 1)
    weights = np.linalg.lstsq(samples.astype(np.float64), values[some], rcond=None)[0].astype(np.float32)
    return np.einsum("t,tyx->yx", weights[: len(terms)], terms), -float(weights[-1])
