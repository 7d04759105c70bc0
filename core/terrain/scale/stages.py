"""Parts of a height model's decoder, as networks of their own: its coarse levels, and its fine ones."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.errors import TexganError
from ...base.plane import Period, Window
from ...base.streams import TerrainStream
from ...inference.backends.base import Program
from ...inference.field.latent import Latent
from ...inference.field.noise import noise_bytes
from ...model.model import Model
from ...model.network import Network, NetworkLayer

STEP = 4  # how many times finer each detail stage is than what it is given
_USUAL_LEVEL = 0.55  # the height, in the model's units, that a stage takes all land to lie at


def coarse_programs(model: Model) -> dict[int, Program]:
    """By stride: the decoder as far as the picture that it has at that stride."""
    network, programs = model.info.network, {}
    for index, (layer, stride) in enumerate(zip(network.layers, network.strides, strict=True)):
        if layer.op == "emit" and stride <= 8:
            nothing = {
                "nothing.weight": np.zeros((network.picture, network.widths[index], 1, 1), np.float32),
                "nothing.bias": np.zeros(network.picture, np.float32),
            }
            layers = (
                *network.layers[: index + 1],
                NetworkLayer("conv", "nothing", network.picture),
                NetworkLayer("sum"),
            )
            programs[stride] = Program.whole(
                Network(layers, picture=network.picture), model.weights | nothing
            )
    return programs


def detail_program(model: Model) -> Program:
    """The levels that turn a picture of stride `STEP` into pixels. They see its slopes, but not its height.

    Land looks much alike across scales, so what they learnt of gullies serves again on a finer grid.
    """
    network, weights = model.info.network, dict(model.weights)
    fine = [layer for layer, stride in zip(network.layers, network.strides, strict=True) if stride <= STEP]
    if [layer.op for layer in fine[:2]] != ["up", "inject"]:
        raise TexganError(f"The model {model.name!r} has no levels that can add detail. Train it again.")
    for layer in fine:
        if layer.op == "read":
            kernels = weights[f"{layer.name}.weight"] = weights[f"{layer.name}.weight"].copy()
            sums = kernels.sum((2, 3))
            kernels[..., layer.kernel // 2, layer.kernel // 2] -= sums
            weights[f"{layer.name}.bias"] = weights[f"{layer.name}.bias"] + _USUAL_LEVEL * sums[:, 0]
    return Program.whole(Network((fine[1], NetworkLayer("base"), *fine[2:]), picture=1), weights)


@dataclass(frozen=True, eq=False)
class StageField:
    """What one detail stage reads."""

    network: Network
    base: Array  # [rows, columns]
    held: Window  # where that lies
    seed: int
    number: int  # of the stage, from 1
    period: Period  # in the stage's own pixels

    def latent(self, index: int, cells: Window) -> Latent:
        layer, stride = self.network.layers[index], self.network.strides[index]
        rows, columns = (pixels and pixels // stride for pixels in self.period)
        noise = noise_bytes(
            self.seed, TerrainStream.DETAIL + 100 * self.number + index, layer.noise, cells, (rows, columns)
        )
        return Latent(
            noise, [], [self.base[cells.within(self.held)][..., None]] if layer.op == "base" else []
        )
