"""A material: a pure function of model, seed and window on an endless plane."""

from collections.abc import Sequence

from ..adjust.adjustments import Adjustments
from ..base.arrays import Array, Maps
from ..base.errors import TexganError
from ..base.plane import Window
from ..base.progress import Notify, ignore
from ..decoder.base import program_for
from ..decoder.choose import Backend
from ..field.blend import Blend
from ..field.field import Field
from ..field.variants import check_variants
from ..maps.finish import finish
from ..model.model import Model
from ..surface.surface import Surface, Wrap, check_options, select_maps


class Texture(Surface):
    """The texture that `model` makes from `seed`, repeating every `size` (width, height) where it wraps.

    With `variants`, the plane shows that many tiles, which share their borders, in rows of an atlas.
    `detail` gives that many times the pixels a metre: twice the size at detail 2 shows the same ground.
    The pixels depend on neither `backend`, `device` nor `chunk`, beyond rounding.
    `notify` hears when memory runs out and the work goes on more slowly.
    """

    def __init__(
        self,
        model: Model,
        size: tuple[int, int],
        seed: int = 0,
        *,
        wrap: Wrap = "xy",
        maps: Sequence[str] = (),
        blend: Blend | None = None,
        variants: int = 1,
        detail: int = 1,
        adjust: Adjustments | None = None,
        backend: Backend = "auto",
        device: str = "auto",
        chunk: int | None = None,
        notify: Notify = ignore,
    ) -> None:
        check_options(size, seed, chunk)
        check_variants(variants, wrap == "xy")
        if model.info.tiles:
            raise TexganError(
                f"The model {model.name!r} makes terrains, not materials. "
                "Use it with `terrain`, or choose another."
            )
        model.check_detail(detail)
        self.map_names = select_maps(model, model.info.maps, maps)
        program = program_for(model, self.map_names, detail)
        super().__init__(program, size, program.network.stride, wrap, backend, device, chunk, notify)
        ground = (self._extent[0] // detail, self._extent[1] // detail)
        self._field = Field(model, seed, ground, self._wraps, blend or Blend(), variants, detail)
        self._adjust = adjust = adjust or Adjustments()
        self.metres_per_pixel = adjust.scale * model.info.metres / (model.info.exemplar_size * detail)
        self.relief_pixels = adjust.depth * model.info.relief * detail  # the height map's range

    def _finish(self, values: Array, chunk: Window, maps: Maps) -> None:
        finish(values, maps)
        self._adjust.apply(maps)
