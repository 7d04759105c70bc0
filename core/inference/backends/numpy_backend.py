"""The back end that needs nothing but NumPy. Features are [height, width, channels], typed as the weights."""

from collections.abc import Callable, Mapping

import numpy as np

from ...base.arrays import Array
from ...base.plane import Window
from ...maps.resample import doubled
from ...model.network import LEAK, NORM_FLOOR, NetworkLayer
from ..field.latent import Latent, Latents
from ..field.noise import NOISE_MEAN, NOISE_STD
from . import products
from .base import Program
from .run import run_in_pieces

_PIECE = 512
_FEW_CHANNELS = 12  # a picture's. They are worked on plane by plane, or NumPy's inner loop would be short


class NumpyOps:
    def __init__(self, weights: Mapping[str, Array], convolve: products.Convolve | None = None) -> None:
        self._convolve = convolve or products.quickest()
        self._weights = {
            name: np.ascontiguousarray(array.transpose(2, 3, 1, 0)).reshape(-1, len(array))
            if array.ndim == 4
            else array
            for name, array in weights.items()
        }

    def _linear(self, x: Array, layer: NetworkLayer) -> Array:
        weight, bias = (self._weights[f"{layer.name}.{part}"] for part in ("weight", "bias"))
        if x.strides[2] != x.itemsize:  # planes, which would be gathered anew for each of the kernel's taps
            x = np.ascontiguousarray(x)
        return self._convolve(x, weight, bias, layer.kernel)

    def inject(self, x: Array | None, latent: Array, layer: NetworkLayer) -> Array:
        y = self._linear(latent, layer)
        if x is not None:
            y += x
        return y

    def conv(self, x: Array, layer: NetworkLayer) -> Array:
        y = self._linear(x, layer)
        if layer.activation == "tanh":
            np.tanh(y, out=y)
        elif layer.activation != "none":
            np.maximum(y, y * np.float32(LEAK) if layer.activation == "leaky" else 0, out=y)
        if layer.skip:
            margin = layer.kernel // 2
            y += x[margin : margin + y.shape[0], margin : margin + y.shape[1]]
        return y

    def gate(self, x: Array, layer: NetworkLayer) -> Array:
        y = self._linear(x, layer)
        np.negative(y, out=y)
        with np.errstate(over="ignore"):  # infinity shuts the gate, as it should
            np.exp(y, out=y)
        y += 1
        return np.divide(x, y, out=y)

    def norm(self, x: Array) -> Array:
        power = np.einsum("yxc,yxc->yx", x, x) / np.float32(x.shape[2]) + np.float32(NORM_FLOOR)
        return x * (1 / np.sqrt(power))[..., None]

    def up(self, x: Array) -> Array:
        if x.shape[2] > _FEW_CHANNELS:
            return doubled(doubled(x, 1), 0)
        planes = np.ascontiguousarray(x.transpose(2, 0, 1))
        return doubled(doubled(planes, 2), 1).transpose(1, 2, 0)

    def shuffle(self, x: Array) -> Array:
        height, width, channels = x.shape
        # Stored plane by plane, which is how the maps are wanted after the last layer.
        planes = np.empty((channels // 4, 2 * height, 2 * width), np.float32)
        for place in range(4):
            planes[:, place // 2 :: 2, place % 2 :: 2] = x[..., place::4].transpose(2, 0, 1)
        return planes.transpose(1, 2, 0)

    def add(self, x: Array, y: Array) -> Array:
        x += y
        return x

    def crop(self, x: Array, rows: slice, columns: slice) -> Array:
        return x[rows, columns]


def assemble(latent: Latent) -> Array:
    parts = [(latent.noise.astype(np.float32) - np.float32(NOISE_MEAN)) * np.float32(1 / NOISE_STD)]
    for count, waves in enumerate(latent.waves):
        values = (waves.along_y[:, None] * waves.along_x).view(np.float32)
        if waves.share is not None:
            values *= waves.share
        parts.append(parts.pop() + values if count else values)
    parts += [np.broadcast_to(other, (*latent.noise.shape[:2], other.shape[2])) for other in latent.others]
    return np.concatenate(parts, 2) if len(parts) > 1 else parts[0]


class NumpyDecoder:
    """`convolve` pins the arithmetic, for results whose rounding must not depend on a timing."""

    label = "NumPy on the CPU"
    chunk = 1024
    on_card = False
    half = False

    def __init__(self, program: Program, convolve: products.Convolve | None = None) -> None:
        self._network = program.network
        self._channels = program.channels
        self._ops = NumpyOps(program.weights, convolve)

    def start(self, field: Latents, window: Window) -> Callable[[], Array]:
        def latent(index: int, cells: Window) -> Array:
            return assemble(field.latent(index, cells))

        result = np.empty((self._channels, window.height, window.width), np.float32)
        for piece, values in run_in_pieces(self._network, self._ops, latent, window, _PIECE):
            result[(slice(None), *piece.within(window))] = values.transpose(2, 0, 1)
        return lambda: result
