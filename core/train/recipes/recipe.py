"""What the loop needs of a recipe."""

from typing import Protocol

from ...model.model import Model
from ..parts.weights import Weights


class Recipe(Protocol):
    def step(self, count: int, done: float) -> bool:
        """One update, `done` of the way through the run. False if it was not finite, and so skipped."""

    def model(self, name: str, final: bool) -> Model:
        """As it stands. `final` asks for work that is worth doing only once."""

    def state(self) -> dict[str, Weights]:
        """The live tensors that a checkpoint holds: copying into them restores."""
