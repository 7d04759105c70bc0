"""Picking a back end."""

import importlib
import importlib.util
import platform
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from ...base.errors import TexganError, require
from ...base.progress import Notify
from .base import Decoder, Program
from .numpy_backend import NumpyDecoder
from .onnx.backend import GPU_PROVIDERS, OnnxDecoder, gpu_providers
from .trial import small_program, tried

if TYPE_CHECKING:
    import torch

Backend = Literal["auto", "numpy", "torch", "onnx"]

_LONG_BAKE = 8_000_000  # pixels. Fewer are done before torch has loaded, or a graphics card has woken

Candidate = tuple[str, Callable[[], Decoder]]
"""A graphics card's name, and how to use it."""


def choose_decoder(
    program: Program, backend: Backend, device: str, notify: Notify, pixels: int = 0
) -> Decoder:
    """The quickest for that many `pixels` that the options allow. A card must first pass a trial."""
    device, long = device.lower(), pixels >= _LONG_BAKE
    if device not in ("auto", "cpu"):
        if backend in ("numpy", "onnx"):
            raise TexganError(
                f"The back end {backend!r} cannot be given the device {device!r}. "
                "Use the torch back end, or the device 'auto' or 'cpu'."
            )
        backend = "torch"
    if backend in ("torch", "onnx"):
        require("onnxruntime" if backend == "onnx" else "torch", f"The back end {backend!r}")
    torch_pays = long or bool(sys.modules.get("torch"))
    cards: list[Candidate] = []
    if device != "cpu":
        if backend == "torch" or (backend == "auto" and torch_pays and _torch_has_gpu_code(notify)):
            cards += _torch_cards(program, device)
        if backend == "onnx" or (backend == "auto" and long and _loads("onnxruntime", notify)):
            cards += [(GPU_PROVIDERS[name], partial(OnnxDecoder, program, name)) for name in gpu_providers()]
    for name, make in cards:
        if not isinstance(outcome := tried(make, program), str):
            return outcome
        notify(_passed_over(name, outcome))
    if backend == "onnx" or (backend == "auto" and _loads("onnxruntime", notify)):
        return OnnxDecoder(program)
    if backend == "torch" or (backend == "auto" and torch_pays and _loads("torch", notify)):
        from . import devices
        from .torch_backend import TorchDecoder

        return TorchDecoder(program, devices.pick("cpu"))
    return NumpyDecoder(program)


def working_device(name: str, notify: Notify) -> "torch.device":
    """torch's device of that name if it passes the trial, and else the CPU."""
    from . import devices

    program = small_program()
    for card, make in _torch_cards(program, name.lower()):
        if not isinstance(outcome := tried(make, program), str):
            return devices.pick(card)
        notify(_passed_over(card, outcome))
    return devices.pick("cpu")


def _passed_over(card: str, reason: str) -> str:
    return f"{card} is not used, as it fails a trial ({reason}). Update its driver, or set up torch again."


def _torch_cards(program: Program, name: str) -> Iterator[Candidate]:
    from . import devices
    from .torch_backend import TorchDecoder

    for device in devices.available() if name == "auto" else [devices.pick(name)]:
        if device.type != "cpu":
            yield str(device), partial(TorchDecoder, program, device)


def _torch_has_gpu_code(notify: Notify) -> bool:
    """A build for the CPU alone is told by its files, without the seconds that importing it takes."""
    if "torch" not in sys.modules:
        spec = importlib.util.find_spec("torch")
        if not spec or not spec.origin:
            return False
        libraries = Path(spec.origin).parent / "lib"
        apple = (platform.system(), platform.machine()) == ("Darwin", "arm64")
        if not apple and not any(libraries.glob("*torch_cuda*")) and not any(libraries.glob("*torch_hip*")):
            return False
    return _loads("torch", notify)


def _loads(library: str, notify: Notify) -> bool:
    try:
        importlib.import_module(library)
    except (ImportError, OSError) as error:
        if getattr(error, "name", None) != library:
            notify(f"{library} is installed but does not load ({error}), so it is not used.")
        return False
    return True
