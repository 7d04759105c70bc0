"""A whole network as one graph of fixed shapes, for a graphics card.

Little crosses the bus: noise goes up as bytes, waves as row and column factors, and a code that is the same
everywhere as one value. Maps come back as 16-bit integers.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ....base.arrays import Array
from ....base.plane import Window
from ....model.network import NORM_FLOOR
from ...field.latent import Latents
from ...field.noise import NOISE_MEAN, NOISE_STD
from ..base import Program
from ..run import run
from .graph import Graph, type_code
from .ops import GraphOps, Value

Inputs = dict[str, Array]
"""Each is [1, height, width, channels], with a 1 for an axis along which it does not vary."""

# Maps are clipped to 0..1 only after resampling, so the integers must hold some overshoot.
_LOWEST, _HIGHEST = -0.5, 1.5
_STEPS = 65535
_WORD = np.array(65536, np.float32)


class CardOps(GraphOps):
    """The layers in their plain form. That of `GraphOps` suits the CPU's blocked layout."""

    def crop(self, x: Value, rows: slice, columns: slice) -> Value:
        """At once, so that no convolution pads: WebGPU gets some padded 1 x 1 convolutions wrong."""
        return self.exact(super().crop(x, rows, columns))

    def norm(self, x: Value) -> Value:
        power = self._node("ReduceMean", self._each("Mul", x, x).name, axes=[1])
        size = self._node("Sqrt", self._node("Add", power, np.array(NORM_FLOOR, np.float32)))
        return replace(x, name=self._node("Div", x.name, size))

    def up(self, x: Value) -> Value:
        x = self.exact(x)
        name = self._node("Resize", x.name, "", np.array([1, 1, 2, 2], np.float32), mode="linear")
        return Value(name, x.channels, 2 * x.side - 2, (1, 1))

    def shuffle(self, x: Value) -> Value:
        name = self._node("DepthToSpace", x.name, blocksize=2, mode="CRD")
        return Value(name, x.channels // 4, 2 * x.side, (2 * x.spare[0], 2 * x.spare[1]))


def inputs_for(program: Program, field: Latents, window: Window) -> Inputs:
    network = program.network
    inputs: Inputs = {}
    for index, cells in enumerate(network.windows(window, range(len(network.layers)))):
        if not network.latent_channels(index):
            continue
        latent = field.latent(index, cells)
        parts = {"noise": latent.noise}
        for number, waves in enumerate(latent.waves):
            # The complex product in real numbers: a (c + is) = c a + s (ia).
            parts[f"wave{number}.along"] = waves.along_x.view(np.float32)[None]
            parts[f"wave{number}.turned"] = (waves.along_x * np.complex64(1j)).view(np.float32)[None]
            parts[f"wave{number}.cosine"] = waves.along_y.real.repeat(2, 1)[:, None]
            parts[f"wave{number}.sine"] = waves.along_y.imag.repeat(2, 1)[:, None]
            if waves.share is not None:
                parts[f"wave{number}.share"] = waves.share
        parts |= {f"other{number}": other for number, other in enumerate(latent.others)}
        for name, part in parts.items():
            if part.size:
                dtype = np.uint8 if name == "noise" else np.float32
                inputs[f"{index}.{name}"] = np.ascontiguousarray(part, dtype)[None]
    return inputs


def card_graph(program: Program, size: Window, inputs: Mapping[str, Array]) -> bytes:
    """The graph for inputs of these shapes. They are those of a window of `size` on the coarsest grid."""
    network, graph = program.network, Graph()
    ops = CardOps(graph, program.weights)
    given = {name: graph.input(name, array.dtype, array.shape) for name, array in inputs.items()}
    cells_of = network.windows(size, range(len(network.layers)))

    def latent(index: int, sample: Window) -> Value:
        name = _assembled(graph, given, f"{index}.", cells_of[index])
        return Value(name, network.latent_channels(index), sample.height)

    sample = Window(0, 0, network.stride, network.stride)
    output = ops.exact(run(network, ops, latent, sample).x).name
    if _is_packed(program, size):
        shape = (1, program.channels, size.height, size.width // 2)
        graph.output("output", _packed(graph, output, size.width), shape, np.int32)
    else:
        graph.output("output", output, (1, program.channels, size.height, size.width))
    return graph.serialised()


def values_of(output: Array, rows: slice, columns: slice) -> Array:
    """Part of the graph's output, as float32 [channels, height, width]."""
    if output.dtype != np.int32:
        return output[0, :, rows, columns]
    values = output.view(np.int16)[0, :, rows, columns] * np.float32((_HIGHEST - _LOWEST) / _STEPS)
    values += np.float32((_HIGHEST + _LOWEST) / 2)
    return values


def _assembled(graph: Graph, given: Mapping[str, str], prefix: str, cells: Window) -> str:
    """One layer's latent [1, channels, height, width], from its inputs."""
    node = graph.node
    own = {name.removeprefix(prefix): name for name in given if name.startswith(prefix)}
    parts = []
    if "noise" in own:
        centred = node(
            "Sub", node("Cast", own["noise"], to=type_code(np.float32)), np.array(NOISE_MEAN, np.float32)
        )
        parts.append(node("Mul", centred, np.array(1 / NOISE_STD, np.float32)))
    for count, wave in enumerate(name.removesuffix("along") for name in own if name.endswith(".along")):
        real = node("Mul", own[f"{wave}cosine"], own[f"{wave}along"])
        values = node("Add", real, node("Mul", own[f"{wave}sine"], own[f"{wave}turned"]))
        if f"{wave}share" in own:
            values = node("Mul", values, own[f"{wave}share"])
        parts.append(node("Add", parts.pop(), values) if count else values)
    shape = np.array([1, cells.height, cells.width, 1], np.int64)
    parts += [node("Expand", own[name], shape) for name in own if name.startswith("other")]
    return node("Transpose", node("Concat", *parts, axis=3), perm=(0, 3, 1, 2))


def _is_packed(program: Program, size: Window) -> bool:
    return program.makes_maps and size.width % 2 == 0


def _packed(graph: Graph, maps: str, width: int) -> str:
    """Two neighbours in each int32, since WebGPU has no 16-bit integers. The host reads them as int16."""
    node, scale = graph.node, _STEPS / (_HIGHEST - _LOWEST)
    centred = node("Sub", maps, np.array((_HIGHEST + _LOWEST) / 2 - 0.5 / scale, np.float32))
    steps = node("Floor", node("Mul", centred, np.array(scale, np.float32)))
    steps = node("Clip", steps, np.array(-32768, np.float32), np.array(32767, np.float32))
    low, high = (node("Slice", steps, *np.array([[first], [width], [3], [2]], np.int64)) for first in (0, 1))
    # In two's complement, a negative low half is 65536 more.
    borrow = node("Mul", node("Floor", node("Div", low, _WORD)), _WORD)
    shifted = node("Mul", node("Cast", high, to=type_code(np.int32)), _WORD.astype(np.int32))
    return node("Add", shifted, node("Cast", node("Sub", low, borrow), to=type_code(np.int32)))
