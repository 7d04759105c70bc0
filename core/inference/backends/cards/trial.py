"""Whether a card gives NumPy's pixels, and how fast. One may be listed, and yet lack kernels or memory."""

import time
from dataclasses import dataclass

import numpy as np

from ....base.plane import Window
from ....model.network import Network, NetworkLayer
from ...field.latent import Latent
from ...field.noise import noise_bytes
from ..base import Decoder, Program
from ..numpy_backend import NumpyDecoder

_CHECKED = Window(0, 0, 64, 64)
_TIMED = Window(0, 0, 768, 768)
_TIMED_RUNS = 3  # the first also compiles shaders or graphs
_LONGEST_RUN = 3.0  # seconds. After a warm-up, one such run says enough


@dataclass(frozen=True)
class TrialField:
    """A field for any network: its noise, and a constant for whatever else it reads."""

    network: Network

    def latent(self, index: int, cells: Window) -> Latent:
        noise = self.network.layers[index].noise
        rest = np.full((1, 1, self.network.latent_channels(index) - noise), 0.25, np.float32)
        return Latent(noise_bytes(0, index, noise, cells, (None, None)), [], [rest])


def allowed_error(decoder: Decoder) -> int:
    """How far its pixels may be from NumPy's, in 255ths."""
    return 3 if decoder.half else 1


def error_of(decoder: Decoder, program: Program) -> float:
    """The largest difference from NumPy on a small window, in 255ths."""
    field = TrialField(program.network)
    theirs, ours = (each.start(field, _CHECKED)() for each in (decoder, NumpyDecoder(program)))
    if program.makes_maps:
        theirs, ours = theirs.clip(0, 1), ours.clip(0, 1)
    return 255 * float(np.abs(theirs - ours).max())


def megapixels_per_second(decoder: Decoder, program: Program) -> float:
    field = TrialField(program.network)
    seconds: list[float] = []
    while len(seconds) < _TIMED_RUNS and not any(took > _LONGEST_RUN for took in seconds[1:]):
        start = time.perf_counter()
        decoder.start(field, _TIMED)()
        seconds.append(time.perf_counter() - start)
    return _TIMED.area / 1e6 / min(seconds)


def small_program() -> Program:
    """For trying a device before there is a model."""
    layers = (
        NetworkLayer("inject", "a", 8, noise=8),
        NetworkLayer("gate", "b"),
        NetworkLayer("norm"),
        NetworkLayer("up"),
        NetworkLayer("conv", "c", 8, 3),
    )
    network = Network(layers)
    random = np.random.default_rng(0)
    shapes = network.weight_shapes()
    return Program.whole(network, {name: random.random(shapes[name], np.float32) / 20 for name in shapes})
