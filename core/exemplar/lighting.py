"""Taking uneven light out of a photo."""

import numpy as np

from ..base.arrays import Array
from ..maps.colour import to_linear, to_srgb

_DEGREE = 3  # enough for a gradient, a vignette or a hot spot, and too stiff to follow the material
_MOST_GAIN = 4.0


def even_out(colour: Array) -> Array:
    """Divide an sRGB picture by a smooth fit to its brightness, keeping its mean brightness."""
    linear = to_linear(colour)
    log_light = np.log(linear @ np.array([0.2126, 0.7152, 0.0722]) + 0.003)
    y, x = np.meshgrid(*(np.linspace(-1, 1, side) for side in log_light.shape), indexing="ij")
    terms = np.stack([y**i * x**j for i in range(_DEGREE + 1) for j in range(_DEGREE + 1 - i)], 2)
    fit = np.linalg.lstsq(
        terms[::4, ::4].reshape(-1, terms.shape[2]), log_light[::4, ::4].ravel(), rcond=None
    )[0]
    light = terms @ fit
    gain = np.exp(light.mean() - light).clip(1 / _MOST_GAIN, _MOST_GAIN)
    return to_srgb(linear * gain[..., None]).astype(np.float32)
