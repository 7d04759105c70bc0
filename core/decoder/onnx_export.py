"""A material's network as an ONNX graph, written by the same interpreter that bakes."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import TexganError, require
from ..base.files import replacing
from ..base.plane import Window
from ..maps.kinds import channel_slices
from ..model.model import Model
from ..model.network import LEAK, NORM_FLOOR, Layer
from .run import run

VERSION = 1
_OPSET, _IR_VERSION = 17, 8


@dataclass(frozen=True)
class _Value:
    """A tensor of the graph, with its side for the sample window. Margins are the same for any window."""

    name: str
    side: int


class _GraphOps:
    def __init__(self, onnx: Any, weights: dict[str, Array]) -> None:
        self._onnx, self._weights = onnx, weights
        self.nodes: list[Any] = []
        self.constants: list[Any] = []

    def node(self, op: str, inputs: Sequence[_Value | Array | None], side: int, **attributes: Any) -> _Value:
        names = []
        for value in inputs:
            if isinstance(value, np.ndarray):
                self.constants.append(self._onnx.numpy_helper.from_array(value, f"c{len(self.constants)}"))
            names.append(
                "" if value is None else (value if isinstance(value, _Value) else self.constants[-1]).name
            )
        self.nodes.append(self._onnx.helper.make_node(op, names, [f"x{len(self.nodes)}"], **attributes))
        return _Value(self.nodes[-1].output[0], side)

    def _linear(self, x: _Value, layer: Layer) -> _Value:
        weight, bias = (self._weights[f"{layer.name}.{part}"] for part in ("weight", "bias"))
        return self.node("Conv", [x, weight, bias], x.side + 1 - layer.kernel)

    def add(self, x: _Value, y: _Value) -> _Value:
        return self.node("Add", [x, y], x.side)

    def inject(self, x: _Value | None, latent: _Value, layer: Layer) -> _Value:
        y = self._linear(latent, layer)
        return self.add(y, x) if x else y

    def conv(self, x: _Value, layer: Layer) -> _Value:
        y = self._linear(x, layer)
        if layer.activation == "leaky":
            y = self.node("LeakyRelu", [y], y.side, alpha=LEAK)
        elif layer.activation != "none":
            y = self.node(layer.activation.capitalize(), [y], y.side)
        inner = slice(layer.kernel // 2, layer.kernel // 2 + y.side)
        return self.add(y, self.crop(x, inner, inner)) if layer.skip else y

    def gate(self, x: _Value, layer: Layer) -> _Value:
        return self.node("Mul", [x, self.node("Sigmoid", [self._linear(x, layer)], x.side)], x.side)

    def norm(self, x: _Value) -> _Value:
        power = self.node("ReduceMean", [self.node("Mul", [x, x], x.side)], x.side, axes=[1])
        root = self.node(
            "Sqrt", [self.node("Add", [power, np.array(NORM_FLOOR, np.float32)], x.side)], x.side
        )
        return self.node("Mul", [x, self.node("Reciprocal", [root], x.side)], x.side)

    def up(self, x: _Value) -> _Value:
        doubled = self.node(
            "Resize", [x, None, np.array([1, 1, 2, 2], np.float32)], 2 * x.side, mode="linear"
        )
        return self.crop(doubled, slice(1, doubled.side - 1), slice(1, doubled.side - 1))

    def shuffle(self, x: _Value) -> _Value:
        return self.node("DepthToSpace", [x], 2 * x.side, blocksize=2, mode="CRD")

    def crop(self, x: _Value, rows: slice, columns: slice) -> _Value:
        if rows.stop - rows.start == x.side:
            return x
        bounds = ([rows.start] * 2, [rows.stop - x.side or 2**31] * 2, [2, 3])
        return self.node("Slice", [x, *(np.array(part, np.int64) for part in bounds)], rows.stop - rows.start)


def export_onnx(model: Model, path: Path, detail: int = 1) -> None:
    """The graph makes any window whose corners lie on multiples of the network's stride.

    Its metadata `texgan` describes the inputs and the output; docs/engines.md explains it.
    """
    if model.info.tiles:
        raise TexganError(
            f"{model.name!r} is a terrain, whose tiles are chosen outside the network. Export a material."
        )
    model.check_detail(detail)
    onnx, network = require("onnx", "Exporting"), model.info.network_at(detail)
    ops, shapes, described = _GraphOps(onnx, model.weights), network.weight_shapes(), []

    def latent(index: int, cells: Window) -> _Value:
        layer, stride = network.layers[index], network.strides[index]
        described.append(
            {
                "name": f"latent_{index}",
                "stream": index,
                "stride": stride,
                "channels": shapes[f"{layer.name}.weight"][1],
            }
            | {"noise": layer.noise, "before": -cells.top, "after": cells.bottom - network.stride // stride}
        )
        return _Value(f"latent_{index}", cells.height)

    def tensor(name: Any, channels: Any) -> Any:
        return onnx.helper.make_tensor_value_info(
            name, onnx.TensorProto.FLOAT, [1, channels, f"{name}_rows", f"{name}_columns"]
        )

    result = run(network, ops, latent, Window(0, 0, network.stride, network.stride)).x
    ops.nodes.append(onnx.helper.make_node("Identity", [result.name], ["maps"]))
    inputs = [tensor(entry["name"], entry["channels"]) for entry in described]
    graph = onnx.helper.make_graph(
        ops.nodes, "texgan", inputs, [tensor("maps", network.widths[-1])], ops.constants
    )
    exported = onnx.helper.make_model(
        graph,
        producer_name="TexGAN",
        opset_imports=[onnx.helper.make_opsetid("", _OPSET)],
        ir_version=_IR_VERSION,
    )
    maps = {name: [where.start, where.stop] for name, where in channel_slices(model.info.maps).items()}
    about = {
        "version": VERSION,
        "stride": network.stride,
        "detail": detail,
        "inputs": described,
        "maps": maps,
        "credit": model.info.credit,
    }
    onnx.helper.set_model_props(exported, {"texgan": json.dumps(about)})
    with replacing(path) as draft:
        draft.write_bytes(exported.SerializeToString())
