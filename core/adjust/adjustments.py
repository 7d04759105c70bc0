"""What an artist may change of a finished material."""

from dataclasses import dataclass

from ..base.arrays import Maps


@dataclass(frozen=True, kw_only=True)
class Adjustments:
    """The defaults change nothing."""

    scale: float = 1.0  # of the real size
    depth: float = 1.0  # of the displacement

    def apply(self, maps: Maps) -> None:
        """Change the maps in place, pixel by pixel. Scale and depth concern only the record."""
