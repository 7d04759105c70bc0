"""Fitting a generator to a picture of the same material, so that it can guide the picture's pieces."""

from dataclasses import replace

import numpy as np

from ....base.arrays import Array
from ....base.errors import TexganError
from ....base.grids import shrunk
from ....base.plane import Window
from ....model.checks import LAYOUT_SCALES
from ....model.file import as_stored
from ....model.model import Layout, Model, can_guide, weight_shapes
from ....readers.exemplar.filters import frequencies
from ...texture import Texture
from ..quilting.layout import layout_maps
from .plan import Plan

_SAMPLE = 512
_OCTAVES, _PER_OCTAVE = 2.5, 24  # that the scale is looked for, to each side of the expected one
_BANDS = np.arange(-7.0, -1.4, 1 / _PER_OCTAVE)  # log2 of the cycles a pixel that are compared
_EXPECTED = 0.6  # another scale must have less than this share of the expected one's error


def check_generator(generator: Model) -> None:
    if not can_guide(generator.info):
        raise TexganError(
            f"The model {generator.name!r} cannot be a layout. "
            "Give a generator of one material: the library's, or one that was learnt from this picture."
        )


def fit_layout(generator: Model, plan: Plan) -> tuple[Layout, dict[str, Array]]:
    """The layout, and the weights that the scan must keep: those of the generator's first level of detail."""
    info = replace(generator.info, stages=())
    names = layout_maps(generator)
    texture = Texture(generator, (_SAMPLE, _SAMPLE), wrap="none", maps=names, backend="numpy")
    sample = np.concatenate(list(texture.maps(Window(0, 0, _SAMPLE, _SAMPLE)).values()), 2).transpose(2, 0, 1)
    scale = _scale(sample, plan, max(plan.shape) / info.exemplar_size)
    layout = Layout(info, scale, tuple(map(tuple, _mix(sample, plan, scale).tolist())))
    return layout, {
        name: as_stored(generator.weights[name]).astype(np.float32) for name in weight_shapes(info)
    }


def _scale(sample: Array, plan: Plan, expected: float) -> float:
    """The plan's pixels for each of the generator's: the one at which their spectra have the same shape.

    `expected` holds if the picture shows the very ground that the generator learnt.
    """
    theirs = _bands(sample[:3].mean(0), _BANDS)
    shifts = np.arange(-_OCTAVES * _PER_OCTAVE, _OCTAVES * _PER_OCTAVE + 1) / _PER_OCTAVE
    grey = plan.maps.maps["color"].mean(2)
    every = np.arange(-12, -1, 1 / _PER_OCTAVE)
    ours = _bands(grey, every)
    lowest = np.log2(3 / min(grey.shape))
    errors = np.full(len(shifts), np.inf)
    for number, scale in enumerate(expected * 2**shifts):
        bands = _BANDS - np.log2(scale)
        shared = (bands > lowest) & (bands < _BANDS[-1])
        if LAYOUT_SCALES[0] <= scale <= LAYOUT_SCALES[1] and shared.sum() >= 2.5 * _PER_OCTAVE:
            matched = np.stack([np.interp(bands[shared], every, sector) for sector in ours])
            errors[number] = np.var(matched - theirs[:, shared])
    best = int(errors.argmin())
    is_expected = errors[best] >= _EXPECTED * errors[len(shifts) // 2]
    return float(np.clip(expected * (1 if is_expected else 2 ** shifts[best]), *LAYOUT_SCALES))


def _bands(grey: Array, bands: Array) -> Array:
    """The logarithm of the power in each band, for level waves, upright ones and the rest."""
    taper = np.outer(np.hanning(grey.shape[0]), np.hanning(grey.shape[1]))
    power = np.abs(np.fft.rfft2((grey - grey.mean()) * taper)) ** 2
    along_y, along_x = frequencies(grey.shape)
    radius = np.hypot(along_y, along_x) + 1e-9
    sector = (np.abs(along_y) > 0.4 * radius).astype(int) + (np.abs(along_y) > 0.92 * radius)
    fine = np.arange(-14, 0, 1 / _PER_OCTAVE / 2)
    where = sector * len(fine) + np.searchsorted(fine, np.log2(radius)).clip(0, len(fine) - 1)
    sums, counts = (
        np.bincount(where.ravel(), part, 3 * len(fine)).reshape(3, -1) for part in (power.ravel(), None)
    )
    weights = np.exp(-(((fine[:, None] - bands) / 0.12) ** 2))
    return np.log((sums @ weights + 1e-30) / (counts @ weights + 1e-30) + 1e-12)


def _mix(sample: Array, plan: Plan, scale: float) -> Array:
    """The plan's own mix, once each of the generator's channels has the picture's mean and spread."""
    own = np.concatenate(list(plan.maps.maps.values()), 2).transpose(2, 0, 1)
    own = shrunk(own, max(1, round(scale)))
    count = len(sample)
    gains = own.std((1, 2))[:count] / (sample.std((1, 2)) + 1e-4)
    weights = plan.mix[:, :count] * gains
    means = plan.mix[:, :4] @ own.mean((1, 2)) + plan.mix[:, 4]
    return np.column_stack([weights, means - weights @ sample.mean((1, 2))])
