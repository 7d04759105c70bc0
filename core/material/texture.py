"""A material: a pure function of model, seed and window on an endless plane."""

from collections.abc import Mapping, Sequence
from functools import partial

from ..base.arrays import Array, Maps
from ..base.errors import TexganError
from ..base.plane import Window
from ..base.progress import Notify, ignore
from ..inference.backends.base import program_for
from ..inference.backends.choose import Backend
from ..inference.field.blend import Blend
from ..inference.field.field import Field
from ..inference.field.trait_maps import TraitMaps
from ..inference.field.variants import check_variants
from ..inference.source import NetworkSource, Resampled, Source
from ..inference.steering import TraitChannels
from ..inference.surface import (
    Surface,
    Wrap,
    check_choices,
    check_options,
    native_extent,
    select_maps,
    wrapped_axes,
)
from ..maps.finish import finish
from ..model.model import Model
from .adjust.adjustments import Adjustments
from .scan.quilting.source import PatchSource
from .traits.values import TraitValue, check_vary, load_values


class Texture(Surface):
    """The texture that `model` makes from `seed`, repeating every `size` (width, height) where it wraps.

    With `variants`, the plane shows that many tiles, which share their borders, in rows of an atlas.
    `detail` gives that many times the pixels a metre: twice the size at detail 2 shows the same ground.
    `traits` steers the model's traits by name, each with a number from -1 to 1 or a map that spans `size`.
    `vary`, 0 to 1, adds large, seamless noise to all of them.
    The pixels depend on neither `backend`, `device` nor `chunk`, beyond rounding.
    `notify` hears how a mask or a map was read, and when memory runs out and the work slows down.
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
        traits: Mapping[str, TraitValue] | None = None,
        vary: float = 0.0,
        backend: Backend = "auto",
        device: str = "auto",
        chunk: int | None = None,
        notify: Notify = ignore,
    ) -> None:
        check_options(size, seed, chunk)
        check_choices(wrap, backend)
        check_vary(vary)
        check_variants(variants, wrap == "xy")
        if model.info.tiles:
            raise TexganError(
                f"The model {model.name!r} makes terrains, not materials. "
                "Use it with `terrain`, or choose another."
            )
        model.check_detail(detail)
        self.map_names = select_maps(model, model.info.maps, maps)
        blend = blend or Blend()
        wraps = wrapped_axes(wrap)
        values = load_values(model, traits or {}, notify)
        if vary and not model.info.traits:
            notify(f"The model {model.name!r} has no traits, so vary changes nothing.")
        trait_maps = partial(TraitMaps, model.info, values, vary, seed, size[::-1], wraps)
        source: Source
        if model.info.scan:  # no network runs, so every back end and device comes to NumPy
            source = PatchSource(model, seed, size[::-1], wraps, blend, variants, self.map_names, trait_maps)
            extent = source.extent
        else:
            program = program_for(model, self.map_names, detail)
            extent = native_extent(size, program.network.stride, wrap)
            ground = (extent[0] // detail, extent[1] // detail)
            channels = TraitChannels(trait_maps(ground, model.info.exemplar_size), model.info.network)
            field = Field(model, seed, ground, wraps, blend, variants, detail, notify, channels)
            program = channels.program(program)
            source = NetworkSource(program, field, backend, device, notify, size[0] * size[1])
        ratios = (extent[0] / size[1], extent[1] / size[0])
        super().__init__(Resampled(source, ratios), size, wrap, chunk, notify)
        self._adjust = adjust = adjust or Adjustments()
        self.metres_per_pixel = adjust.scale * model.info.metres / (model.info.exemplar_size * detail)
        self.relief_pixels = adjust.depth * model.info.relief * detail  # the height map's range

    def _finish(self, values: Array, chunk: Window, maps: Maps) -> None:
        finish(values, maps)
        self._adjust.apply(maps)
