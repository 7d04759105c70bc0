"""`python -m core doctor`: what will run, how fast each device is, and whether it gives the right pixels."""

import importlib
import platform
import sys
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..base.errors import TexganError
from ..base.progress import Notify
from ..inference.backends.base import Decoder, Program, program_for, reason_of
from ..inference.backends.cards import find
from ..inference.backends.cards.admit import admit
from ..inference.backends.cards.history import History
from ..inference.backends.cards.trial import allowed_error, error_of, megapixels_per_second
from ..inference.backends.choose import LONG_BAKE, cards_for, choose_decoder
from ..inference.backends.numpy_backend import NumpyDecoder
from ..model.library import load_model

_MODEL = "bricks"  # it has every kind of layer, and waves


@dataclass(frozen=True)
class Findings:
    backend: str
    healthy: bool
    lines: list[str]


def examine(device: str) -> Findings:
    """Every card gets a new trial, so this also renews what `auto` remembers of them."""
    lines = [f"Python {platform.python_version()} ({sys.executable}), NumPy {np.__version__}", *_libraries()]
    model = load_model(_MODEL)
    program = program_for(model, model.info.maps)
    _time_devices(program, device.lower(), lines.append)
    chosen = choose_decoder(program, "auto", device, lines.append, LONG_BAKE)
    error, allowed = error_of(chosen, program), allowed_error(chosen)
    healthy = error <= allowed
    verdict = "good" if healthy else "WRONG. Bake with --backend numpy, and update the library and the driver"
    lines += [
        f"In use: {chosen.label}",
        f"Largest difference from NumPy: {error:.3f}/255 ({allowed} allowed): {verdict}.",
    ]
    return Findings(chosen.label, healthy, list(dict.fromkeys(lines)))


def _time_devices(program: Program, device: str, say: Notify) -> None:
    def timed(decoder: Decoder, remark: str = "") -> float:
        speed = megapixels_per_second(decoder, program)
        say(f"{decoder.label}{remark}: {speed:.2f} megapixels a second")
        return speed

    best = max(timed(decoder) for decoder in _cpu_decoders(program, say))
    for card in cards_for("auto", device, True, say):
        history = History(card.identity)
        history.forget()
        if decoder := admit(card, program, say, rival=None):
            try:
                with history.watching():
                    history.record_speed(timed(decoder, ", in software" if card.software else "") > best)
            except Exception as failure:  # each library under a device has errors of its own
                say(f"{card.name} failed ({reason_of(failure)}). Update its driver.")


def _cpu_decoders(program: Program, notify: Notify) -> Iterator[Decoder]:
    yield NumpyDecoder(program)
    if find.loads("onnxruntime", notify):
        yield choose_decoder(program, "onnx", "cpu", notify)
    if find.loads("torch", notify):
        yield choose_decoder(program, "torch", "cpu", notify)


def _libraries() -> list[str]:
    lines = []
    try:
        lines.append(f"onnxruntime {importlib.import_module('onnxruntime').__version__}")
        lines.append(find.webgpu_card().identity)
    except (ImportError, OSError):
        lines.append("onnxruntime is not in use. It bakes faster than NumPy.")
    except TexganError as error:
        lines.append(str(error))
    try:
        from ..inference.backends import devices
    except (ImportError, OSError):
        return [*lines, "torch is not in use. Training needs it."]
    found = ", ".join(map(devices.describe, devices.available()))
    return [*lines, f"torch {sys.modules['torch'].__version__}; devices: {found}"]
