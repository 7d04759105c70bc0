"""torch's devices, and which of them to use."""

import gc

import torch

from ...base.errors import TexganError


def available() -> list[torch.device]:
    """The devices that torch can use, the fastest kind first."""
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
        f"torch finds no device {name!r} here. Choose from: auto, webgpu, {', '.join(map(str, devices))}."
    )


def describe(device: torch.device) -> str:
    return f"{device} ({torch.cuda.get_device_name(device)})" if device.type == "cuda" else str(device)


def release(device: torch.device) -> None:
    """Give cached memory back. Call it outside the handler, whose traceback holds the failed tensors."""
    gc.collect()
    if device.type == "cuda":
        torch.cuda.empty_cache()
    elif device.type == "mps":
        torch.mps.empty_cache()
