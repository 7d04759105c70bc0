"""The layers as nodes of a graph. Features are [1, channels, height, width].

onnxruntime keeps features in a blocked layout from one convolution to the next, and a crop or a sum over
channels makes it copy them out and back. So crops are only noted, and the norm is written as convolutions.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ....base.arrays import Array
from ....model.network import LEAK, NORM_FLOOR, NetworkLayer
from .graph import Graph

_TO_THE_END = 2**31


@dataclass(frozen=True)
class Value:
    """A tensor for a square sample window. Its margins are the same for any window on the same grid."""

    name: str
    channels: int
    side: int
    spare: tuple[int, int] = (0, 0)  # cells that the tensor has before and after `side`, which mean nothing
    shuffled: bool = False  # just out of a shuffle, and so not in the blocked layout: a crop costs little


class GraphOps:
    def __init__(self, graph: Graph, weights: Mapping[str, Array]) -> None:
        self._node, self._weights = graph.node, weights

    def exact(self, x: Value) -> Value:
        """The tensor, cropped to its valid cells."""
        if x.spare == (0, 0):
            return x
        bounds = ([x.spare[0]] * 2, [-x.spare[1] or _TO_THE_END] * 2, [2, 3])
        return Value(self._node("Slice", x.name, *np.array(bounds, np.int64)), x.channels, x.side)

    def crop(self, x: Value, rows: slice, columns: slice) -> Value:
        spare = (x.spare[0] + rows.start, x.spare[1] + x.side - rows.stop)
        cropped = replace(x, side=rows.stop - rows.start, spare=spare)
        return self.exact(cropped) if x.shuffled else cropped

    def _linear(self, x: Value, layer: NetworkLayer, spare: tuple[int, int] | None = None) -> Value:
        """Padding only ever fills spare cells, to give the result as many as `spare`."""
        weight, bias = (
            self._weights[f"{layer.name}.{part}"].astype(np.float32) for part in ("weight", "bias")
        )
        spare = spare or x.spare
        if spare[0] < x.spare[0] or spare[1] < x.spare[1]:
            x = self.exact(x)
        before, after = (wanted - has for wanted, has in zip(spare, x.spare, strict=True))
        name = self._node("Conv", x.name, weight, bias, pads=(before, before, after, after))
        return Value(name, len(bias), x.side + 1 - layer.kernel, spare)

    def _each(self, op: str, x: Value, *others: Value, **attributes: float) -> Value:
        return replace(x, name=self._node(op, x.name, *(other.name for other in others), **attributes))

    def add(self, x: Value, y: Value) -> Value:
        return (
            self._each("Add", x, y) if x.spare == y.spare else self._each("Add", self.exact(x), self.exact(y))
        )

    def inject(self, x: Value | None, latent: Value, layer: NetworkLayer) -> Value:
        return self.add(self._linear(latent, layer, x.spare), x) if x else self._linear(latent, layer)

    def conv(self, x: Value, layer: NetworkLayer) -> Value:
        margin = layer.kernel // 2
        inner = self.crop(x, *[slice(margin, x.side - margin)] * 2)
        y = self._linear(x, layer, inner.spare if layer.skip else None)
        if layer.activation == "leaky":
            y = self._each("LeakyRelu", y, alpha=LEAK)
        elif layer.activation != "none":
            y = self._each(layer.activation.capitalize(), y)
        return self.add(y, inner) if layer.skip else y

    def gate(self, x: Value, layer: NetworkLayer) -> Value:
        return self._each("Mul", x, self._each("Sigmoid", self._linear(x, layer)))

    def norm(self, x: Value) -> Value:
        mean = np.full((1, x.channels, 1, 1), 1 / x.channels, np.float32)
        power = self._node("Conv", self._each("Mul", x, x).name, mean, np.array([NORM_FLOOR], np.float32))
        gain = self._node("Reciprocal", self._node("Sqrt", power))
        spread = self._node("Conv", gain, np.ones((x.channels, 1, 1, 1), np.float32))
        return self._each("Mul", x, replace(x, name=spread))

    def up(self, x: Value) -> Value:
        """Spare cells would double at every level, so here they go, where the tensor is smallest."""
        x = self.exact(x)
        # A convolution that changes nothing brings the tensor into the blocked layout.
        blocked = self._node("Conv", x.name, np.ones((x.channels, 1, 1, 1), np.float32), group=x.channels)
        name = self._node("Resize", blocked, "", np.array([1, 1, 2, 2], np.float32), mode="linear")
        return Value(name, x.channels, 2 * x.side - 2, (1, 1))

    def shuffle(self, x: Value) -> Value:
        """Columns are interleaved, and then rows, which onnxruntime does twice as fast as `DepthToSpace`."""
        channels, size = x.channels // 4, self._node("Shape", x.name, start=2)

        def reshaped(name: str, leading: list[int], factors: list[int]) -> str:
            last = self._node("Mul", size, np.array(factors, np.int64))
            return self._node(
                "Reshape", name, self._node("Concat", np.array(leading, np.int64), last, axis=0)
            )

        pairs = self._node("Reshape", x.name, np.array([2 * channels, 2, -1], np.int64))
        wide = reshaped(self._node("Transpose", pairs, perm=(0, 2, 1)), [channels, 2], [1, 2])
        name = reshaped(self._node("Transpose", wide, perm=(0, 2, 1, 3)), [1, channels], [2, 2])
        return Value(name, channels, 2 * x.side, (2 * x.spare[0], 2 * x.spare[1]), shuffled=True)
