"""A simulated Apple GPU: tensors stay on the CPU, and what MPS refuses is refused."""

from contextlib import contextmanager
from unittest import mock

import torch
from torch.overrides import TorchFunctionMode
from torch.utils._pytree import tree_leaves, tree_map

MPS = torch.device("mps")
_MAY_MIX = {"copy_", "__getitem__", "__setitem__", "to", "__set__", "_has_compatible_shallow_copy_type"}


def _on_gpu(tensor):
    return getattr(tensor, "simulated_on_mps", False)


def _is_device(value):
    return isinstance(value, torch.device) or (isinstance(value, str) and value in ("mps", "cpu"))


class AppleGpu(TorchFunctionMode):
    def __init__(self):
        super().__init__()
        self.used = set()

    def __torch_function__(self, function, _, args=(), kwargs=None):
        name, leaves = function.__name__, tree_leaves((args, kwargs))
        tensors = [leaf for leaf in leaves if isinstance(leaf, torch.Tensor)]
        there = any(map(_on_gpu, tensors))
        if name == "__set__" and function.__self__.__name__ == "data":  # how a module's weights move
            args[0].simulated_on_mps = _on_gpu(args[1])
        if name in ("device", "_parse_to"):
            return function(*args, **kwargs or {})
        if name == "__get__" and function.__self__.__name__ == "device" and there:
            return MPS
        if there:
            self._check(name, args, tensors)
        named = [str(leaf) for leaf in leaves if _is_device(leaf)]
        ends_there = named[0] == "mps" if named else there and name != "cpu"
        args, kwargs = tree_map(lambda leaf: "cpu" if _is_device(leaf) else leaf, (args, kwargs or {}))
        result = function(*args, **kwargs)
        if name in ("to", "cpu") and result is args[0] and ends_there != _on_gpu(result):
            result = result.clone()
        for made in tree_leaves(result) if ends_there else ():
            if isinstance(made, torch.Tensor) and not any(made is given for given in tensors):
                if made.dtype in (torch.float64, torch.complex128):
                    raise TypeError(f"MPS has no float64, which {name} gives")
                made.simulated_on_mps = True
        return result

    def _check(self, name, args, tensors):
        self.used.add(name)
        if name in ("numpy", "__array__"):
            raise TypeError("cannot convert an MPS tensor to NumPy")
        if name not in _MAY_MIX and any(tensor.ndim and not _on_gpu(tensor) for tensor in tensors):
            raise RuntimeError(f"{name} got tensors on both mps and cpu")
        if name.startswith("adaptive_avg_pool") or (name == "interpolate" and "area" in map(str, args)):
            wanted = args[1] if isinstance(args[1], tuple | list) else (args[1],) * 2
            if any(side % count for side, count in zip(args[0].shape[-2:], wanted, strict=True)):
                raise RuntimeError("MPS pools only to a size that divides the input's")


@contextmanager
def apple_gpu():
    with (
        mock.patch.object(torch.backends.mps, "is_available", return_value=True),
        mock.patch.object(torch.mps, "recommended_max_memory", return_value=0),
        AppleGpu() as mode,
    ):
        yield mode
