"""A material: a pure function of model, seed and window on an endless plane."""

from collections.abc import Callable, Sequence

from ..base.arrays import Array, Maps
from ..base.errors import TexganError
from ..base.plane import Window
from ..base.progress import Notify, ignore
from ..inference.backends.base import Program, program_for
from ..inference.backends.choose import Backend
from ..inference.field.blend import Blend
from ..inference.field.field import Field
from ..inference.field.variants import check_variants
from ..inference.surface import Surface, Wrap, check_choices, check_options, select_maps
from ..maps.finish import finish
from ..model.model import Model
from .adjust.adjustments import Adjustments
from .scan.quilting.paint import paint
from .scan.quilting.quilt import Quilt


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
        self._quilt: Quilt | None = None
        if model.info.scan:  # no network runs, so every back end and device comes to NumPy
            check_choices(wrap, backend)
            super().__init__(Program(model.info.network, {}, 0), size, 1, wrap, "numpy", "cpu", chunk, notify)
            self._lay_scan(model, seed, blend or Blend(), variants)
        else:
            program = program_for(model, self.map_names, detail)
            super().__init__(program, size, program.network.stride, wrap, backend, device, chunk, notify)
            ground = (self._extent[0] // detail, self._extent[1] // detail)
            self._field = Field(model, seed, ground, self._wraps, blend or Blend(), variants, detail)
        self._adjust = adjust = adjust or Adjustments()
        self.metres_per_pixel = adjust.scale * model.info.metres / (model.info.exemplar_size * detail)
        self.relief_pixels = adjust.depth * model.info.relief * detail  # the height map's range

    def _lay_scan(self, model: Model, seed: int, blend: Blend, variants: int) -> None:
        if blend != Blend():
            raise TexganError(
                f"The model {model.name!r} is a scan, so it has no looks to choose or arrange. "
                "Use a model of several, such as ground_mix."
            )
        (rows, columns), (down, across) = self._extent, self._wraps
        period = (rows if down else None, columns if across else None)
        self._quilt = Quilt(model, seed, period, variants, self.map_names)
        step, made = self._quilt.bank.scan.step, self._quilt.period
        self._stretch_from(step * made[0] if made[0] else rows, step * made[1] if made[1] else columns)

    def _begin(self, source: Window) -> Callable[[], Array]:
        if self._quilt is None:
            return super()._begin(source)
        values = paint(self._quilt, self.map_names, source)
        return lambda: values

    def _finish(self, values: Array, chunk: Window, maps: Maps) -> None:
        finish(values, maps)
        self._adjust.apply(maps)
