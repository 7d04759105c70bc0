"""A graph that takes a seed and a window, and gives finished maps."""

import json
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.errors import TexganError
from ...base.files import replacing
from ...base.plane import Period, Window
from ...inference.backends.base import Program
from ...inference.backends.onnx.graph import Graph
from ...inference.backends.onnx.ops import GraphOps, Value
from ...inference.backends.run import run
from ...inference.field.looks import RANDOM, look_code
from ...inference.steering import steered
from ...inference.surface import check_options
from ...maps.finish import LEAST_Z_SQUARED
from ...maps.kinds import channel_slices, depth_of
from ...model.model import Model
from .field import GraphField
from .network import exported_network
from .symbols import Symbol
from .traits import GraphTraits

VERSION = 3
_PLAIN_VERSION = 2  # a graph without traits has nothing newer, so older readers take it
_OPSET = 18  # the first with bitwise operators


def export_seeded(
    model: Model,
    path: Path,
    detail: int = 1,
    size: tuple[int, int] | None = None,
    look: str = "",
    traits: bool = False,
) -> None:
    """The plane repeats every `size` (width, height), or without one never. docs/engines.md has the rest.

    With `traits`, the graph also takes a map for each of the model's traits.
    """
    program = Program.whole(exported_network(model, detail), model.weights)
    if traits:
        if not model.info.traits:
            raise TexganError(f"The model {model.name!r} has no traits. Leave out --traits.")
        program = steered(program, model.info.traits)
    network = program.network
    graph = Graph(_OPSET)
    stride = network.stride
    if size:
        check_options(size, 0, None)
        if size[0] % stride or size[1] % stride:
            raise TexganError(f"The graph cannot stretch its tile. Give a size that {stride} divides.")
    seed = Symbol(graph, graph.input("seed", np.int64, [1]), np.int64)
    window = Symbol(graph, graph.input("window", np.int64, [4]), np.int64)
    period = (size[1] // detail, size[0] // detail) if size else (None, None)
    trait_maps = _trait_inputs(model, window, detail, period) if traits else None
    field = GraphField(model, detail, seed, period, _codes(model, look), trait_maps)
    # The network makes whole cells of its coarsest level, and the window is cut from those.
    corner, lengths = window.part(0, 2, 0), window.part(2, 4, 0)
    first, last = corner // stride, (corner + lengths + (stride - 1)) // stride

    def latent(index: int, cells: Window) -> Value:
        each = stride // network.strides[index]
        starts, stops = first * each + cells.top, last * each + (cells.bottom - each)
        rows, columns = (_indices(starts, stops, axis) for axis in (0, 1))
        shape = seed.constant(np.ones(2)).op("Concat", stops - starts, axis=0)
        return Value(
            field.latent(index, rows, columns, shape).name, network.latent_channels(index), cells.height
        )

    ops = GraphOps(graph, program.weights)
    made = ops.exact(run(network, ops, latent, Window(0, 0, stride, stride)).x)
    inside = corner - first * stride
    channels = Symbol(graph, made.name, np.float32).shaped("Slice", inside, inside + lengths, [2, 3])
    for name, where in channel_slices(model.info.maps).items():
        values = channels.part(where.start, where.stop, 1)
        finished = _unit_normal(values) if name == "normal" else values.op("Clip", 0, 1)
        graph.output(name, finished.name, (1, depth_of(name), "rows", "columns"))
    pixel = model.info.metres / (model.info.exemplar_size * detail)
    about: dict[str, object] = {
        "version": _PLAIN_VERSION,
        "size": size,
        "detail": detail,
        "metres_per_pixel": pixel or None,
    }
    about |= {"relief_pixels": model.info.relief * detail, "credit": model.info.credit}
    if traits:
        about |= {"version": VERSION, "traits": [trait.name for trait in model.info.traits]}
    with replacing(path) as draft:
        draft.write_bytes(graph.serialised({"texgan": json.dumps(about)}))


def _trait_inputs(model: Model, window: Symbol, detail: int, period: Period) -> GraphTraits:
    """The maps span the tile. An endless plane has none, so there the caller says what they span."""
    graph = window.graph
    shape = (1, len(model.info.traits), "trait_rows", "trait_columns")
    maps = Symbol(graph, graph.input("traits", np.float32, shape), np.float32)
    if all(period):
        span = window.constant(np.array([0, 0, *period])).to(np.float64)
    else:
        span = Symbol(graph, graph.input("span", np.int64, [4]), np.int64).to(np.float64) / detail
    return GraphTraits(maps, span, period)


def _codes(model: Model, look: str) -> tuple[Array, Array]:
    if not model.info.looks:
        if look:
            raise TexganError(f"The model {model.name!r} knows one texture. Leave out --look.")
        return np.zeros(0), np.zeros(0)
    if look.strip().lower() == RANDOM:
        raise TexganError("A graph has one look for every seed. Name one, or a mixture.")
    return look_code(model.info, look or model.info.looks[0].name, 0, 0)


def _indices(starts: Symbol, stops: Symbol, axis: int) -> Symbol:
    start, stop = (ends.shaped("Gather", ends.constant(axis)) for ends in (starts, stops))
    return start.op("Range", stop, 1).shaped("Reshape", [1, 1, 1, -1] if axis else [1, 1, -1, 1])


def _unit_normal(encoded_xy: Symbol) -> Symbol:
    xy = 2 * encoded_xy - 1
    tilt = (xy * xy).shaped("ReduceSum", [1])
    z_squared = (-tilt + 1).op("Max", LEAST_Z_SQUARED)
    return 0.5 * xy.op("Concat", z_squared.op("Sqrt"), axis=1) / (tilt + z_squared).op("Sqrt") + 0.5
