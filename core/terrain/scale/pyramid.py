"""A terrain's level-of-detail pyramid, from the guide alone to detail finer than the training data."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from ...base.arrays import Array
from ...base.plane import Window
from ...inference.backends.base import Decoder, Program
from ...inference.backends.numpy_backend import NumpyDecoder
from ...inference.backends.products import with_blas
from ...inference.field.latent import Latents
from ...maps.resample import doubled
from ...model.model import Model
from ..grid import Shape, ramp, resampled, steepness
from ..smoothing import smoothed
from ..tilegan.field import TerrainField
from .stages import STEP, StageField, coarse_programs, detail_program

STAGE_REACH = 12  # the model's own pixels that all stages together carry a change to

# What each stage adds on gentle ground and on cliffs, as shares of what the decoder would. Soil and
# scree are smoother than rock, and the more so the closer one looks.
_ROUGHNESS = ((0.22, 0.6), (0.12, 0.55), (0.08, 0.4))
_GENTLE, _CLIFF = 0.45, 1.1  # slopes
_SHARPNESS = 1.3  # of the unsharp mask that gives back what softening took
_BLUR = 1.3  # how far a raster may be enlarged before the next finer one is made
_MOST_SHRINK = 12  # pixels of the model's to one of a raster; past it, decoding them all takes too long
_MOST_KEPT = 4400**2  # cells
_PIECE = 1024
_FINER = (1 / STEP, 1 / STEP)
_TRACED_FROM = 0.85  # the `follow` from which the guide's own small forms show, fully at 1
_TRACED_SIGMA = 1.0
_SKETCH_SIGMA = 1 / 64  # of the map: a sketch's ridges and peaks show on a level of any width
DETAIL = 0  # the key of the detail stage, among the decoder's strides


class Decoders:
    """A model's decoders by stride.

    Each is set up when first needed, and moves to NumPy if memory runs out.
    """

    def __init__(self, model: Model, choose: Callable[[Program], Decoder], staged: bool) -> None:
        self._model = model
        self._choose = choose
        self._made: dict[int, Decoder] = {}
        self.programs = coarse_programs(model) | {1: Program.whole(model.info.network, model.weights)}
        if staged:
            self.programs[DETAIL] = detail_program(model)

    @cached_property
    def pinned(self) -> "Decoders":
        """For the survey, on NumPy with BLAS: other rounding could turn a river at a level pass."""
        return Decoders(self._model, partial(NumpyDecoder, convolve=with_blas), DETAIL in self.programs)

    def get(self, stride: int) -> Decoder:
        if stride not in self._made:
            self._made[stride] = self._choose(self.programs[stride])
        return self._made[stride]

    def run(self, stride: int, latents: Latents, window: Window) -> Array:
        """The last channel, which is the height."""
        result = np.empty((window.height, window.width), np.float32)
        for piece in window.shares(_PIECE // max(1, stride)):
            try:
                values = self.get(stride).start(latents, piece)()
            except MemoryError:
                self._made[stride] = NumpyDecoder(self.programs[stride])
                values = self._made[stride].start(latents, piece)()
            result[piece.within(window)] = values[-1]
        return result


def traced_share(follow: float) -> float:
    return max(0.0, (follow - _TRACED_FROM) / (1 - _TRACED_FROM))


@dataclass(frozen=True, eq=False)
class Pyramid:
    """Heights in the model's units. A stride is in the model's own pixels, and under 1 after a stage."""

    decoders: Decoders
    terrain: TerrainField
    slope: float  # of one unit of height over one of those pixels
    _kept: dict[float, tuple[Window, Array]] = field(default_factory=dict, kw_only=True)  # by the survey

    def on(self, window: Window, shape: Shape, survey: bool = False) -> Array:
        """A window of the raster that has `shape` over the tile. A `survey` is kept for later windows."""
        source = self.pinned() if survey else self
        ratios = self._ratios(shape)
        stride = self._stride(min(ratios), survey and window.area * ratios[0] * ratios[1] <= _MOST_KEPT)

        def read(cells: Window) -> Array:
            heights = source._level(stride, cells)
            if survey and cells.area <= _MOST_KEPT:
                self._kept[stride] = cells, heights
            return heights[None]

        return resampled(read, window, (ratios[0] / stride, ratios[1] / stride))[0]

    def pinned(self) -> "Pyramid":
        """The same terrain on the deterministic decoders that drainage uses."""
        return replace(self, decoders=self.decoders.pinned)

    def unedited(self) -> "Pyramid":
        """`pinned`, without the strokes."""
        field = replace(self.terrain, tiling=replace(self.terrain.tiling, edited={}))
        return replace(self.pinned(), terrain=field, _kept={})

    def decoder_for(self, shape: Shape) -> Decoder:
        """The decoder that does most of the work on the raster of that shape."""
        stride = self._stride(min(self._ratios(shape)), False)
        return self.decoders.get(DETAIL if stride < 1 else min(int(stride), max(self.decoders.programs)))

    def holds(self, window: Window, shape: Shape) -> bool:
        """Whether `on` would be served from the cache."""
        held = self._kept.get(1)
        return held is not None and self._ratios(shape) == (1, 1) and held[0].overlap(window) == window

    def sketched(self, window: Window, shape: Shape) -> Array:
        """`on` of the guide alone."""
        down, across = self._ratios(shape)
        stride = max(2, math.floor(2 * min(down, across)))
        return resampled(
            lambda cells: self.blurred_guide(cells, stride, stride / 2)[None],
            window,
            (down / stride, across / stride),
        )[0]

    def _ratios(self, shape: Shape) -> tuple[float, float]:
        rows, columns = self.terrain.tiling.chooser.guide.extent
        return rows / shape[0], columns / shape[1]

    def _stride(self, ratio: float, whole: bool) -> float:
        if ratio > _MOST_SHRINK:
            return math.floor(ratio)
        stages = [STEP ** -(n + 1) for n in range(len(_ROUGHNESS) * (DETAIL in self.decoders.programs))]
        strides = [1, *stages, *(stride for stride in self.decoders.programs if stride > 1 and not whole)]
        return max((stride for stride in strides if stride <= _BLUR * ratio), default=min(strides))

    def _level(self, stride: float, cells: Window) -> Array:
        if stride in self._kept and self._kept[stride][0].overlap(cells) == cells:
            held, heights = self._kept[stride]
            return heights[cells.within(held)]
        if stride < 1:
            return self._detailed(stride, cells)
        return self._decoded(int(stride), cells)

    def _decoded(self, stride: int, cells: Window) -> Array:
        if stride not in self.decoders.programs:
            return self.blurred_guide(cells, stride, stride / 2)
        heights = self.decoders.run(stride, self.terrain, cells)
        return heights + self._traced(cells, stride) if DETAIL in self.decoders.programs else heights

    def _traced(self, cells: Window, stride: int) -> Array | float:
        """The guide's high frequencies, which the decoder's blurred input lacks."""
        chooser = self.terrain.tiling.chooser
        told = chooser.bank.info.smoothing
        loose = min(told, _SKETCH_SIGMA * max(chooser.guide.extent))
        sigma = max(stride, loose + traced_share(chooser.follow) * (_TRACED_SIGMA - loose))
        if sigma >= told:
            return 0.0
        return chooser.follow * (
            self.blurred_guide(cells, stride, sigma) - self.blurred_guide(cells, stride, told)
        )

    def blurred_guide(self, cells: Window, stride: int, sigma: float) -> Array:
        heights, guide = np.empty((cells.height, cells.width), np.float32), self.terrain.tiling.chooser.guide
        for piece in cells.chunks(128, 128):
            heights[piece.within(cells)] = guide.on(piece, stride, sigma)[..., -1]
        return heights

    def _detailed(self, stride: float, cells: Window) -> Array:
        held = self._read_by_stage(cells)
        soft = softened(self._level(stride * STEP, held.grown(1)))
        return self._stage_detail(stride, cells, soft, held) + sharply_enlarged(soft, held, cells)

    def _read_by_stage(self, cells: Window) -> Window:
        """The cells of the next coarser level that a detail stage needs."""
        network = self.decoders.programs[DETAIL].network
        return network.source(cells.grown(1), range(len(network.layers))).grown(4)

    def _stage_detail(self, stride: float, cells: Window, soft: Array, held: Window) -> Array:
        """What a detail stage adds to the heights `soft`, which lie on `held`."""
        network = self.decoders.programs[DETAIL].network
        number = round(-math.log(stride, STEP))
        chooser = self.terrain.tiling.chooser
        rows, columns = (sites and round(sites * chooser.pitch / stride) for sites in chooser.period)
        # Dividing by the stride makes the slopes as steep per pixel as those that the decoder has learnt.
        latents = StageField(network, soft / np.float32(stride), held, chooser.seed, number, (rows, columns))
        drawn = self.decoders.run(DETAIL, latents, cells.grown(1)) * np.float32(stride)
        # The decoder's pattern of single pixels is too faint to see on a map, but shows to one who stands
        # on it.
        detail = smoothed(drawn - _enlarged(soft, held, cells.grown(1)), 2)
        gentle, cliff = _ROUGHNESS[number - 1]
        slopes = steepness(soft, stride * STEP / self.slope)
        return detail * _enlarged(gentle + (cliff - gentle) * ramp(slopes, _GENTLE, _CLIFF), held, cells)


def softened(heights: Array) -> Array:
    """A detail stage expects a picture that has been enlarged once already. This drops a margin of 1."""
    return smoothed(heights, 2).astype(np.float32)


def sharply_enlarged(soft: Array, held: Window, cells: Window) -> Array:
    """Enlarge and sharpen the blurred heights. The raw ones would show the decoder's pixel pattern."""
    sharp = soft + _SHARPNESS * (soft - smoothed(np.pad(soft, 1, "edge"), 2))
    return resampled(lambda part: sharp[None, *part.within(held)], cells, _FINER)[0]


def _enlarged(values: Array, held: Window, cells: Window) -> Array:
    """Double the resolution twice, bilinearly, as the decoder does."""
    for _ in range(2):
        values, held = doubled(doubled(values, 0), 1), held.doubled().grown(-1)
    return values[cells.within(held)]
