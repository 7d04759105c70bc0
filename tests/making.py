"""Pictures, models and processes for the tests."""

import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from core.model.model import Courses, Look, Model, ModelInfo, Tiles, Trait, TraitOffset, weight_shapes
from core.model.network import Network, NetworkLayer
from core.readers.exemplar.filters import blur
from core.train.recipes.detail.network import stage_layers

ROOT = Path(__file__).resolve().parents[1]
_OURS = ROOT / ".venv" / "blender" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
BPY_PYTHON = Path(os.environ.get("TEXGAN_TEST_BPY", _OURS))  # a Python with another version of bpy


def python(*arguments, **options):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300, **options)


def save(path, picture, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray((np.clip(picture, 0, 1) * 255).round().astype(np.uint8).squeeze()).save(path, **options)
    return path


def clouds(side=128, channels=3, sigma=2, seed=0):
    values = blur(np.random.default_rng(seed).standard_normal((side, side, channels)), sigma, wrap=True)
    return (0.5 + 0.12 * values / values.std()).clip(0, 1)


def wall(side=256, course=32, length=64):
    """Colour and height of red bricks with pale joints, each course shifted by its own amount."""
    y, x = np.mgrid[:side, :side]
    shifts = np.random.default_rng(1).integers(0, length, side // course)[y // course]
    joint = ((y % course < 4) | ((x + shifts) % length < 4))[..., None]
    colour = np.where(joint, (0.85, 0.82, 0.75), (0.6, 0.25, 0.2)) + 0.3 * (clouds(side, 1, 1) - 0.5)
    return colour, blur(np.where(joint, 0.2, 0.8), 1, wrap=True)


def honeycomb(side=200, spacing=23.3, turn=0.2):
    """Not tileable, and with a period that is no whole number of pixels."""
    y, x = np.mgrid[:side, :side]
    angles = turn + np.arange(3) * 2 * np.pi / 3
    waves = sum(np.cos(2 * np.pi / spacing * (y * np.sin(a) + x * np.cos(a))) for a in angles)
    return np.clip(0.55 + 0.25 * waves, 0, 0.9)[..., None] * (1, 0.8, 0.3) + 0.2 * (clouds(side, 1, 1) - 0.5)


def tiny_model(kind="sgan"):
    """Random weights on every kind of layer. `kind` is sgan, courses or mix."""
    pieces = kind == "courses"
    layers = [
        NetworkLayer("inject", "a", 8, noise=4),
        NetworkLayer("conv", "b", 8, 3, activation="leaky", skip=True),
    ]
    for level in range(3):
        layers += [
            NetworkLayer("up"),
            NetworkLayer("inject", f"i{level}", 8, noise=9, pieces=pieces),
            NetworkLayer("gate", f"g{level}"),
            NetworkLayer("norm"),
            NetworkLayer("conv", f"c{level}", 8, 3, activation=("relu", "tanh", "leaky")[level]),
        ]
    network = Network(
        (*layers, NetworkLayer("conv", "out", 24, 3), NetworkLayer("shuffle")),
        3 * (kind != "sgan"),
        3 * (kind == "mix"),
    )
    info = ModelInfo(
        "sgan" if kind == "sgan" else "psgan",
        network,
        ("color", "height", "normal"),
        64,
        harmonics=((1, 0), (0, 1), (2, -1))[: network.waves],
        courses=Courses(0, (0.1, 0.6), 12, 30, 0.4) if pieces else None,
        looks=tuple(
            Look(name, tuple(code)) for name, code in zip("abc", np.eye(network.codes).tolist(), strict=False)
        ),
    )
    random = np.random.default_rng(3)
    weights = {
        name: random.standard_normal(shape) / np.sqrt(np.prod(shape[1:]))
        for name, shape in weight_shapes(info).items()
    }
    weights["out.weight"] *= 0.2
    weights["out.bias"][:] = 0.5
    if network.waves:
        weights["lattice.basis"] = np.array([[1 / 23, 0], [0, 0] if pieces else [1 / 70, 1 / 31]])
    if network.codes:
        weights["lattice.out.weight"] *= 0.01
    return Model(kind, info, {name: array.astype(np.float32) for name, array in weights.items()})


def with_stages(model, count=2):
    """With random detail stages."""
    channels = model.info.network.widths[-1]
    info = replace(model.info, stages=tuple(stage_layers(2 << n, channels) for n in range(count)))
    random, weights = np.random.default_rng(4), dict(model.weights)
    for name, shape in weight_shapes(info).items():
        values = random.standard_normal(shape) / np.sqrt(np.prod(shape[1:]))
        if ".keep." in name:
            values = np.eye(channels).reshape(shape) if len(shape) > 1 else 0 * values
        weights.setdefault(name, ((0.02 if ".out." in name else 1) * values).astype(np.float32))
    return Model(model.name, info, weights)


def with_random_traits(model):
    """With "rust", which goes piece by piece if there are pieces, and "moss"."""
    random = np.random.default_rng(5)

    def offsets(per_piece):
        return tuple(
            TraitOffset(
                index,
                tuple(random.normal(0, 0.3, layer.noise).round(3).tolist()),
                (0.5, -0.3, 0.2, 0.1) * per_piece,
            )
            for index, layer in enumerate(model.info.network.layers)
            if layer.op == "inject" and (layer.pieces or not per_piece)
        )

    pieces = bool(model.info.courses)
    traits = (
        Trait("rust", reach=(1.5, 2.5), offsets=offsets(pieces), per_piece=pieces),
        Trait("moss", reach=(2.0, 1.0), offsets=offsets(False)),
    )
    return replace(model, info=replace(model.info, traits=traits))


def tiny_terrain():
    """Random weights and a random bank, for heights."""
    encoder = Network(
        (NetworkLayer("inject", "a", 4, noise=8), NetworkLayer("up"), NetworkLayer("conv", "b", 4, 3)),
        codes=3,
    )
    layers = [NetworkLayer("inject", "c", 4, tiles=4), NetworkLayer("base")]
    for level in range(2):
        layers += [
            NetworkLayer("read", f"r{level}", kernel=3),
            NetworkLayer("norm"),
            NetworkLayer("emit", f"e{level}"),
            NetworkLayer("up"),
        ]
    layers += [
        NetworkLayer("conv", "d", 4, 3, activation="leaky"),
        NetworkLayer("conv", "out", 4, 3),
        NetworkLayer("shuffle"),
        NetworkLayer("sum"),
    ]
    tiles = Tiles(encoder, 1024, 2, 10, 0.05, (0.2, 0.8), (0, 500), (0.02, 0.06))
    info = ModelInfo("tilegan", Network(tuple(layers), picture=1), ("height",), 64, metres=640, tiles=tiles)
    random, weights = np.random.default_rng(3), {}
    for name, shape in weight_shapes(info).items():
        gain = 0.02 if name.startswith(("e", "out")) else 1
        weights[name] = (gain * random.standard_normal(shape) / np.sqrt(np.prod(shape[1:]))).astype(
            np.float32
        )
    levels = weights["bank.levels"] = random.uniform(0.2, 0.8, (1024, 1)).astype(np.float32)
    descriptors = 240 * levels[:, None, None] + random.integers(0, 30, weights["bank.descriptors"].shape)
    bank = {
        "descriptors": descriptors,
        "clusters": levels[:, 0] > 0.5,
        "thumbnails": 0 * weights["bank.thumbnails"],
    }
    return Model(
        "land", info, weights | {f"bank.{name}": array.astype(np.uint8) for name, array in bank.items()}
    )


def difference(ours, theirs):
    """The largest difference between two sets of maps, in 8-bit steps."""
    assert ours.keys() == theirs.keys()
    return 255 * np.max([np.abs(ours[name] - theirs[name]).max() for name in ours])


def places(value):
    """Every holder and key within JSON data."""
    for key in range(len(value)) if isinstance(value, list) else value:
        yield value, key
        if isinstance(value[key], list | dict):
            yield from places(value[key])


def pixels(path):
    """Of a PNG, as whole numbers."""
    with Image.open(path) as image:
        return np.asarray(image).astype(int)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")
