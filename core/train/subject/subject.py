"""What a material's run learns."""

from dataclasses import dataclass

from ...maps.kinds import KINDS
from ...material.pattern.bond import Bond
from ...material.pattern.lattice import Lattice
from ...model.model import Courses, Look, ModelInfo
from ...model.network import Network
from ...readers.exemplar.load import Exemplar


@dataclass(frozen=True, eq=False)
class Subject:
    """What a run learns. Each look is one texture, of one exemplar or of several mixed."""

    looks: dict[str, list[Exemplar]]
    lattices: list[Lattice | None]  # one for each look
    bond: Bond | None = None

    @property
    def exemplars(self) -> list[Exemplar]:
        return [exemplar for members in self.looks.values() for exemplar in members]

    @property
    def maps(self) -> tuple[str, ...]:
        return tuple(name for name in KINDS if name in self.exemplars[0].maps)

    @property
    def size(self) -> int:
        return max(max(exemplar.shape) for exemplar in self.exemplars)

    @property
    def codes(self) -> int:
        return len(self.looks) if len(self.looks) > 1 else 0

    @property
    def harmonics(self) -> tuple[tuple[int, int], ...]:
        found = [lattice for lattice in self.lattices if lattice]
        if not found or not self.codes:
            return found[0].harmonics if found else ()
        # One list serves all the looks: their leading harmonics, in turn.
        by_rank = sorted((rank, pair) for lattice in found for rank, pair in enumerate(lattice.harmonics))
        return tuple(dict.fromkeys(pair for _, pair in by_rank))[:16]

    def describe(
        self,
        network: Network,
        harmonics: tuple[tuple[int, int], ...],
        looks: tuple[Look, ...],
        courses: Courses | None = None,
    ) -> ModelInfo:
        """A model of this subject."""
        exemplars = self.exemplars
        return ModelInfo(
            method="psgan" if network.waves or network.codes else "sgan",
            network=network,
            maps=self.maps,
            exemplar_size=self.size,
            harmonics=harmonics,
            courses=courses,
            looks=looks,
            estimated=tuple(name for name in self.maps if any(name in e.estimated for e in exemplars)),
            relief=exemplars[0].relief,
        )
