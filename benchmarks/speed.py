"""`python -m benchmarks.speed`: our back ends beside the paper's SGAN5 and G'MIC, in one run."""

import argparse
import shutil
import subprocess
import tempfile
from collections import deque
from functools import partial
from itertools import pairwise, product
from pathlib import Path
from statistics import median

import numpy as np
import torch
from torch import nn

from core import BakeJob, Texture, bake, load_model
from core.base.allocator import keep_freed_memory
from core.inference.backends.base import thread_count
from core.inference.backends.choose import Backend
from core.inference.backends.onnx.graph import Graph
from core.inference.backends.onnx.sessions import CPU, open_session

from .timing import Work, in_turns, machine, ratio, seconds

SIDE = 2048
BACKENDS: tuple[Backend, ...] = ("onnx", "torch", "numpy")
_PEAK_CONVOLUTIONS = 8  # in a row, so that changing the layout at either end counts for little
BASELINE = "SGAN5, eager torch"


def sgan5() -> Work:
    """The generator of SGAN's table 1 in eager torch, with random weights."""
    layers: list[nn.Module] = []
    for inputs, outputs in pairwise((50, 512, 256, 128, 64, 3)):
        layers += [
            nn.ConvTranspose2d(inputs, outputs, 5, 2, 2, 1),
            nn.BatchNorm2d(outputs),
            nn.ReLU(inplace=True),
        ]
    network = nn.Sequential(*layers[:-2], nn.Tanh()).eval().requires_grad_(False)
    return lambda: network(2 * torch.rand(1, 50, SIDE // 32, SIDE // 32) - 1)


def peak_gflops() -> float:
    """The best float32 rate of any of our libraries, on work that suits it.

    A BLAS may leave AVX-512 unused on a processor that it does not know, where onnxruntime does use it.
    """
    random = np.random.default_rng(0)
    matrix, features = random.random((2048, 2048), np.float32), random.random((1, 128, 98, 98), np.float32)
    tensor, graph = torch.from_numpy(matrix), Graph()
    x = graph.input("x", np.float32, features.shape)
    for _ in range(_PEAK_CONVOLUTIONS):
        x = graph.node("Conv", x, random.random((128, 128, 3, 3), np.float32) / 576, pads=(1, 1, 1, 1))
    graph.output("y", x, features.shape)
    session = open_session(graph.serialised(), CPU, thread_count())
    cases: list[tuple[int, Work]] = [
        (2 * 2048**3, lambda: matrix @ matrix),
        (2 * 2048**3, lambda: tensor @ tensor),
        (2 * _PEAK_CONVOLUTIONS * 9 * 128**2 * 98**2, lambda: session.run(None, {"x": features})),
    ]
    return max(flops / seconds(work) for flops, work in cases for _ in range(4)) / 1e9


def gmic(name: str, folder: Path) -> Work:
    source = bake(BakeJob(name, folder, (512, 512), maps=("color",))).files["color"]
    command = [
        "gmic",
        str(source),
        "syntexturize_matchpatch",
        f"{SIDE},{SIDE}",
        "output",
        f"{folder}/gmic.bmp",
    ]
    return partial(subprocess.run, command, check=True, capture_output=True)


def report(names: list[str], folder: Path, rounds: int, slow: bool) -> None:
    cases, flops = {BASELINE: sgan5()}, {}
    for name in names:
        model = load_model(name)
        for backend, detail in product(BACKENDS, model.info.details):
            label = in_memory(name, backend, detail)
            cases[label] = Texture(model, (SIDE, SIDE), detail=detail, backend=backend, device="cpu").maps
            flops[label] = model.info.network_at(detail).flops_per_pixel() * SIDE**2
    times, peak = in_turns(cases, rounds), peak_gflops()
    if slow and shutil.which("gmic"):
        times["G'MIC patch synthesis, colour, one run"] = [seconds(gmic(names[0], folder))] * rounds
    print(f"{machine()}\nPeak: {peak:.0f} GFLOP/s\n")
    print("| 2048 x 2048 | seconds | times SGAN5 (least to most) | share of peak |\n|---|---|---|---|")
    for label, took in times.items():
        share = f"{flops[label] / median(took) / 1e9 / peak:.0%}" if label in flops else ""
        print(f"| {label} | {median(took):.2f} | {ratio(times[BASELINE], took)} | {share} |")
    for name, backend in product(names, BACKENDS):
        if sharp := times.get(in_memory(name, backend, 2)):
            cost = ratio(sharp, times[in_memory(name, backend, 1)])
            print(f"\n{name} on {backend}: a pixel at detail 2 costs {cost} times one at detail 1.")


def in_memory(name: str, backend: Backend, detail: int) -> str:
    return f"{name}: {backend}, detail {detail}"


def report_writing(name: str, folder: Path, rounds: int) -> None:
    job = BakeJob(name, folder, (4096, 4096), device="cpu")
    texture = Texture(load_model(name), job.size, device="cpu")
    chunks = list(texture.tile.chunks(texture.chunk, texture.chunk))
    made, written = in_turns(
        {"made": lambda: deque(texture.each(chunks), 0), "written": partial(bake, job)}, rounds
    ).values()
    print(f"\n{name} at 4096 as PNGs: {median(written):.1f} s, {ratio(written, made)} times its synthesis.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", nargs="+", default=["pebbles", "old_bricks"])
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--quick", action="store_true", help="leave out G'MIC")
    options = parser.parse_args()
    keep_freed_memory()  # as our commands do; SGAN5 gains from it too
    with tempfile.TemporaryDirectory() as folder:
        report(options.models, Path(folder), options.rounds, not options.quick)
        report_writing(options.models[0], Path(folder), options.rounds)


if __name__ == "__main__":
    main()
