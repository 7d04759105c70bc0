"""Kills, full disks and strangers' files lose nothing."""

import json
import sys
import zlib
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from PIL import Image

from core import Terrain, TexganError, load_model
from core.jobs.batch import read_batch
from core.model.file import write_model
from core.model.network import NetworkLayer
from core.model.tensors import read_metadata, read_tensors, write_tensors
from core.readers.pictures import read_heights, read_picture

from .. import faults
from ..making import BPY_PYTHON, ROOT, clouds, contents, places, python, save, tiny_model

SAMPLES = ROOT / "tests" / "samples" / "v1"
posix = pytest.mark.skipif(sys.platform == "win32", reason="it sets a process's limits")


def test_killed_bakes(tmp_path):
    faults.kill_bakes(tmp_path, 3)


def test_killed_levels(tmp_path):
    faults.kill_levels(tmp_path, 1)


def test_killed_bakes_with_detail(tmp_path):
    faults.kill_sharp_bakes(tmp_path, 1)


def test_killed_scans(tmp_path):
    faults.kill_scans(tmp_path, 1)


@pytest.mark.usefixtures("resnet")
@pytest.mark.parametrize("trial", [faults.kill_training, faults.kill_stage_training])
def test_killed_training(tmp_path, trial):
    trial(tmp_path, 1)


@pytest.mark.skipif(not BPY_PYTHON.exists(), reason="Blender 4.5 is not set up")
def test_killed_engines_under_blender(tmp_path):
    faults.kill_engines(tmp_path, 3)


def limited(limit, most, module, *arguments):
    script = (
        f"import resource, runpy; resource.setrlimit(resource.{limit}, ({most}, {most})); "
        "resource.setrlimit(resource.RLIMIT_CPU, (60, 60)); "
        f"runpy.run_module('{module}', run_name='__main__')"
    )
    return python("-c", script, *arguments)


@posix
@pytest.mark.parametrize("kind", ["png", "exr", "tiff", "r16"])
def test_a_disk_that_fills_during_a_bake_leaves_the_earlier_one(tmp_path, kind):
    arguments = ["bake", "bark", "--size", "256", "--backend", "numpy", "--format", kind, "--out", tmp_path]
    assert python("-m", "core", *arguments).returncode == 0
    before = contents(tmp_path)
    done = limited("RLIMIT_FSIZE", 50_000, "core", *arguments, "--seed", "1")
    assert (done.returncode, "has room" in done.stderr) == (2, True)
    assert contents(tmp_path) == before


@posix
@pytest.mark.usefixtures("resnet")
def test_a_disk_that_fills_during_training_leaves_the_earlier_model(wall_set, tmp_path):
    out = tmp_path / "out" / "m.safetensors"
    write_model(out, tiny_model())
    before = contents(out.parent)
    done = limited("RLIMIT_FSIZE", 500_000, "core.train", wall_set, "--out", out, "--minutes", "0.001")
    assert (done.returncode, "has room" in done.stderr) == (2, True)
    assert contents(out.parent) == before


@posix
def test_a_disk_that_fills_during_a_scan_leaves_the_earlier_model(tmp_path):
    out = tmp_path / "out" / "m.safetensors"
    write_model(out, tiny_model())
    before = contents(out.parent)
    done = limited("RLIMIT_FSIZE", 20_000, "core", "scan", save(tmp_path / "a.png", clouds()), "--out", out)
    assert (done.returncode, "has room" in done.stderr) == (2, True)
    assert contents(out.parent) == before


def changed_scan(path, pixels=None, **changes):
    """The stored sample, with another description or with other bytes for its colour."""
    source = SAMPLES.parent / "v2" / "scan.safetensors"
    metadata, tensors = read_metadata(source), read_tensors(source)
    info = json.loads(metadata["info"])
    info["scan"] |= changes
    tensors |= {} if pixels is None else {"scan.color": np.frombuffer(pixels, np.uint8)}
    write_tensors(path, tensors, metadata | {"info": json.dumps(info)})


def deflated_zeros(megabytes):
    deflater = zlib.compressobj()
    first, more = (deflater.compress(bytes(1 << 20)) + deflater.flush(zlib.Z_FULL_FLUSH) for _ in range(2))
    return first + more * megabytes


def absurd_model(path, *layers):
    model = tiny_model()
    network = replace(model.info.network, layers=(model.info.network.layers[0], *layers))
    write_model(path, replace(model, info=replace(model.info, network=network)))


def sparse(path):
    with path.open("wb") as file:
        file.truncate(2 << 30)


@posix
@pytest.mark.parametrize(
    ("name", "write", "words"),
    [
        (
            "m.safetensors",
            lambda path: absurd_model(path, *[NetworkLayer("norm")] * 5000),
            "must be 1 to 128",
        ),
        (
            "m.safetensors",
            lambda path: absurd_model(path, NetworkLayer("conv", "a", 10**9, 3)),
            "channels in the conv layer",
        ),
        (
            "m.safetensors",
            lambda path: absurd_model(path, NetworkLayer("conv", "a", 8, 100_001)),
            "kernel in the conv layer",
        ),
        ("m.safetensors", lambda path: path.write_bytes(b"\xff" * 64), "not a safetensors file"),
        ("m.safetensors", lambda path: path.write_bytes(b"\x80\x04cos\nsystem\n."), "not a safetensors file"),
        ("m.safetensors", sparse, "256 MB"),
        ("m.safetensors", lambda path: changed_scan(path, shape=[10**6, 10**6]), "scan.shape"),
        ("m.safetensors", lambda path: changed_scan(path, pitch=[1, 1]), "scan.pitch"),
        ("m.safetensors", lambda path: changed_scan(path, deflated_zeros(4000)), "does not fit"),
        ("photo.png", lambda path: Image.new("1", (20_000, 20_000)).save(path), "150 megapixels"),
        ("land.json", sparse, "too large"),
        ("land.json", lambda path: path.write_text("[" * 10**6), "not the record"),
        ("jobs.toml", sparse, "too large"),
        (
            "jobs.toml",
            lambda path: path.write_text(f"[[job]]\nmodel='bark'\nseeds={[*range(20_000)]}"),
            "10000",
        ),
        ("guide.png", lambda path: Image.new("1", (20_000, 20_000)).save(path), "150 megapixels"),
    ],
)
def test_input_past_a_limit_is_refused_under_a_cap_on_memory_and_time(
    tmp_path, monkeypatch, name, write, words
):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    write(tmp_path / name)
    options = ["--backend", "numpy", "--out", tmp_path / "out"]
    command = {"jobs.toml": ["batch"], "guide.png": ["terrain", "mountains", *options, "--guide"]}
    command["photo.png"] = ["scan", "--out", tmp_path / "out" / "m.safetensors"]
    done = limited("RLIMIT_AS", 1 << 30, "core", *command.get(name, ["terrain", *options]), tmp_path / name)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1), done.stderr
    assert words in done.stderr


@posix
def test_the_widest_level_drains_under_a_cap_on_memory_and_time(tmp_path, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    words = ["terrain", "alpine", "--metres", "3e8", "--size", "64", "--backend", "numpy", "--out", tmp_path]
    done = limited("RLIMIT_AS", 1 << 30, "core", *words)
    assert done.returncode == 0, done.stderr


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


def mutated(data, changes):
    data = bytearray(data)
    for place, length, new in changes:
        data[place % len(data) : place % len(data) + length] = new
    return bytes(data)


changes = st.lists(
    st.tuples(
        st.integers(0, 10**6),
        st.integers(0, 4),
        st.binary(max_size=3)
        | st.sampled_from([b'"', b"\\", b"[", b"-1", b"9" * 25, b"1e999", b"nan", b"\n"]),
    ),
    min_size=1,
    max_size=3,
)


@settings(max_examples=400)
@given(st.sampled_from(["jobs.toml", "land.json", "mix.json"]), changes)
def test_a_damaged_job_or_terrain_file_is_understood_or_refused(scratch, name, changes):
    (scratch / name).write_bytes(mutated((SAMPLES / name).read_bytes(), changes))
    try:
        batch = read_batch(scratch / name)
    except TexganError:
        return
    assert batch.jobs or batch.faults


@settings(max_examples=150)
@given(st.sampled_from(["a.png", "a.jpg", "a.tif", "a.tga", "a.webp", "deep.tif", "deep.png"]), changes)
def test_a_damaged_picture_is_read_or_refused(scratch, name, changes):
    path = scratch / name
    if name.startswith("deep"):
        Image.fromarray((clouds(8, 1)[..., 0] * 65535).astype(np.uint16)).save(path)
    else:
        save(path, clouds(8))
    path.write_bytes(mutated(path.read_bytes(), changes))
    try:
        read_heights(path)
        assert np.isfinite(read_picture(path, colour=True)).all()
    except TexganError:
        return


@settings(max_examples=250)
@example(18, 1)  # noise on a layer that reads none
@example(50, True)  # a skip on an emit
@given(
    st.integers(0, 10**6), st.sampled_from([None, -1, 0, 1, 3, 10**30, 0.5, "up", "emit", "sum", [], True])
)
def test_a_terrain_model_changed_anywhere_runs_or_is_refused(scratch, where, value):
    metadata = read_metadata(SAMPLES / "land.safetensors")
    info = json.loads(metadata["info"])
    every = list(places(info))
    holder, key = every[where % len(every)]
    holder[key] = value
    path = scratch / "land.safetensors"
    write_tensors(path, read_tensors(SAMPLES / "land.safetensors"), metadata | {"info": json.dumps(info)})
    try:
        maps = Terrain(load_model(path), (16, 16), backend="numpy").maps()
    except TexganError:
        return
    assert maps["height"].shape == (16, 16, 1)
