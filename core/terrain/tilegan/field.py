"""The latent field F: tiles side by side, over a smooth picture that the decoder adds detail to."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.plane import Period, Window
from ...base.streams import TerrainStream
from ...inference.field.latent import Latent
from ...inference.field.noise import NOISE_MEAN, NOISE_STD, noise_at, noise_bytes
from ...model.model import TILE_CELLS
from ...model.network import Network
from .bank import UNCROPPED, TileMaker
from .rivers import relief_at
from .tiling import Tiling

UNGUIDED = 0.5  # the base value of a channel that the guide lacks
SOFTENING = 1  # cells


def owners(cells: Window, seed: int, period: Period) -> tuple[Array, Array]:
    """The site that each cell takes its latent from, as [height, width] of rows and of columns.

    Every stretch of border is moved by up to two cells, so that joins fall on all of a tile's rows
    and columns alike, and cannot add up to a grid.
    """
    places, found = cells.indices(), []
    for axis in (0, 1):
        stretch = [
            (place + TILE_CELLS // 2 * (side == axis)) // TILE_CELLS for side, place in enumerate(places)
        ]
        rows, columns = (
            index % count if count else index for index, count in zip(stretch, period, strict=True)
        )
        shift = (
            noise_at(seed, TerrainStream.TILE_BORDERS, 2, rows, columns)[..., axis].astype(np.int64)
            % TILE_CELLS
        )
        found.append((places[axis] + shift - TILE_CELLS // 2) // TILE_CELLS)
    return found[0], found[1]


def _softened(picture: Array) -> Array:
    """G_B has learnt to sharpen a blurred picture, and would magnify any crease."""
    for _ in range(SOFTENING):
        picture = picture[:-2] + 2 * picture[1:-1] + picture[2:]
        picture = (picture[:, :-2] + 2 * picture[:, 1:-1] + picture[:, 2:]) / np.float32(16)
    return picture


@dataclass(frozen=True, eq=False)
class TerrainField:
    network: Network
    tiling: Tiling
    maker: TileMaker

    def latent(self, index: int, cells: Window) -> Latent:
        layer = self.network.layers[index]
        noise = self._noise(index, layer.noise, cells, self.network.strides[index])
        if layer.op == "base":
            return Latent(noise, [], [_softened(self._base(cells.grown(SOFTENING)))])
        return Latent(noise, [], [self._tiles(cells)] if layer.tiles else [])

    def cluster_shares(self, rows: Array, columns: Array) -> Array:
        """[rows, columns, clusters] at those places in pixels. They sum to 1."""
        bank = self.tiling.chooser.bank
        ones = np.eye(256, bank.info.clusters, dtype=np.float32)
        return self._between_sites(rows, columns, lambda sites: ones[bank.clusters[sites["tiles"][..., 0]]])

    def _between_sites(self, rows: Array, columns: Array, values_of: Callable[[Array], Array]) -> Array:
        """What `values_of` gives for sites, interpolated to places in pixels."""
        (y, down), (x, across) = (
            np.divmod(place / self.tiling.chooser.pitch - 0.5, 1) for place in (rows, columns)
        )
        y, x = y.astype(np.int64), x.astype(np.int64)
        values = values_of(self.tiling.at(np.arange(y[0], y[-1] + 2)[:, None], np.arange(x[0], x[-1] + 2)))
        values = values[:, x - x[0]] + np.diff(values, axis=1)[:, x - x[0]] * across[:, None].astype(
            np.float32
        )
        return values[y - y[0]] + np.diff(values, axis=0)[y - y[0]] * down[:, None, None].astype(np.float32)

    def _noise(self, stream: int, channels: int, cells: Window, stride: int) -> Array:
        chooser = self.tiling.chooser
        rows, columns = (sites and sites * chooser.pitch // stride for sites in chooser.period)
        return noise_bytes(chooser.seed, stream, channels, cells, (rows, columns))

    def _tiles(self, cells: Window) -> Array:
        chooser = self.tiling.chooser
        rows, columns = owners(cells, chooser.seed, chooser.period)
        sites = self.tiling.at(rows, columns)
        numbers, which = np.unique(sites["tiles"].ravel(), return_inverse=True)
        tiles, which = self.maker.tiles(numbers), which.reshape(*sites.shape, 2)
        y, x = (
            index - TILE_CELLS * site - UNCROPPED.top
            for index, site in zip(cells.indices(), (rows, columns), strict=True)
        )
        latent = tiles[which[..., 0], y, x]
        if sites["mix"].any():
            latent += (tiles[which[..., 1], y, x] - latent) * sites["mix"][..., None]
        if sites["noise"].any():
            noise = self._noise(TerrainStream.TILE_NOISE, latent.shape[2], cells, self.network.stride)
            latent += (noise - np.float32(NOISE_MEAN)) * (sites["noise"][..., None] / np.float32(NOISE_STD))
        return latent

    def _base(self, cells: Window) -> Array:
        """The low-frequency base: the guide blended with each site's mean level, plus the river valleys."""
        chooser = self.tiling.chooser
        info = chooser.bank.info

        def weighted(sites: Array) -> Array:
            follow = sites["follow"][..., None]
            return np.concatenate([follow, (1 - follow) * sites["level"][..., : info.guided]], 2)

        values = self._between_sites(*cells.centres(self.network.stride), weighted)
        base = np.full((cells.height, cells.width, self.network.picture), UNGUIDED, np.float32)
        guide = chooser.wanted(cells, self.network.stride, info.smoothing)
        base[..., : info.guided] = values[..., :1] * guide + values[..., 1:]
        if info.relief:
            base[..., 0] += relief_at(base[..., 0], info) * self._valleys(cells)
        return base

    def _valleys(self, cells: Window) -> Array:
        """Each site's valleys overlap its neighbours' and fade into them, so that a clone ends in no
        cliff.
        """
        half = TILE_CELLS // 2
        (top, down), (left, across) = (np.divmod(index - half, TILE_CELLS) for index in cells.indices())
        sites = Window(top.min(), left.min(), np.ptp(top) + 2, np.ptp(left) + 2)
        patches = self.tiling.at(*sites.indices())["valleys"]
        tent = 1 - np.abs(np.arange(2 * TILE_CELLS) + 0.5 - TILE_CELLS) / TILE_CELLS
        patches = patches * np.outer(tent, tent).astype(np.float32)
        return np.add.reduce(
            [
                patches[
                    top - sites.top + y,
                    left - sites.left + x,
                    down + TILE_CELLS * (1 - y),
                    across + TILE_CELLS * (1 - x),
                ]
                for y in (0, 1)
                for x in (0, 1)
            ]
        )
