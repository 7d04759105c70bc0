"""A generator as the guide: it places the bricks or stones, and the patches supply their grain."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from ....base.arrays import Array
from ....base.grids import interpolated
from ....base.plane import Period, Window
from ....inference.backends.base import program_for
from ....inference.backends.numpy_backend import NumpyDecoder
from ....inference.field.blend import Blend
from ....inference.field.field import Field
from ....maps.kinds import channel_slices
from ....model.model import Model

_BLOCK = 256  # of the generator's pixels that are decoded at a time, always on the same grid


def layout_maps(generator: Model) -> list[str]:
    """Those of a generator's maps that a scan is matched to."""
    return [name for name in channel_slices(generator.info.maps) if name in ("color", "height")]


class GeneratedLayout:
    """The generator runs in doubles and is rounded to bytes, so that a BLAS's last bits do not show."""

    def __init__(self, model: Model, wanted: Period, seed: int) -> None:
        assert model.info.scan is not None
        layout = model.info.scan.layout
        assert layout is not None
        generator = Model(model.name, layout.info, model.weights)
        stride = layout.info.network.stride
        own = [length and max(1, round(length / layout.scale / stride)) * stride for length in wanted]
        rows, columns = (length and max(8, round(length * layout.scale)) for length in own)
        self.period: Period = (rows, columns)
        self._own = own
        self._scale = layout.scale
        self._mix = np.array(layout.features)
        wraps = (bool(rows), bool(columns))
        self._field = Field(generator, seed, (own[0] or _BLOCK, own[1] or _BLOCK), wraps, Blend())
        program = program_for(generator, layout_maps(generator))
        doubles = {name: program.weights[name].astype(np.float64) for name in program.network.weight_shapes()}
        self._decoder = NumpyDecoder(replace(program, weights=doubles))
        self._block = lru_cache(512)(self._decoded)

    def on(self, window: Window) -> Array:
        places, whole = [], []
        for pixels, length, own in zip(window.indices(), self.period, self._own, strict=True):
            pixels = pixels.ravel()
            pixels = pixels - pixels[0] // length * length if length else pixels
            exact = (pixels + 0.5) * (own / length if own and length else 1 / self._scale) - 0.5
            first = int(np.floor(exact[0]))
            needed = np.arange(first, int(exact[-1]) + 2)
            places.append(exact - first)
            whole.append(np.divmod(needed % own if own else needed, _BLOCK))
        (down, y), (across, x) = whole
        features = np.empty((3, len(y), len(x)), np.uint8)
        for row in np.unique(down).tolist():
            for column in np.unique(across).tolist():
                part = self._block(row, column)[:, y[down == row]][:, :, x[across == column]]
                features[:, np.flatnonzero(down == row)[:, None], np.flatnonzero(across == column)] = part
        return np.rint(interpolated(features, *places)).astype(np.uint8)

    def _decoded(self, row: int, column: int) -> Array:
        channels = self._decoder.start(self._field, Window(row, column, 1, 1).scaled(_BLOCK))().clip(0, 1)
        mixed = [sum(map(np.multiply, weights, (*channels.astype(np.float64), 1.0))) for weights in self._mix]
        return np.rint(mixed).clip(0, 255).astype(np.uint8)
