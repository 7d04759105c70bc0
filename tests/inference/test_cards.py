"""Which graphics card gets the work, and what happens when it fails. The cards here are simulated."""

import signal

import pytest
import torch

from core import Blend, TexganError, Texture
from core.cli.doctor import examine
from core.inference.backends import choose
from core.inference.backends.cards import find, history
from core.inference.backends.cards.card import Card
from core.inference.backends.cards.history import History
from core.inference.backends.numpy_backend import NumpyDecoder
from core.inference.backends.torch_backend import TorchDecoder
from core.inference.backends.torch_ops import BakingOps

from ..apple import apple_gpu
from ..making import difference, python, tiny_model

LARGE = (4096, 4096)


class Simulated(NumpyDecoder):
    label, on_card = "a card", True


def offer(monkeypatch, decoder=Simulated, software=False):
    card = Card("The card", "a simulated card", decoder, software)
    monkeypatch.setattr(find, "onnx_cards", lambda: [card])
    monkeypatch.setattr(find, "webgpu_card", lambda: card)
    return History(card.identity)


def failing(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.mark.parametrize(
    ("owner", "method", "stand_in", "words"),
    [
        (TorchDecoder, "decode", failing(RuntimeError("CUDA error: no kernel image")), "no kernel"),
        (TorchDecoder, "__init__", failing(torch.cuda.OutOfMemoryError("out of memory")), "out of memory"),
        (BakingOps, "gate", lambda self, x, layer: x, "its pixels are wrong"),
        (BakingOps, "gate", lambda self, x, layer: x * torch.nan, "its pixels are wrong"),
    ],
)
@pytest.mark.parametrize("device", ["auto", "mps"])
def test_a_card_that_fails_its_trial_is_passed_over(monkeypatch, owner, method, stand_in, words, device):
    """Only the card fails, and the bake goes on without it."""
    notes, model, admit = [], tiny_model("courses"), choose.admit

    def broken(*arguments, **options):
        with monkeypatch.context() as patch:
            patch.setattr(owner, method, stand_in)
            return admit(*arguments, **options)

    monkeypatch.setattr(choose, "admit", broken)
    with apple_gpu():
        texture = Texture(model, (64, 64), device=device, notify=notes.append)
    assert words in notes[0]
    assert not texture.on_card
    assert difference(texture.maps(), Texture(model, (64, 64), backend="numpy").maps()) < 0.1


def test_a_card_that_passes_is_used():
    model, blend = tiny_model("mix"), Blend(layout="quilt")
    with apple_gpu():
        History(next(find.torch_cards("mps")).identity).record_speed(True)
        texture = Texture(model, (64, 64), blend=blend)
        maps = texture.maps()
    assert texture.backend == "torch on mps"
    assert difference(maps, Texture(model, (64, 64), blend=blend, backend="numpy").maps()) < 0.1


@pytest.mark.parametrize("faster", [True, False])
def test_auto_takes_a_card_only_if_it_is_faster_and_compares_them_once(monkeypatch, faster):
    timed = []

    def speed(decoder, _):
        timed.append(decoder.on_card)
        return 2 if decoder.on_card == faster else 1

    offer(monkeypatch)
    monkeypatch.setattr("core.inference.backends.cards.admit.megapixels_per_second", speed)
    assert [Texture(tiny_model(), LARGE).on_card for _ in range(2)] == [faster, faster]
    assert timed == [True, False]
    assert Texture(tiny_model(), LARGE, device="webgpu").on_card


def test_auto_never_takes_a_software_adapter(monkeypatch):
    offer(monkeypatch, software=True).record_speed(True)
    assert not Texture(tiny_model(), LARGE).on_card


@pytest.mark.parametrize("error", [RuntimeError("The device is lost"), MemoryError()])
@pytest.mark.parametrize("moment", ["start", "collect"])
def test_a_card_that_fails_during_a_bake_leaves_the_rest_to_the_cpu(monkeypatch, error, moment):
    class Mortal(Simulated):
        def start(self, field, window):
            if window.top < 64:
                return super().start(field, window)
            return failing(error) if moment == "collect" else failing(error)()

    offer(monkeypatch, Mortal)
    notes, model = [], tiny_model("courses")
    texture = Texture(model, (192, 192), device="webgpu", chunk=64, notify=notes.append)
    assert difference(texture.maps(), Texture(model, (192, 192), backend="numpy").maps()) < 0.1
    assert not texture.on_card
    assert len(notes) == 1
    assert "the CPU" in notes[0]


CRASH = """
import os, sys
from pathlib import Path
from core.inference.backends.cards import history
history._folder = lambda: Path(sys.argv[1])
print(os.getpid(), flush=True)
with history.History("a simulated card").watching():
    os.kill(os.getpid(), int(sys.argv[2]))
"""


def test_a_crash_in_the_driver_is_remembered_until_the_doctor_tries_again(monkeypatch):
    offer(monkeypatch).record_speed(True)
    assert python("-c", CRASH, history._folder(), int(signal.SIGSEGV)).returncode
    notes = []
    assert not Texture(tiny_model(), LARGE, notify=notes.append).on_card
    assert "crashed" in notes[0]
    monkeypatch.setattr("core.cli.doctor.megapixels_per_second", lambda decoder, _: 1 + decoder.on_card)
    assert "a card: 2.00 megapixels a second" in examine("auto").lines
    assert Texture(tiny_model(), LARGE).on_card


def test_neither_a_running_bake_nor_one_that_was_ended_on_purpose_is_a_crash(monkeypatch):
    card = offer(monkeypatch)
    with card.watching():
        assert not card.crashed
    history.mark_killed_on_purpose(int(python("-c", CRASH, history._folder(), int(signal.SIGTERM)).stdout))
    assert not card.crashed


def test_a_card_is_used_where_nothing_can_be_remembered(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setattr(history, "_folder", lambda: tmp_path / "file" / "devices")
    offer(monkeypatch)
    assert Texture(tiny_model(), (64, 64), device="webgpu").on_card


@pytest.mark.parametrize("backend", ["numpy", "torch"])
def test_webgpu_needs_the_onnx_back_end(backend):
    with pytest.raises(TexganError, match="Use the onnx back end"):
        Texture(tiny_model(), (64, 64), backend=backend, device="webgpu")
