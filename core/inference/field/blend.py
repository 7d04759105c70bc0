"""How the user arranges the looks of a model, which are the several textures that it has learnt."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ...base.errors import TexganError

Layout = Literal["single", "quilt", "morph", "corners", "mask"]

MAX_CELLS = 32


@dataclass(frozen=True)
class Blend:
    """How to use a model that has learnt several textures. Other models take only the default.

    A look is one of the model's names, a mixture such as "grass:2+sand:1", or "random", which the
    seed draws from the manifold. Looks that are not given are chosen by the seed.

    single   one look everywhere
    quilt    `cells` x `cells` patches, which take the looks in turn
    morph    from the first look on the left to the second on the right
    corners  between four looks: top left, top right, bottom left, bottom right
    mask     the picture `mask` says what grows where: black, red, green and blue are the first to
             fourth look; in a grey picture, black is the first and white the second

    On an axis that wraps, a morph reaches its far look in the middle and then comes back.
    `pattern` names the look whose waves are used everywhere, under the other looks' surfaces.
    """

    looks: tuple[str, ...] = ()
    layout: Layout = "single"
    cells: int = 4
    mask: Path | None = None
    pattern: str | None = None

    def __post_init__(self) -> None:
        if not 1 <= self.cells <= MAX_CELLS:
            raise TexganError(f"A quilt cannot have {self.cells} cells a side. Give 1 to {MAX_CELLS}.")
        if (self.layout == "mask") != (self.mask is not None):
            raise TexganError("The layout 'mask' and a mask picture go together. Give both, or neither.")
