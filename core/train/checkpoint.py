"""A run's whole state, as safetensors, so that it can go on."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch

from ..base.arrays import Array
from ..base.errors import TexganError
from ..base.versions import check_version
from ..model.tensors import read_metadata, read_tensors, write_tensors
from .parts.weights import Weights

VERSION = 3
_FORMAT = "texgan-checkpoint"
_AFRESH = "Leave out --resume to start again, or use --start with the model."


@dataclass(frozen=True)
class Checkpoint:
    tensors: dict[str, Array]
    steps: int
    seconds: float  # spent on those steps

    @staticmethod
    def of(state: Mapping[str, Weights], steps: int, seconds: float) -> "Checkpoint":
        tensors = {
            name: np.array(tensor.detach().float().cpu().numpy(), order="C")
            for name, tensor in _flat(state).items()
        }
        return Checkpoint(tensors, steps, seconds)

    def has(self, part: str) -> bool:
        return any(name.startswith(f"{part}/") for name in self.tensors)

    def is_finite(self) -> bool:
        return all(np.isfinite(array).all() for array in self.tensors.values())

    @torch.no_grad()
    def restore(self, state: Mapping[str, Weights]) -> None:
        live = _flat(state)
        if {name: tuple(tensor.shape) for name, tensor in live.items()} != {
            name: a.shape for name, a in self.tensors.items()
        }:
            raise TexganError(
                f"The checkpoint is of a run with other exemplars or options. Give the same ones. {_AFRESH}"
            )
        for name, tensor in live.items():
            tensor.copy_(torch.tensor(self.tensors[name]))

    def write(self, path: Path) -> None:
        metadata = {"format": _FORMAT, "version": VERSION, "steps": self.steps, "seconds": self.seconds}
        write_tensors(path, self.tensors, {key: str(value) for key, value in metadata.items()})

    @staticmethod
    def read(path: Path) -> "Checkpoint":
        try:
            metadata = read_metadata(path)
            if metadata.get("format") != _FORMAT:
                raise ValueError("it is not a TexGAN checkpoint")
            check_version(metadata["version"], VERSION, f"The checkpoint {path}")
            return Checkpoint(read_tensors(path), int(metadata["steps"]), float(metadata["seconds"]))
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise TexganError(
                f"Cannot resume from {path}: {getattr(error, 'strerror', error)}. {_AFRESH}"
            ) from error


def _flat(state: Mapping[str, Weights]) -> Weights:
    return {f"{part}/{name}": tensor for part, tensors in state.items() for name, tensor in tensors.items()}
