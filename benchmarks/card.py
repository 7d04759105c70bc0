"""`python -m benchmarks.card`: what WebGPU leaves to the CPU, and the bytes that cross for a megapixel.

Nothing is timed or run, so a software adapter will do: set ORT_WEBGPU_EP_ALLOW_SOFTWARE_ADAPTER=1.
"""

import argparse
from collections import Counter

import onnxruntime

from core import Blend, Window, load_model
from core.inference.backends.base import Program, program_for
from core.inference.backends.numpy_backend import assemble
from core.inference.backends.onnx.card_graph import card_graph, inputs_for
from core.inference.backends.onnx.sessions import WEBGPU, session_options
from core.inference.field.field import Field
from core.inference.field.latent import Latents

WINDOW = Window(0, 0, 1024, 1024)


def placement(graph: bytes) -> Counter[tuple[bool, str]]:
    """How many nodes of each kind are on the card (True) and off it."""
    options = session_options(WEBGPU)
    options.add_session_config_entry("session.record_ep_graph_assignment_info", "1")
    session = onnxruntime.InferenceSession(graph, options)
    parts = session.get_provider_graph_assignment_info()
    return Counter((part.ep_name == WEBGPU, node.op_type) for part in parts for node in part.get_nodes())


def plain_bytes(program: Program, field: Latents) -> int:
    """What would cross if the latents were assembled on the host, and all were sent as float32."""
    network = program.network
    windows = enumerate(network.windows(WINDOW, range(len(network.layers))))
    latents = (field.latent(index, cells) for index, cells in windows if network.latent_channels(index))
    return sum(assemble(latent).nbytes for latent in latents) + 4 * program.channels * WINDOW.area


def row(name: str, detail: int) -> str:
    model = load_model(name)
    program = program_for(model, model.info.maps, detail)
    field = Field(model, 0, (1024, 1024), (True, True), Blend(), 1, detail)
    inputs = inputs_for(program, field, WINDOW)
    nodes = placement(card_graph(program, WINDOW, inputs))
    fallen = [f"{count} {kind}" for (on_card, kind), count in nodes.items() if not on_card]
    sizes = (sum(array.nbytes for array in inputs.values()), 2 * program.channels * WINDOW.area)
    cells = [f"{name}, detail {detail}", str(nodes.total()), ", ".join(fallen) or "0"]
    cells += [f"{size / WINDOW.area:.1f}" for size in (*sizes, plain_bytes(program, field))]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", nargs="+", default=["pebbles", "old_bricks"])
    print("| Model | Nodes | Left to the CPU | MB up | MB down | MB, all as float32 |\n" + "|---" * 6 + "|")
    for name in parser.parse_args().models:
        for detail in load_model(name).info.details:
            print(row(name, detail), flush=True)


if __name__ == "__main__":
    main()
