"""What can be shown of the GPU path without a GPU."""

import threading
from types import SimpleNamespace

import numpy as np
import pytest
import torch
from torch._subclasses.fake_tensor import FakeTensorMode

from core import Blend, TexganError, Texture, Window, load_model
from core.inference.backends import devices
from core.inference.backends.base import program_for
from core.inference.backends.numpy_backend import NumpyDecoder
from core.inference.backends.onnx.segment import Segment
from core.inference.backends.torch_backend import TorchDecoder, chunk_for_memory
from core.inference.field.field import Field
from core.maps.finish import empty_maps, finish

from ..making import difference, python, tiny_model


def field_of(model, blend=None):
    return Field(model, 1, (256, 256), (True, True), blend or Blend())


def test_cuda_is_picked_by_itself(monkeypatch):
    monkeypatch.setattr(torch.cuda, "is_available", lambda: True)
    monkeypatch.setattr(torch.cuda, "device_count", lambda: 2)
    assert [str(devices.pick(name)) for name in ("auto", "cuda:1", "CPU")] == ["cuda:0", "cuda:1", "cpu"]
    with pytest.raises(TexganError, match="cuda:0, cuda:1"):
        devices.pick("cuda:2")


@pytest.mark.parametrize(("kind", "blend"), [("courses", None), ("mix", Blend(layout="quilt"))])
def test_no_tensor_is_left_on_the_cpu(kind, blend):
    model = tiny_model(kind)
    with FakeTensorMode(allow_non_fake_inputs=True):  # which refuses to mix devices
        decoder = TorchDecoder(program_for(model, model.info.maps), torch.device("meta"), half=True)
        result = decoder.decode(field_of(model, blend), Window(3, 5, 70, 90))
    assert (result.device.type, result.dtype, result.shape) == ("meta", torch.float32, (6, 70, 90))


def test_cuda_transfers_are_pinned_and_awaited_only_when_collected(monkeypatch):
    calls, empty, model = [], torch.empty, tiny_model()
    event = SimpleNamespace(synchronize=lambda: calls.append("wait"))
    monkeypatch.setattr(torch.Tensor, "pin_memory", lambda self: calls.append("pin upload") or self)
    monkeypatch.setattr(
        torch,
        "empty",
        lambda *a, pin_memory=False, **k: (pin_memory and calls.append("pin download"), empty(*a, **k))[1],
    )
    monkeypatch.setattr(torch.cuda, "current_stream", lambda _: SimpleNamespace(record_event=lambda: event))
    decoder = TorchDecoder(program_for(model, model.info.maps), torch.device("cpu"))
    decoder._cuda = True
    collect = decoder.start(field_of(model), Window(0, 0, 32, 32))
    assert set(calls) == {"pin upload", "pin download"}
    expected = NumpyDecoder(program_for(model, model.info.maps)).start(
        field_of(model), Window(0, 0, 32, 32)
    )()
    np.testing.assert_allclose(collect(), expected, atol=1e-4)
    assert calls[-1] == "wait"


@pytest.mark.parametrize("name", ["bricks", "pebbles", "bark"])
def test_half_precision_is_within_three_steps_and_keeps_heights_smooth(name):
    model = load_model(name)
    decoders = (
        TorchDecoder(program_for(model, model.info.maps), torch.device("cpu"), half=True),
        NumpyDecoder(program_for(model, model.info.maps)),
    )
    half, full = (empty_maps(Texture(model, (16, 16)).depths, 192, 192) for _ in decoders)
    for decoder, maps in zip(decoders, (half, full), strict=True):
        finish(decoder.start(field_of(model), Window(0, 0, 192, 192))(), maps)
    assert 0 < difference(half, full) <= 3
    assert len(np.unique((half["height"] * 65535).round())) > 5000


def test_half_precision_holds_where_normals_are_steepest():
    textures = [Texture(load_model("pebbles"), (2048, 2048), backend=name) for name in ("torch", "numpy")]
    network = textures[0]._source.source
    network.decoder = TorchDecoder(network.program, torch.device("cpu"), half=True)
    assert difference(*(texture.maps(Window(384, 64, 64, 64)) for texture in textures)) <= 3


def test_the_chunk_size_follows_free_memory():
    network = load_model("bricks").info.network
    sides = [chunk_for_memory(network, megabytes << 20) for megabytes in (1, 200, 1000, 80_000)]
    assert sides == sorted(set(sides))
    assert (sides[0], sides[-1]) == (128, 2048)


@pytest.mark.parametrize(
    "error",
    [
        torch.cuda.OutOfMemoryError("CUDA out of memory"),
        RuntimeError("cuDNN error: CUDNN_STATUS_ALLOC_FAILED"),
        RuntimeError("cuDNN error: CUDNN_STATUS_INTERNAL_ERROR_DEVICE_ALLOCATION_FAILED"),
        RuntimeError("CUDA error: CUBLAS_STATUS_ALLOC_FAILED when calling `cublasCreate(handle)`"),
        RuntimeError("GET was unable to find an engine to execute this computation"),
    ],
)
@pytest.mark.parametrize(("room", "last_words"), [(100 * 100, "chunks of"), (0, "NumPy on the CPU")])
def test_out_of_memory_halves_the_chunk_and_at_last_leaves_the_device(monkeypatch, room, last_words, error):
    decode, notes, model = TorchDecoder.decode, [], tiny_model("courses")

    def cramped(self, field, window):
        if window.height * window.width > room:
            raise error
        return decode(self, field, window)

    monkeypatch.setattr(TorchDecoder, "decode", cramped)
    maps = Texture(model, (300, 200), backend="torch", notify=notes.append).maps()
    assert difference(maps, Texture(model, (300, 200), backend="numpy").maps()) < 0.1
    assert "chunks of 150" in notes[0]
    assert last_words in notes[-1]


def test_a_worker_that_runs_out_of_memory_costs_only_time(monkeypatch):
    call, notes, model = Segment.__call__, [], tiny_model("courses")

    def cramped(self, *arguments):
        if threading.current_thread() is not threading.main_thread():
            raise RuntimeError("BFCArena: Failed to allocate memory for requested buffer of size 1")
        return call(self, *arguments)

    monkeypatch.setattr(Segment, "__call__", cramped)
    maps = Texture(model, (300, 200), backend="onnx", chunk=128, notify=notes.append).maps()
    assert difference(maps, Texture(model, (300, 200), backend="numpy").maps()) < 0.1
    assert len(notes) == 1
    assert "Out of memory" in notes[0]


def test_torch_is_loaded_only_for_a_bake_that_is_worth_it():
    script = """
import sys
sys.modules["onnxruntime"] = None
from core import Texture, load_model
for side in (1024, 8192):
    print(Texture(load_model("bark"), (side, side)).backend, "torch" in sys.modules)
"""
    assert python("-c", script).stdout.splitlines() == ["NumPy on the CPU False", "torch on cpu True"]
