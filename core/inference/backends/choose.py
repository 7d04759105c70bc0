"""Picking a back end."""

import sys
from collections.abc import Iterator
from functools import cache, partial
from typing import TYPE_CHECKING, Literal

from ...base.errors import TexganError, require
from ...base.progress import Notify
from .base import Decoder, Program
from .cards import find
from .cards.admit import GuardedDecoder, admit
from .cards.card import Card
from .cards.trial import small_program
from .numpy_backend import NumpyDecoder
from .onnx.cpu_backend import OnnxDecoder

if TYPE_CHECKING:
    import torch

Backend = Literal["auto", "numpy", "torch", "onnx"]

LONG_BAKE = 8_000_000  # pixels. A smaller job is finished before torch or a graphics card has started


def choose_decoder(
    program: Program, backend: Backend, device: str, notify: Notify, pixels: int = 0
) -> Decoder:
    """The fastest decoder for that many `pixels` that the options allow.

    A card must agree with NumPy in a trial. Unless `device` names it, it must also be faster than the CPU.
    """
    device = device.lower()
    backend = _backend_for(backend, device)
    long = pixels >= LONG_BAKE
    cpu = cache(partial(_cpu_decoder, program, backend, long, notify))
    for card in cards_for(backend, device, long, notify):
        if decoder := admit(card, program, notify, rival=cpu if device == "auto" else None):
            return GuardedDecoder(card, decoder, cpu, notify)
    return cpu()


def working_device(name: str, notify: Notify) -> "torch.device":
    """For training: torch's device of that name if it passes the trial, and else the CPU."""
    from . import devices

    if name.lower() == "webgpu":
        raise TexganError(
            "Training runs on torch, which has no WebGPU. Give the device auto, cpu, mps or cuda."
        )
    for card in find.torch_cards(name.lower()):
        if admit(card, small_program(), notify, rival=None):
            return devices.pick(card.name)
    return devices.pick("cpu")


def cards_for(backend: Backend, device: str, long: bool, notify: Notify) -> Iterator[Card]:
    """The cards that are worth a trial, the best first."""
    if device == "webgpu":
        yield find.webgpu_card()
    elif device != "cpu":
        automatic = backend == "auto"
        if backend == "torch" or (
            automatic and _is_torch_worth_loading(long) and find.torch_has_gpu_code(notify)
        ):
            yield from find.torch_cards(device)
        if long and (backend == "onnx" or (automatic and find.loads("onnxruntime", notify))):
            yield from find.onnx_cards()


def _backend_for(backend: Backend, device: str) -> Backend:
    """A device that is named decides the back end."""
    if device not in ("auto", "cpu"):
        needed: Backend = "onnx" if device == "webgpu" else "torch"
        if backend not in ("auto", needed):
            raise TexganError(
                f"The back end {backend!r} cannot be given the device {device!r}. "
                f"Use the {needed} back end, or the device 'auto' or 'cpu'."
            )
        backend = needed
    if backend in ("torch", "onnx"):
        require("onnxruntime" if backend == "onnx" else "torch", f"The back end {backend!r}")
    return backend


def _is_torch_worth_loading(long: bool) -> bool:
    return long or bool(sys.modules.get("torch"))


def _cpu_decoder(program: Program, backend: Backend, long: bool, notify: Notify) -> Decoder:
    if backend == "onnx" or (backend == "auto" and find.loads("onnxruntime", notify)):
        return OnnxDecoder(program, notify)
    if backend == "torch" or (
        backend == "auto" and _is_torch_worth_loading(long) and find.loads("torch", notify)
    ):
        from . import devices
        from .torch_backend import TorchDecoder

        return TorchDecoder(program, devices.pick("cpu"))
    return NumpyDecoder(program)
