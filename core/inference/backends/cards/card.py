"""A graphics card, as the choice of a back end sees it."""

from collections.abc import Callable
from dataclasses import dataclass

from ..base import Decoder, Program


@dataclass(frozen=True)
class Card:
    name: str  # for people: "cuda:0" or "WebGPU"
    identity: str  # the hardware and the library's version. What is remembered of a card is kept under this
    decoder: Callable[[Program], Decoder]
    software: bool = False  # whether a CPU only emulates it
