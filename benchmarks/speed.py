"""`python -m benchmarks.speed`: our back ends beside the paper's SGAN5, onnxruntime and G'MIC, in one run."""

import argparse
import json
import shutil
import subprocess
import tempfile
from collections import deque
from functools import partial
from itertools import pairwise
from pathlib import Path
from statistics import median

import numpy as np
import onnxruntime
import torch
from torch import nn

from core import BakeJob, Model, Texture, bake, load_model
from core.base.allocator import keep_freed_memory
from core.decoder.base import program_for
from core.decoder.onnx_export import export_onnx
from core.decoder.torch_backend import TorchDecoder

from .timing import Work, in_turns, machine, ratio, seconds

SIDE = 2048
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


def with_onnxruntime(model: Model, folder: Path) -> Work:
    """The network alone, on inputs that are ready, in chunks of whichever size suits it best."""
    export_onnx(model, folder / "model.onnx")
    session = onnxruntime.InferenceSession(folder / "model.onnx")
    inputs = json.loads(session.get_modelmeta().custom_metadata_map["texgan"])["inputs"]

    def in_chunks(chunk: int) -> Work:
        feed = {}
        for entry in inputs:
            side = chunk // entry["stride"] + entry["before"] + entry["after"]
            feed[entry["name"]] = np.random.default_rng(0).random(
                (1, entry["channels"], side, side), np.float32
            )
        return lambda: deque((session.run(None, feed) for _ in range((SIDE // chunk) ** 2)), 0)

    return min(map(in_chunks, (512, 1024)), key=lambda work: min(seconds(work), seconds(work)))


def at_half_precision(model: Model) -> Work:
    """As on CUDA. We never choose it on a CPU."""
    texture = Texture(model, (SIDE, SIDE), backend="torch", device="cpu")
    texture._decoder = TorchDecoder(program_for(model, model.info.maps), torch.device("cpu"), half=True)
    return texture.maps


def peak_gflops() -> float:
    """The best float32 matrix product of NumPy and torch."""
    matrix = np.random.default_rng(0).random((2048, 2048), np.float32)
    tensor = torch.from_numpy(matrix)
    best = min(seconds(work) for work in (lambda: matrix @ matrix, lambda: tensor @ tensor) for _ in range(3))
    return 2 * 2048**3 / best / 1e9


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
        for backend in ("torch", "numpy"):
            label = f"{name}: {backend}, all maps, in memory"
            cases[label] = Texture(model, (SIDE, SIDE), backend=backend, device="cpu").maps
            flops[label] = model.info.network.flops_per_pixel() * SIDE**2
        cases[f"{name}: onnxruntime, the network alone"] = with_onnxruntime(model, folder)
        job = BakeJob(name, folder, (SIDE, SIDE), maps=("color",), backend="torch", device="cpu")
        cases[f"{name}: torch, colour PNG on disk"] = partial(bake, job)
    times, peak = in_turns(cases, rounds), peak_gflops()
    if slow:
        half = at_half_precision(load_model(names[0]))
        times[f"{names[0]}: torch, half precision, one run"] = [seconds(half)] * rounds
    if slow and shutil.which("gmic"):
        times["G'MIC patch synthesis, colour, one run"] = [seconds(gmic(names[0], folder))] * rounds
    print(f"{machine()}\nMatrix-multiply peak: {peak:.0f} GFLOP/s\n")
    print("| 2048 x 2048 | seconds | times SGAN5 (least to most) | share of peak |\n|---|---|---|---|")
    for label, took in times.items():
        share = f"{flops[label] / median(took) / 1e9 / peak:.0%}" if label in flops else ""
        print(f"| {label} | {median(took):.2f} | {ratio(times[BASELINE], took)} | {share} |")
    for name in names:
        ours, theirs = (
            times[f"{name}: torch, all maps, in memory"],
            times[f"{name}: onnxruntime, the network alone"],
        )
        print(f"\n{name}: torch is {ratio(theirs, ours)} times as fast as onnxruntime.")


def report_writing(name: str, folder: Path, rounds: int) -> None:
    job = BakeJob(name, folder, (4096, 4096), backend="torch", device="cpu")
    texture = Texture(load_model(name), job.size, backend="torch", device="cpu")
    chunks = list(texture.tile.chunks(texture.chunk, texture.chunk))
    made, written = in_turns(
        {"made": lambda: deque(texture.each(chunks), 0), "written": partial(bake, job)}, rounds
    ).values()
    print(f"\n{name} at 4096 as PNGs: {median(written):.1f} s, {ratio(written, made)} times its synthesis.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", nargs="+", default=["pebbles", "bricks"])
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--quick", action="store_true", help="leave out G'MIC and half precision")
    options = parser.parse_args()
    keep_freed_memory()  # as our commands do; SGAN5 gains from it too
    with tempfile.TemporaryDirectory() as folder:
        report(options.models, Path(folder), options.rounds, not options.quick)
        report_writing(options.models[0], Path(folder), options.rounds)


if __name__ == "__main__":
    main()
