"""A scan as a surface's source."""

from collections.abc import Callable

from ....base.errors import TexganError
from ....base.plane import Window
from ....inference.field.blend import Blend
from ....inference.field.trait_maps import TraitMaps
from ....inference.source import Pending, Source
from ....maps.kinds import channel_slices
from ....model.model import Model
from ...traits.scan import tint
from .paint import paint
from .quilt import Quilt
from .trait_cost import TraitCost


class PatchSource(Source):
    """The patches of a scan, for a tile of `size` (y, x). `extent` is the nearest size that they can fill.

    `traits` makes the trait maps for an extent and the picture's width.
    """

    def __init__(
        self,
        model: Model,
        seed: int,
        size: tuple[int, int],
        wraps: tuple[bool, bool],
        blend: Blend,
        variants: int,
        maps: tuple[str, ...],
        traits: Callable[[tuple[int, int], float], TraitMaps],
    ) -> None:
        if blend != Blend():
            raise TexganError(
                f"The model {model.name!r} is a scan, so it has no looks to choose or arrange. "
                "Use a model of several, such as ground_mix."
            )
        period = (size[0] if wraps[0] else None, size[1] if wraps[1] else None)
        self.quilt = Quilt(model, seed, period, variants, maps)
        self._maps = maps
        step = self.quilt.bank.scan.step
        rows, columns = self.quilt.period
        self.extent = (step * rows if rows else size[0], step * columns if columns else size[1])
        self._traits = traits(self.extent, model.info.exemplar_size)
        if self._traits.traits:
            self.quilt.trait_cost = TraitCost(self.quilt.bank, self._traits)

    def start(self, window: Window) -> Pending:
        values = paint(self.quilt, self._maps, window)
        if self._traits.traits and "color" in self._maps:
            tint(values[channel_slices(self._maps)["color"]], self._traits, window)
        return lambda: values
