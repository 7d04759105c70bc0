"""The latent tiles of TileGAN's section 4.1. A tile is stored as its index, and generated on demand."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Array
from ...base.plane import Window
from ...base.progress import ignore
from ...inference.backends.base import Decoder, Program
from ...inference.backends.choose import Backend, choose_decoder
from ...inference.field.latent import Latent
from ...inference.field.noise import noise_at
from ...model.model import TILE_CELLS, Model, Tiles
from ...model.network import Network

UNCROPPED = Window(0, 0, TILE_CELLS, TILE_CELLS).grown(TILE_CELLS // 2)
TRAIT_SPREAD = 40  # of the latent's components, in a descriptor's bytes
CLASS_SIDE = 8
"""The bank is divided among the places of a square of this many sites, so no tile recurs within it."""

_ROWS_PER_TILE = 1024  # of the noise plane that tiles are cut from
_BATCH = 128  # tiles
_KEPT = 4096


@dataclass(frozen=True, eq=False)
class Bank:
    info: Tiles
    codes: Array  # [count, guided + 2]
    levels: Array  # [count, guided]
    descriptors: Array  # uint8 [count, spots, spots, guided + traits]: d_r, then the latent's components
    clusters: Array  # uint8 [count]

    @staticmethod
    def of(model: Model) -> "Bank":
        assert model.info.tiles is not None
        parts = (model.weights[f"bank.{part}"] for part in ("codes", "levels", "descriptors", "clusters"))
        return Bank(model.info.tiles, *parts)

    @cached_property
    def by_class(self) -> tuple[Array, Array]:
        """The guide descriptors as float32 [class, values, tile in the class], and their squared lengths."""
        classes = CLASS_SIDE**2
        pictures = self.descriptors[: self.info.count // classes * classes, ..., : self.info.guided]
        values = pictures.reshape(len(pictures) // classes, classes, -1).transpose(1, 2, 0)
        values = np.ascontiguousarray(values, np.float32)
        return values, (values**2).sum(1)

    @cached_property
    def level_spread(self) -> float:
        return round(float(self.levels.astype(np.float64).std(0).mean()), 3)


class _Stack:
    """Tiles one below the other, far enough apart for G_A to make them all in one pass."""

    def __init__(self, encoder: Network, numbers: Array, codes: Array) -> None:
        self._encoder, self._numbers, self._codes = encoder, numbers, codes
        halo = encoder.source(UNCROPPED, range(len(encoder.layers)))
        self.pitch, self._first = halo.height * encoder.stride, halo.top * encoder.stride

    def latent(self, index: int, cells: Window) -> Latent:
        stride = self._encoder.strides[index]
        rows, columns = cells.indices()
        which, within = np.divmod(rows - self._first // stride, self.pitch // stride)
        which = which.clip(0, len(self._numbers) - 1)
        channels = self._encoder.layers[index].noise
        noise = noise_at(0, index, channels, self._numbers[which] * _ROWS_PER_TILE + within, columns)
        return Latent(noise, [], [self._codes[which]])


def make_tiles(decoder: Decoder, encoder: Network, numbers: Array, codes: Array) -> Array:
    """t = G_A(z) on `UNCROPPED`: float32 [count, cells, cells, channels]. `codes` go with `numbers`."""
    made = []
    for start in range(0, len(numbers), _BATCH):
        batch = numbers[start : start + _BATCH].astype(np.int64)
        stack = _Stack(encoder, batch, codes[start : start + _BATCH])
        height = (len(batch) - 1) * stack.pitch + UNCROPPED.height
        column = decoder.start(stack, Window(UNCROPPED.top, UNCROPPED.left, height, UNCROPPED.width))()
        rows = np.arange(len(batch))[:, None] * stack.pitch + np.arange(UNCROPPED.height)
        made.append(column.transpose(1, 2, 0)[rows])
    return np.concatenate(made)


class TileMaker:
    """Keeps the latest tiles, which the next chunk or brush stroke mostly asks for again."""

    def __init__(self, bank: Bank, model: Model, backend: Backend) -> None:
        # G_A is small, and on the CPU its tiles need not come back from a device. BLAS rounds a tile by
        # its place in the batch, so NumPy works in float64, which leaves the same float32 anywhere.
        weights = {name: model.weights[name].astype(np.float64) for name in bank.info.encoder.weight_shapes()}
        self._decoder = choose_decoder(Program.whole(bank.info.encoder, weights), backend, "cpu", ignore)
        self._bank = bank
        self._kept: dict[int, Array] = {}

    def tiles(self, numbers: Array) -> Array:
        wanted = numbers.tolist()
        if missing := [number for number in wanted if number not in self._kept]:
            made = make_tiles(
                self._decoder, self._bank.info.encoder, np.array(missing), self._bank.codes[missing]
            )
            self._kept |= zip(missing, map(np.array, made), strict=True)
        found = [self._kept.pop(number) for number in wanted]
        self._kept |= zip(wanted, found, strict=True)
        for number in list(self._kept)[:-_KEPT]:
            del self._kept[number]
        return np.stack(found)
