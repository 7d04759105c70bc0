"""Training on several processes under `torchrun`. Alone, every function here does nothing."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

import torch
from torch import Tensor, distributed


def world_size() -> int:
    return distributed.get_world_size() if distributed.is_available() and distributed.is_initialized() else 1


def rank() -> int:
    return distributed.get_rank() if world_size() > 1 else 0


@contextmanager
def process_group(device: torch.device) -> Iterator[torch.device]:
    """Yields this process's own device."""
    if int(os.environ.get("WORLD_SIZE", "1")) < 2:
        yield device
        return
    if device.type == "cuda":
        device = torch.device("cuda", int(os.environ.get("LOCAL_RANK", "0")))
        torch.cuda.set_device(device)
    distributed.init_process_group("cpu:gloo,cuda:nccl" if device.type == "cuda" else "gloo")
    try:
        yield device
    finally:
        distributed.destroy_process_group()


def all_reduce_max(*values: float) -> list[float]:
    """The largest that any process has of each, so that all take the same branch."""
    if world_size() == 1:
        return list(values)
    largest = torch.tensor(values, dtype=torch.float64)
    distributed.all_reduce(largest, distributed.ReduceOp.MAX)
    return largest.tolist()


def all_reduce_mean(weights: Mapping[str, Tensor], gradients: dict[str, Tensor]) -> dict[str, Tensor]:
    """The gradients, averaged over the processes. One that has no gradient for a weight counts as zero."""
    if world_size() == 1:
        return gradients
    flat = torch.cat(
        [gradients.get(name, torch.zeros_like(weight)).flatten() for name, weight in weights.items()]
    )
    distributed.all_reduce(flat)
    parts = torch.split(flat / world_size(), [weight.numel() for weight in weights.values()])
    return {
        name: part.view(weight.shape) for (name, weight), part in zip(weights.items(), parts, strict=True)
    }


@torch.no_grad()
def broadcast(tensors: Iterable[Tensor]) -> None:
    """Give every process the first one's values."""
    for tensor in tensors if world_size() > 1 else ():
        copy = tensor.detach().clone(memory_format=torch.contiguous_format)
        distributed.broadcast(copy, 0)
        tensor.copy_(copy)
