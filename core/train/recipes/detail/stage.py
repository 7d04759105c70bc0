"""One detail stage while it learns: the engine's own layers, over trainable weights."""

import numpy as np
import torch
from torch import Tensor

from ....base.arrays import Array
from ....base.plane import Window
from ....inference.backends.run import Features, run
from ....inference.backends.torch_ops import TorchOps
from ....maps.kinds import channel_slices
from ....model.model import Model, ModelInfo
from ...parts.layers import mix_blocks, new_layer
from ...parts.palette import Palette
from ...parts.weights import Weights


class Stage:
    """The one of `info` that gives `detail`, from the palette's units to the palette's units.

    Its last layer works in units of `spread`, that of each channel's finest octave: a height has a
    hundredth of its range there, and a normal half.
    """

    def __init__(self, info: ModelInfo, detail: int, palette: Palette, spread: Tensor) -> None:
        self._network, self._maps, self._palette = info.network_at(detail), info.maps, palette
        self._layers = range(len(info.network_at(detail // 2).layers), len(self._network.layers))
        self._name, self._spread = f"d{detail}", spread
        identity = torch.eye(len(spread), device=spread.device)[..., None, None]
        self._keep = {f"{self._name}.keep.weight": identity, f"{self._name}.keep.bias": 0 * spread}
        self.weights: Weights = {}
        for index in self._layers[1:]:
            if self._network.layers[index].name:
                self.weights |= new_layer(self._network, index, spread.device)

    def source(self, pixels: Window) -> Window:
        """The pixels of the level below that it reads for `pixels`."""
        return self._network.source(pixels, self._layers)

    def __call__(self, below: Tensor, pixels: Window, code: Tensor, noisy: bool = True) -> Tensor:
        """`below` is [batch, channels, ...] on `source(pixels)`."""

        def latent(index: int, cells: Window) -> Tensor:
            noise = below.new_zeros(len(below), cells.height, cells.width, self._network.layers[index].noise)
            if noisy:
                noise.uniform_(-(3**0.5), 3**0.5)
            return torch.cat([noise, code.expand(*noise.shape[:3], -1)], 3).permute(0, 3, 1, 2)

        ops = TorchOps(self._keep | self._with_output(self.weights, torch.diag(self._spread)))
        return run(self._network, ops, latent, pixels, self._layers, Features(below)).x

    def _with_output(self, weights: Weights, matrix: Tensor) -> Weights:
        last = (f"{self._name}.out.{part}" for part in ("weight", "bias"))
        return weights | {name: mix_blocks(matrix, weights[name]) for name in last}

    @torch.no_grad()
    def export(self, weights: Weights) -> dict[str, Array]:
        """`weights` from maps to maps, with the scales that `start_from` needs to undo that."""
        name, palette = self._name, self._palette
        scale = palette.matrix * self._spread
        found = self._keep | self._with_output(weights, scale)
        found[f"{name}.in.weight"] = first = _mix_inputs(found[f"{name}.in.weight"], palette.inverse)
        found[f"{name}.in.bias"] = found[f"{name}.in.bias"] - first.sum((2, 3)) @ palette.mean
        found |= {
            f"{name}.scale.in": palette.matrix,
            f"{name}.scale.mean": palette.mean,
            f"{name}.scale.out": scale,
        }
        return {key: np.array(tensor.detach().cpu().numpy(), order="C") for key, tensor in found.items()}

    @torch.no_grad()
    def start_from(self, model: Model) -> bool:
        """Take over what fits of any material's nearest stage. False if nothing does."""
        prefix = f"d{min(int(self._name[1:]), model.info.detail)}"
        theirs = {
            key.removeprefix(prefix): torch.tensor(array, device=self._spread.device)
            for key, array in model.weights.items()
            if key.startswith(f"{prefix}.")
        }
        ours = {key.removeprefix(self._name): weight for key, weight in self.weights.items()}
        if not {*ours, ".scale.in"} <= set(theirs) or len(theirs[".in.bias"]) != len(ours[".in.bias"]):
            return False
        theirs[".in.bias"] += theirs[".in.weight"].sum((2, 3)) @ theirs[".scale.mean"]
        matching = _matching(self._maps, model.info.maps).to(self._spread.device)
        theirs[".in.weight"] = _mix_inputs(theirs[".in.weight"], theirs[".scale.in"] @ matching.T)
        unscale = matching @ theirs[".scale.out"].cpu().inverse().to(matching.device)
        for key in (".out.weight", ".out.bias"):
            theirs[key] = mix_blocks(unscale, theirs[key])
        for key, weight in ours.items():
            if weight.shape == theirs[key].shape:
                weight.copy_(theirs[key])
            else:  # the noise comes first, and then the codes of other looks
                noise = self._network.layers[self._layers[2]].noise
                weight[:, :noise] = theirs[key][:, :noise]
        return True


def _mix_inputs(weight: Tensor, matrix: Tensor) -> Tensor:
    """The convolution that applies `matrix` over the channels first."""
    return torch.einsum("oiyx,ij->ojyx", weight, matrix)


def _matching(ours: tuple[str, ...], theirs: tuple[str, ...]) -> Tensor:
    """[our channels, their channels]: 1 where they mean the same."""
    rows, columns = channel_slices(ours), channel_slices(theirs)
    matrix = torch.zeros(rows[ours[-1]].stop, columns[theirs[-1]].stop)
    for name in set(ours) & set(theirs):
        matrix[rows[name], columns[name]].fill_diagonal_(1)
    return matrix
