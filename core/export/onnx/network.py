"""A material's network as an ONNX graph, written by the same interpreter that bakes."""

import json
from pathlib import Path

import numpy as np

from ...base.errors import TexganError
from ...base.files import replacing
from ...base.plane import Window
from ...inference.backends.onnx.graph import Graph
from ...inference.backends.onnx.ops import GraphOps, Value
from ...inference.backends.run import run
from ...maps.kinds import channel_slices
from ...model.model import Model
from ...model.network import Network

VERSION = 1


def exported_network(model: Model, detail: int) -> Network:
    """The network to export. Scans and terrains are refused, since they need more than a network."""
    if model.info.scan:
        raise TexganError(
            f"The model {model.name!r} is a scan: it has patches of a picture, and no network to export. "
            "Bake it, or train a generator on the picture."
        )
    if model.info.tiles:
        raise TexganError(
            f"{model.name!r} is a terrain, whose tiles are chosen outside the network. Export a material."
        )
    model.check_detail(detail)
    return model.info.network_at(detail)


def export_onnx(model: Model, path: Path, detail: int = 1) -> None:
    """The graph makes any window whose corners lie on multiples of the network's stride.

    Its metadata `texgan` describes the inputs and the output; docs/engines.md explains it.
    """
    network = exported_network(model, detail)
    graph = Graph()
    described = []
    ops = GraphOps(graph, model.weights)

    def shape(name: str, channels: int) -> tuple[int | str, ...]:
        return 1, channels, f"{name}_rows", f"{name}_columns"

    def latent(index: int, cells: Window) -> Value:
        name = f"latent_{index}"
        stride = network.strides[index]
        channels = network.latent_channels(index)
        described.append(
            {"name": name, "stream": index, "stride": stride, "channels": channels}
            | {"noise": network.layers[index].noise}
            | {"before": -cells.top, "after": cells.bottom - network.stride // stride}
        )
        return Value(graph.input(name, np.float32, shape(name, channels)), channels, cells.height)

    result = ops.exact(run(network, ops, latent, Window(0, 0, network.stride, network.stride)).x)
    graph.output("maps", result.name, shape("maps", result.channels))
    maps = {name: [where.start, where.stop] for name, where in channel_slices(model.info.maps).items()}
    about = {
        "version": VERSION,
        "stride": network.stride,
        "detail": detail,
        "inputs": described,
        "maps": maps,
        "credit": model.info.credit,
    }
    with replacing(path) as draft:
        draft.write_bytes(graph.serialised({"texgan": json.dumps(about)}))
