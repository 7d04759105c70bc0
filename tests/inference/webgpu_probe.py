"""What test_webgpu.py wants to know, printed as JSON."""

import json

import numpy as np

from benchmarks.card import placement
from core import Blend, Terrain, Texture, Window, load_model
from core.inference.backends.base import Program, program_for
from core.inference.backends.cards.trial import TrialField
from core.inference.backends.onnx.card_graph import card_graph, inputs_for
from core.inference.backends.onnx.graph import Graph
from core.inference.backends.onnx.runner import runner_for

from ..making import difference, tiny_model, tiny_terrain

notes = []


def compared(kind, model, **options):
    surface = kind(model, (64, 64), device="webgpu", notify=notes.append, **options)
    error = difference(surface.maps(), kind(model, (64, 64), backend="numpy", **options).maps())
    return {"backend": surface.backend, "error": float(error)}


def left_to_the_cpu(program):
    window = Window(0, 0, 256, 256)
    graph = card_graph(program, window, inputs_for(program, TrialField(program.network), window))
    return [kind for on_card, kind in placement(graph) if not on_card]


def rectified():
    graph = Graph()
    graph.output("y", graph.node("Relu", graph.input("x", np.float32, [3])), [3])
    return runner_for(graph.serialised(), "webgpu", notes.append)({"x": np.float32([-1, 0, 2])})[0].tolist()


bricks, mountains = load_model("old_bricks"), load_model("mountains")
programs = program_for(bricks, bricks.info.maps, 4), Program.whole(mountains.info.network, mountains.weights)
findings = {
    "courses": compared(Texture, tiny_model("courses")),
    "mix": compared(Texture, tiny_model("mix"), blend=Blend(layout="quilt")),
    "terrain": compared(Terrain, tiny_terrain(), maps=["height"]),
    "runner": rectified(),
    "on the cpu": [kind for program in programs for kind in left_to_the_cpu(program)],
    "auto": Texture(tiny_model(), (4096, 4096)).backend,
    "notes": notes,
}
print(json.dumps(findings))
