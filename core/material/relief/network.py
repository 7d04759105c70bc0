"""Running the estimator's U-Net over a picture of any size, tile by tile, on onnxruntime or NumPy."""

import math
from collections.abc import Callable, Mapping
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.errors import TexganError
from ...base.progress import Notify, ignore
from ...inference.backends import products
from ...inference.backends.onnx.graph import Graph
from ...inference.backends.onnx.runner import runner_for
from ...maps.resample import doubled
from ...model.library import SHIPPED
from ...model.tensors import read_tensors
from .unet import OUTPUTS, STRIDE, unet

ESTIMATOR = SHIPPED / "estimator" / "relief.safetensors"

_CORE = 512  # the most pixels a side that a tile answers for
_HALO = 32  # pixels around them. The outer half is dropped, and the inner half fades into the next tile
_BORDER = ((1, 1), (1, 1), (0, 0))


class NumpyOps:
    """Features are [height, width, channels]."""

    def __init__(self, weights: Mapping[str, Array]) -> None:
        self._weights = weights

    def conv(self, x: Array, name: str, relu: bool = True) -> Array:
        weight, bias = self._weights[f"{name}.weight"], self._weights[f"{name}.bias"]
        kernel = weight.shape[2]
        matrix = np.ascontiguousarray(weight.transpose(2, 3, 1, 0)).reshape(-1, len(weight))
        y = products.quickest()(np.pad(x, _BORDER) if kernel > 1 else x, matrix, bias, kernel)
        return np.maximum(y, 0, out=y) if relu else y

    def pool(self, x: Array) -> Array:
        rows = x[::2] + x[1::2]
        return (rows[:, ::2] + rows[:, 1::2]) * np.float32(0.25)

    def add_doubled(self, x: Array, coarse: Array) -> Array:
        x += doubled(doubled(np.pad(coarse, _BORDER, "edge"), 1), 0)[1:-1, 1:-1]
        return x

    def run(self, folded: Array) -> Array:
        return unet(self, np.ascontiguousarray(folded.transpose(1, 2, 0))).transpose(2, 0, 1)


class OnnxOps:
    """Features are the names of a graph's tensors."""

    def __init__(self, weights: Mapping[str, Array], graph: Graph) -> None:
        self._weights = weights
        self._graph = graph

    def conv(self, x: str, name: str, relu: bool = True) -> str:
        weight, bias = self._weights[f"{name}.weight"], self._weights[f"{name}.bias"]
        y = self._graph.node("Conv", x, weight, bias, pads=[weight.shape[2] // 2] * 4)
        return self._graph.node("Relu", y) if relu else y

    def pool(self, x: str) -> str:
        return self._graph.node("AveragePool", x, kernel_shape=[2, 2], strides=[2, 2])

    def add_doubled(self, x: str, coarse: str) -> str:
        scales = np.array([1, 1, 2, 2], np.float32)
        return self._graph.node("Add", x, self._graph.node("Resize", coarse, "", scales, mode="linear"))


class ReliefNetwork:
    def __init__(self, device: str = "auto", notify: Notify = ignore, path: Path = ESTIMATOR) -> None:
        try:
            self._weights = {name: array.astype(np.float32) for name, array in read_tensors(path).items()}
        except (OSError, ValueError) as error:
            raise TexganError(
                f"Cannot read the relief estimator {path}: {error}. Install TexGAN again."
            ) from error
        self._device = device
        self._notify = cache(notify)  # each size of tile has a session, and they would all say the same

    def __call__(self, colour: Array, wrap: bool) -> Array:
        """From standardised log colour [3, height, width] to [len(OUTPUTS), height, width]."""
        down, across = (_Tiles(length, wrap) for length in colour.shape[1:])
        run = self._runner(down.side // 2, across.side // 2)
        result = np.zeros((len(OUTPUTS), *colour.shape[1:]), np.float32)
        for top, left in product(down.starts, across.starts):
            tile = colour.take(down.sources(top), 1).take(across.sources(left), 2)
            values = _unfolded(run(_folded(tile)))
            for row_run, column_run in product(down.shares(top), across.shares(left)):
                (rows, from_rows, row_weights), (columns, from_columns, weights) = row_run, column_run
                result[:, rows, columns] += values[:, from_rows, from_columns] * np.outer(
                    row_weights, weights
                )
        return result

    def _runner(self, height: int, width: int) -> Callable[[Array], Array]:
        graph = Graph()
        colour = graph.input("colour", np.float32, (1, 4 * 3, height, width))
        graph.output(
            "maps", unet(OnnxOps(self._weights, graph), colour), (1, 4 * len(OUTPUTS), height, width)
        )
        if session := runner_for(graph.serialised(), self._device, self._notify):
            return lambda folded: session({"colour": folded[None]})[0][0]
        return NumpyOps(self._weights).run


class _Tiles:
    """Overlapping tiles of one size along an axis. If it wraps, the last one fades into the first."""

    def __init__(self, length: int, wrap: bool) -> None:
        self._length = length
        self._wrap = wrap
        count = math.ceil(length / _CORE)
        self.side = math.ceil((length / count + 2 * _HALO) / STRIDE) * STRIDE
        self.starts = [number * length // count - _HALO for number in range(count)]

    def sources(self, start: int) -> Array:
        """The picture's index for each pixel of a tile. A picture that does not wrap is mirrored."""
        places = np.arange(start, start + self.side)
        if self._wrap:
            return places % self._length
        places %= 2 * self._length
        return np.minimum(places, 2 * self._length - 1 - places)

    def shares(self, start: int) -> list[tuple[slice, slice, Array]]:
        """Runs of the picture's pixels, the tile's that go there, and weights that add up to 1 over tiles."""
        stop = next((later for later in self.starts if later > start), self._length - _HALO) + _HALO
        places = np.arange(start, start + self.side, dtype=np.float32) + 0.5
        rising = ((places - start) / _HALO - 0.5).clip(0, 1)
        falling = ((places - stop) / _HALO + 0.5).clip(0, 1)
        if not self._wrap:
            rising = np.maximum(rising, start < 0)
            falling = falling * (stop < self._length)
        runs = []
        for turn in (
            range(start // self._length, (start + self.side) // self._length + 1) if self._wrap else [0]
        ):
            offset = turn * self._length
            first = max(start, offset)
            last = min(start + self.side, offset + self._length)
            inside = slice(first - start, last - start)
            runs.append((slice(first - offset, last - offset), inside, (rising - falling)[inside]))
        return runs


def _folded(planes: Array) -> Array:
    """Each 2x2 block of pixels as channels."""
    count, height, width = planes.shape
    blocks = planes.reshape(count, height // 2, 2, width // 2, 2)
    return blocks.transpose(0, 2, 4, 1, 3).reshape(4 * count, height // 2, width // 2)


def _unfolded(features: Array) -> Array:
    count, height, width = features.shape
    planes = np.empty((count // 4, 2 * height, 2 * width), np.float32)
    for place in range(4):
        planes[:, place // 2 :: 2, place % 2 :: 2] = features[place::4]
    return planes
