"""Whether a device gives NumPy's pixels. A card may be listed, and yet lack kernels or memory."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...base.plane import Window
from ...model.network import Network, NetworkLayer
from ..field.latent import Latent
from ..field.noise import noise_bytes
from .base import Decoder, Program
from .numpy_backend import NumpyDecoder

HALF_STEPS = 3  # in 255ths: how far half precision may stray. Full precision may by 1
_WINDOW = Window(0, 0, 64, 64)


@dataclass(frozen=True)
class _Noise:
    """A field for any network: its noise, and a constant for whatever else it reads."""

    network: Network

    def latent(self, index: int, cells: Window) -> Latent:
        noise = self.network.layers[index].noise
        rest = np.full((1, 1, self.network.latent_channels(index) - noise), 0.25, np.float32)
        return Latent(noise_bytes(0, index, noise, cells, (None, None)), [], [rest])


def tried(make: Callable[[], Decoder], program: Program) -> Decoder | str:
    """The decoder that `make` gives, if it passes; or else why not."""
    field = _Noise(program.network)
    try:
        decoder = make()
        theirs = decoder.start(field, _WINDOW)()
    except Exception as error:  # each library under a device has errors of its own
        return (str(error).strip() or "out of memory").splitlines()[0].rstrip(".")
    steps = 255 * np.abs(theirs - NumpyDecoder(program).start(field, _WINDOW)()).max()
    if not steps <= (HALF_STEPS if "half" in decoder.label else 1):
        return f"its pixels are wrong by {steps:.0f} in 255"
    return decoder


def small_program() -> Program:
    """For trying a device before there is a model."""
    layers = (
        NetworkLayer("inject", "a", 8, noise=8),
        NetworkLayer("gate", "b"),
        NetworkLayer("norm"),
        NetworkLayer("up"),
    )
    network, random = Network((*layers, NetworkLayer("conv", "c", 8, 3))), np.random.default_rng(0)
    shapes = network.weight_shapes()
    return Program.whole(network, {name: random.random(shapes[name], np.float32) / 20 for name in shapes})
