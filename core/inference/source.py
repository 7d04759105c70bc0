"""Sources: what supplies a surface's channels on any window of the plane."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from ..base.arrays import Array
from ..base.plane import Window
from ..base.progress import Notify
from ..maps.resample import Stretch
from .backends.base import Program
from .backends.choose import Backend, choose_decoder
from .backends.numpy_backend import NumpyDecoder
from .field.latent import Latents

Pending = Callable[[], Array]
"""Waits for a window's channels, and returns them as float32 [channels, height, width]."""


class Source(Protocol):
    """A pure function of the window. Subclass it to inherit the defaults, which suit NumPy code."""

    @property
    def label(self) -> str:
        """The back end and device in use, for people to read."""
        return NumpyDecoder.label

    @property
    def chunk(self) -> int:
        """The side, in pixels, of the windows that suit the source."""
        return NumpyDecoder.chunk

    @property
    def on_card(self) -> bool:
        """Whether a graphics card does the work."""
        return False

    def start(self, window: Window) -> Pending:
        """Begin work on `window`. Raises MemoryError if it is too large."""

    def fall_back(self) -> bool:
        """Move to NumPy on the CPU after a device ran out of memory. Returns False if already there."""
        return False


class NetworkSource(Source):
    """A generator that decodes a latent field. `pixels`, the size of the job, decides if a GPU pays."""

    def __init__(
        self, program: Program, field: Latents, backend: Backend, device: str, notify: Notify, pixels: int
    ) -> None:
        self.program = program
        self.field = field
        self.decoder = choose_decoder(program, backend, device, notify, pixels)

    @property
    def label(self) -> str:
        return self.decoder.label

    @property
    def chunk(self) -> int:
        return self.decoder.chunk

    @property
    def on_card(self) -> bool:
        return self.decoder.on_card

    def start(self, window: Window) -> Pending:
        return self.decoder.start(self.field, window)

    def fall_back(self) -> bool:
        if isinstance(self.decoder, NumpyDecoder):
            return False
        self.decoder = NumpyDecoder(self.program)
        return True


@dataclass(frozen=True)
class Resampled(Source):
    """Another source, resampled so that each pixel covers `ratios` (y, x) of its pixels."""

    source: Source
    ratios: tuple[float, float]

    @property
    def label(self) -> str:
        return self.source.label

    @property
    def chunk(self) -> int:
        return self.source.chunk

    @property
    def on_card(self) -> bool:
        return self.source.on_card

    def start(self, window: Window) -> Pending:
        down = Stretch(window.top, window.height, self.ratios[0])
        across = Stretch(window.left, window.width, self.ratios[1])
        collect = self.source.start(
            Window(down.source_start, across.source_start, down.source_count, across.source_count)
        )
        return lambda: across.columns(down.rows(collect()))

    def fall_back(self) -> bool:
        return self.source.fall_back()

    def reached(self, window: Window) -> Window:
        """The pixels that read any part of a window of the inner source."""
        top, bottom = Stretch.reached(window.top, window.bottom, self.ratios[0])
        left, right = Stretch.reached(window.left, window.right, self.ratios[1])
        return Window(top, left, bottom - top, right - left)
