"""The fast recipe's generator while it learns: the engine's own layers, over trainable weights."""

import numpy as np
import torch
from torch import Tensor

from ....base.arrays import Array
from ....base.plane import Window
from ....inference.backends.run import Features, run
from ....inference.backends.torch_ops import TorchOps
from ....model.model import Model
from ...parts.layers import effective, mix_blocks, new_layer, stored
from ...parts.levels import WIDE_STRIDE
from ...parts.palette import Palette
from ...parts.weights import Weights, conv, new_conv
from ...subject.lattice import lattice_of, new_lattice
from ...subject.subject import Subject
from .latents import Draw
from .network import fast_network


class Generator:
    """It puts out the palette's units. A side head shows its coarse features as a small picture."""

    def __init__(self, subject: Subject, palette: Palette, dtype: torch.dtype) -> None:
        self._palette, self._dtype, self._harmonics = palette, dtype, subject.harmonics
        channels, device = len(palette.mean), palette.mean.device
        self.network = fast_network(channels, len(subject.harmonics), subject.codes, subject.bond is not None)
        split = sum(stride >= WIDE_STRIDE for stride in self.network.strides) - 1  # less the next level's mix
        self._coarse, self._fine = range(split), range(split, len(self.network.layers))
        self.weights: Weights = new_conv(
            "side", (channels, self.network.widths[split - 1], 1, 1), 0.5, device
        )
        for index, layer in enumerate(self.network.layers):
            if layer.name:
                self.weights |= new_layer(self.network, index, device)
        if self.network.waves:
            self.weights |= new_lattice(subject, device)

    def wave_vectors(self) -> Tensor | None:
        """[looks, waves, 2] in cycles per pixel."""
        if not self.network.waves:
            return None
        basis = self.weights["lattice.basis"]
        codes = torch.eye(max(1, self.network.codes), device=basis.device)
        return basis.new_tensor(self._harmonics) @ lattice_of(self.weights, codes)

    def ops(self) -> TorchOps:
        return TorchOps(
            {name: effective(name, weight).to(self._dtype) for name, weight in self.weights.items()}
        )

    def trunk(self, ops: TorchOps, draw: Draw, cells: Window) -> Tensor:
        """The features on `cells`, which are `WIDE_STRIDE` pixels each."""
        return run(self.network, ops, draw.latent, cells, self._coarse).x

    def cells_for(self, pixels: Window) -> Window:
        return self.network.source(pixels, self._fine)

    def finish(self, ops: TorchOps, draw: Draw, trunk: Tensor, pixels: Window) -> Tensor:
        """The picture on `pixels`, from the trunk on `cells_for(pixels)`."""
        return run(self.network, ops, draw.latent, pixels, self._fine, Features(trunk)).x.float()

    def side(self, trunk: Tensor) -> Tensor:
        return conv(self.weights, "side", trunk).float()

    def export(self, weights: Weights) -> dict[str, Array]:
        """`weights`, which may be an average of ours, with the palette folded into the last layer.

        The palette and the side head come along, so that the model can be another run's start.
        """
        found = {name: effective(name, weight).detach() for name, weight in weights.items()}
        found["palette.inverse"], found["palette.mean"] = self._palette.inverse, self._palette.mean
        found["out.weight"] = mix_blocks(self._palette.matrix, found["out.weight"])
        found["out.bias"] = mix_blocks(
            self._palette.matrix, found["out.bias"]
        ) + self._palette.mean.repeat_interleave(4)
        return {name: np.array(tensor.cpu().numpy(), order="C") for name, tensor in found.items()}

    @torch.no_grad()
    def start_from(self, model: Model) -> None:
        """Take over what fits of a model of this recipe: all of it, if it has the same inputs and maps."""
        theirs = {
            name: torch.tensor(array, device=self._palette.mean.device)
            for name, array in model.weights.items()
        }
        inverse, mean = theirs["palette.inverse"], theirs["palette.mean"]
        theirs["out.weight"] = mix_blocks(inverse, theirs["out.weight"])
        theirs["out.bias"] = mix_blocks(inverse, theirs["out.bias"] - mean.repeat_interleave(4))
        noise = {f"{layer.name}.weight": layer.noise for layer in self.network.layers if layer.op == "inject"}
        for name, ours in self.weights.items():
            if name.startswith("lattice."):
                continue
            weight = stored(name, theirs[name])
            if name in noise and weight.shape != ours.shape:
                ours[:, : noise[name]] = weight[:, : noise[name]]
            else:
                rows = min(len(ours), len(weight))  # the maps come in a fixed order, the usual ones first
                ours[:rows] = weight[:rows]


def can_start_from(model: Model) -> bool:
    ours = fast_network(model.info.network.widths[-1], pieces=model.info.courses is not None)
    return model.info.network.layers == ours.layers and {
        "palette.inverse",
        "palette.mean",
        "side.weight",
    } <= set(model.weights)
