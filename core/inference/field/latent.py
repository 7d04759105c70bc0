"""What a field hands to a decoder."""

from dataclasses import dataclass
from typing import Protocol

from ...base.arrays import Array
from ...base.plane import Window


@dataclass(frozen=True)
class Waves:
    """One lattice's waves, kept as factors so that a GPU is sent little and multiplies them out."""

    along_y: Array  # complex64 [height, waves]
    along_x: Array  # complex64 [width, waves]
    share: Array | None  # [height, width, 1]; None where it is 1 throughout


@dataclass(frozen=True)
class Latent:
    """What one inject or base layer reads."""

    noise: Array  # uint8 [height, width, channels]
    waves: list[Waves]  # to be summed
    others: list[Array]  # codes, pieces, tiles, traits: float32 [height, width, ..]; [1, 1, ..] if uniform


class Latents(Protocol):
    def latent(self, index: int, cells: Window) -> Latent:
        """The input of the layer at `index` in the network."""
