"""The graphics cards that each library offers. A library is loaded only if it could offer one."""

import importlib
import importlib.util
import platform
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from ....base.errors import TexganError, require
from ....base.progress import Notify
from ..onnx import sessions
from ..onnx.card_backend import CardDecoder
from .card import Card


def torch_cards(device: str) -> Iterator[Card]:
    """The cards that the name `device` stands for, the best first."""
    from .. import devices
    from ..torch_backend import TorchDecoder

    for found in devices.available() if device == "auto" else [devices.pick(device)]:
        if found.type != "cpu":
            identity = f"{devices.describe(found)}, torch {sys.modules['torch'].__version__}"
            yield Card(str(found), identity, partial(TorchDecoder, device=found))


def onnx_cards() -> Iterator[Card]:
    """CUDA, if the user has installed onnxruntime's build for it, and then WebGPU."""
    runtime = require("onnxruntime", "The ONNX back end")
    if sessions.CUDA in runtime.get_available_providers():
        identity = f"CUDA, onnxruntime {runtime.__version__}"
        yield Card("CUDA", identity, partial(CardDecoder, provider=sessions.CUDA))
    try:
        yield webgpu_card()
    except TexganError:
        return


def webgpu_card() -> Card:
    adapter = sessions.webgpu_adapter()
    hardware = adapter.device
    identity = f"WebGPU {adapter.ep_metadata.get('version')}, {hardware.vendor_id:x}:{hardware.device_id:x}"
    decoder = partial(CardDecoder, provider=sessions.WEBGPU)
    return Card("WebGPU", identity, decoder, software=sessions.is_software(adapter))


def torch_has_gpu_code(notify: Notify) -> bool:
    """Whether torch is a GPU build. Its files are checked, since importing it takes seconds."""
    if "torch" not in sys.modules:
        spec = importlib.util.find_spec("torch")
        if not spec or not spec.origin:
            return False
        libraries = Path(spec.origin).parent / "lib"
        apple = (platform.system(), platform.machine()) == ("Darwin", "arm64")
        if not apple and not any(libraries.glob("*torch_cuda*")) and not any(libraries.glob("*torch_hip*")):
            return False
    return loads("torch", notify)


def loads(library: str, notify: Notify) -> bool:
    """Whether `library` can be imported. The user is told if it is there but broken."""
    try:
        importlib.import_module(library)
    except (ImportError, OSError) as error:
        if getattr(error, "name", None) != library:
            notify(f"{library} is installed but does not load ({error}), so it is not used.")
        return False
    return True
