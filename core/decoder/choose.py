"""Picking a back end."""

from typing import Literal

from ..base.errors import TexganError, require
from ..base.progress import Notify
from .base import Decoder, Program
from .numpy_backend import NumpyDecoder

Backend = Literal["auto", "numpy", "torch"]


def choose_decoder(program: Program, backend: Backend, device: str, notify: Notify) -> Decoder:
    """ "auto" is torch on its best device where torch can be imported, and NumPy elsewhere."""
    on_cpu = device.lower() in ("auto", "cpu")
    if backend == "numpy" and not on_cpu:
        raise TexganError(
            f"The NumPy back end cannot run on {device!r}. Use the torch back end, or the device 'cpu'."
        )
    if backend == "auto" and on_cpu:
        try:
            import torch  # noqa: F401
        except (ImportError, OSError) as error:
            if getattr(error, "name", None) != "torch":
                notify(f"torch is installed but does not load ({error}), so NumPy is used.")
            backend = "numpy"
    if backend == "numpy":
        return NumpyDecoder(program)
    require("torch", "The torch back end")
    from . import devices
    from .torch_backend import TorchDecoder

    return TorchDecoder(program, devices.pick(device))
