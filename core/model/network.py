"""The description of a generator that the back ends and the trainer execute."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from ..base.plane import Window

Op = Literal["inject", "grain", "conv", "gate", "norm", "up", "shuffle", "base", "read", "emit", "sum"]
Activation = Literal["none", "relu", "leaky", "tanh"]

LEAK = 0.2
NORM_FLOOR = 1e-3
PIECE_CHANNELS = 8  # four that place the joints, then the numbers
PIECE_NUMBERS = 4  # random numbers that each brick or plank has to itself


@dataclass(frozen=True)
class NetworkLayer:
    """One step from features x to features. None of them pads, or takes statistics across pixels.

    inject   x + W [noise, waves, code, pieces] + b; as the first layer, without the x
    grain    x + W [noise, code] + b: an inject that knows nothing of the pattern
    conv     W * x + b, then the activation, then x again if `skip`
    gate     x sigmoid(W x + b), which can switch features on and off at a sharp edge
    norm     x over the root mean square of its channels
    up       twice the size, bilinear: a fixed filter cannot learn a grid
    shuffle  twice the size, from four times the channels

    A progressively grown network, or a detail stage, also carries a picture p, which every level
    refines, and which is doubled along with x:

    base     p is what the field says
    read     x + W * p + b
    emit     p + W x + b becomes p; where there is no p yet, without it
    sum      x + p, which uses p up
    """

    op: Op
    name: str = ""  # its weights are "<name>.weight" and "<name>.bias"
    channels: int = 0  # that an inject, a grain or a conv puts out
    kernel: int = 1
    noise: int = 0  # channels of local noise that an inject or a grain reads
    activation: Activation = "none"
    skip: bool = False
    pieces: bool = False  # whether an inject reads the channels of `field.courses`
    tiles: int = 0  # channels of TileGAN's latent tiles that an inject reads
    traits: int = 0  # channels that steer an inject; they are added for a bake, and never stored

    def source(self, window: Window) -> Window:
        """The cells that this layer reads to put out `window`."""
        if self.op == "up":
            return window.grown(1).halved()
        if self.op == "shuffle":
            return window.halved()
        return window.grown(self.kernel // 2)


@dataclass(frozen=True)
class Network:
    layers: tuple[NetworkLayer, ...]
    waves: int = 0  # PSGAN's periodic dimensions; each is read as a cosine and a sine
    codes: int = 0  # PSGAN's global dimensions
    picture: int = 0  # channels of p

    @cached_property
    def strides(self) -> tuple[int, ...]:
        """Pixels per cell at each layer's output."""
        strides, stride = [], 1
        for layer in reversed(self.layers):
            strides.append(stride)
            stride *= 2 if layer.op in ("up", "shuffle") else 1
        return tuple(reversed(strides))

    @property
    def stride(self) -> int:
        return self.strides[0]

    @cached_property
    def widths(self) -> tuple[int, ...]:
        """Channels at each layer's output."""
        widths, width = [], 0
        for layer in self.layers:
            width = width // 4 if layer.op == "shuffle" else layer.channels or width
            widths.append(width)
        return tuple(widths)

    def windows(self, target: Window, layers: range) -> list[Window]:
        """The cells that each of `layers` must put out for the last of them to give `target`."""
        windows = [target]
        for index in reversed(layers[1:]):
            windows.append(self.layers[index].source(windows[-1]))
        return windows[::-1]

    def source(self, target: Window, layers: range) -> Window:
        """The cells that the first of `layers` reads for the last to give `target`: its halo."""
        return self.layers[layers[0]].source(self.windows(target, layers)[0])

    def latent_channels(self, index: int) -> int:
        """How many channels of the field the layer at `index` reads."""
        layer = self.layers[index]
        grain = layer.noise + self.codes
        inject = grain + 2 * self.waves + PIECE_CHANNELS * layer.pieces + layer.tiles + layer.traits
        return {"inject": inject, "grain": grain, "base": self.picture}.get(layer.op, 0)

    def weight_shapes(self) -> dict[str, tuple[int, ...]]:
        """Weights are [outputs, inputs, kernel, kernel]."""
        shapes: dict[str, tuple[int, ...]] = {}
        for index, (layer, before, after) in enumerate(
            zip(self.layers, (0, *self.widths), self.widths, strict=False)
        ):
            if layer.op in ("inject", "grain", "conv", "gate", "read", "emit"):
                inputs = self.picture if layer.op == "read" else self.latent_channels(index) or before
                outputs = self.picture if layer.op == "emit" else after
                shapes[f"{layer.name}.weight"] = (outputs, inputs, layer.kernel, layer.kernel)
                shapes[f"{layer.name}.bias"] = (outputs,)
        return shapes

    def flops_per_pixel(self) -> float:
        """Multiplications and additions in the weighted layers, without any halo."""
        shapes = self.weight_shapes()
        return sum(
            2 * shape[0] * shape[1] * layer.kernel**2 / stride**2
            for layer, stride in zip(self.layers, self.strides, strict=True)
            if (shape := shapes.get(f"{layer.name}.weight"))
        )
