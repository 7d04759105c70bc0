"""torch's devices, and which of them to use."""

import torch

from ..base.errors import TexganError


def available() -> list[torch.device]:
    """The best first."""
    found = [
        torch.device("cuda", index)
        for index in range(torch.cuda.device_count() if torch.cuda.is_available() else 0)
    ]
    if torch.backends.mps.is_available():
        found.append(torch.device("mps"))
    return [*found, torch.device("cpu")]


def pick(name: str) -> torch.device:
    """The device for "auto", "cpu", "mps", "cuda" or "cuda:N"."""
    devices = available()
    for device in devices:
        if name.lower() in ("auto", device.type, str(device)):
            return device
    raise TexganError(
        f"torch finds no device {name!r} here. Choose from: auto, {', '.join(map(str, devices))}."
    )


def describe(device: torch.device) -> str:
    return f"{device} ({torch.cuda.get_device_name(device)})" if device.type == "cuda" else str(device)


def is_out_of_memory(error: RuntimeError) -> bool:
    """CUDA has an error type for it; MPS and the CPU say so only in words."""
    words = str(error)
    return (
        isinstance(error, torch.cuda.OutOfMemoryError)
        or "out of memory" in words
        or "allocate memory" in words
    )
