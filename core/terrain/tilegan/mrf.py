"""Choosing tiles: the initial match and the Markov random field of TileGAN's section 4.2.

The paper refines at random places until the energy is low. Here all the sites of one colour of a
chessboard are refined at once, a fixed number of times. A site then depends only on those near it,
and any window of an endless field can be computed alone.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.plane import Period, Window
from ...base.streams import TerrainStream
from ...inference.field.noise import NOISE_MEAN, NOISE_STD, noise_bytes
from ...model.model import TILE_SPOTS
from ..smoothing import smooth_noise
from .bank import CLASS_SIDE, TRAIT_SPREAD, Bank
from .guide import Guide
from .roughen import mottling, roughened

_WANDER_SPOTS = 7  # across the patches in which a loosely followed guide strays

_CANDIDATES = 16
_VISUAL, _LATENT, _CLUSTER = 1.0, 0.5, 0.5  # the lambdas of equation 3
_DITHER = 0.7
_HALF = TILE_SPOTS // 2  # neighbours' descriptors overlap by this many spots


@dataclass(frozen=True)
class Energy:
    """The terms of equations 2 and 3 with their weights, each as a mean over the sites."""

    guide: float
    visual: float
    latent: float
    cluster: float

    @property
    def total(self) -> float:
        return self.guide + self.visual + self.latent + self.cluster


@dataclass(frozen=True, eq=False)
class TileChooser:
    bank: Bank
    guide: Guide
    pitch: int  # pixels from one site to the next
    seed: int
    follow: float
    rounds: int

    @property
    def period(self) -> Period:
        rows, columns = (
            pixels // self.pitch if wraps else None
            for pixels, wraps in zip(self.guide.extent, self.guide.wraps, strict=True)
        )
        return rows, columns

    @property
    def reach(self) -> int:
        """The radius, in sites, within which other sites can change a site's tile."""
        return 2 * self.rounds

    def wanted(self, cells: Window, stride: int, sigma: float) -> Array:
        """The guide, domain-warped the more the lower `follow` is. A small map is warped less."""
        looseness = math.sqrt((1 - self.follow) / 0.15)
        colours = np.array(self.bank.info.mottle)
        strength = looseness * min(1.0, max(self.guide.extent) / 2048)
        values = roughened(self.guide, cells, stride, sigma, strength, self.seed)
        if not colours.size:
            return values
        return values + mottling(self.guide, cells, stride, min(1.0, looseness) * colours, self.seed)

    def choose(self, sites: Window) -> Array:
        """The index of each site's tile, [height, width]."""
        around = sites.grown(self.reach)
        candidates, mismatch = self._match(around)
        chosen = candidates[..., 0].copy()
        rows, columns = self._wrapped(around)
        for sweep in range(self.reach):
            inner = around.grown(-1 - sweep).within(around)
            turn = np.zeros(chosen.shape, bool)
            turn[inner] = ((rows + columns + sweep) % 2 == 0)[inner]
            y, x = np.nonzero(turn)
            ours, energy = candidates[y, x], mismatch[y, x]
            for axis, step in ((0, -1), (0, 1), (1, -1), (1, 1)):
                theirs = chosen[y + step * (axis == 0), x + step * (axis == 1)][:, None]
                first, second = (ours, theirs)[::step]
                energy = energy + np.add.reduce(self._between(first, second, axis))
            chosen[y, x] = ours[np.arange(len(ours)), energy.argmin(1)]
        return chosen[sites.within(around)]

    def energy(self, sites: Window, tiles: Array) -> Energy:
        pictures = self.bank.descriptors[tiles][..., : self.bank.info.guided].reshape(*tiles.shape, -1)
        guide = self._mismatch(((pictures - self._targets(sites)) ** 2).sum(2)).mean()
        pairs = zip(
            self._between(tiles[:-1], tiles[1:], 0),
            self._between(tiles[:, :-1], tiles[:, 1:], 1),
            strict=True,
        )
        return Energy(
            float(guide), *(float(down.sum() + across.sum()) / tiles.size for down, across in pairs)
        )

    def _wrapped(self, sites: Window) -> tuple[Array, Array]:
        rows, columns = (
            indices % period if period else indices
            for indices, period in zip(sites.indices(), self.period, strict=True)
        )
        return rows, columns

    def _targets(self, sites: Window) -> Array:
        """What each site's descriptor should be: whole numbers in float32 [height, width, values]."""
        guided, period = self.bank.info.guided, self.period
        spots = sites.doubled().grown(1)
        wanted = self.wanted(spots, self.pitch // 2, self.pitch / 5)
        # Without detail to aim for, a flat guide would get the flattest tiles, over and over.
        doubled = (period[0] and 2 * period[0], period[1] and 2 * period[1])
        dither = (
            noise_bytes(self.seed, TerrainStream.MRF_DITHER, 1, spots, doubled) - NOISE_MEAN
        ) / NOISE_STD
        wander = smooth_noise(self.seed, TerrainStream.MRF_WANDER, guided, spots, doubled, _WANDER_SPOTS)
        wanted += (
            _DITHER * self.bank.info.spread * dither + (1 - self.follow) * self.bank.level_spread * wander
        )
        windows = np.lib.stride_tricks.sliding_window_view(
            np.rint(255 * wanted.clip(0, 1)).astype(np.float32), (TILE_SPOTS, TILE_SPOTS), (0, 1)
        )
        return windows[::_HALF, ::_HALF].transpose(0, 1, 3, 4, 2).reshape(sites.height, sites.width, -1)

    def _match(self, sites: Window) -> tuple[Array, Array]:
        """Each site's best tiles by E_m, the best first, and that energy. All sums are exact."""
        targets = self._targets(sites).reshape(sites.area, -1)
        rows, columns = self._wrapped(sites)
        classes = (rows % CLASS_SIDE * CLASS_SIDE + columns % CLASS_SIDE).ravel()
        pictures, lengths = self.bank.by_class
        count = lengths.shape[1]
        keys = np.empty((sites.area, count), np.int64)
        for number in np.unique(classes):
            members = classes == number
            keys[members] = lengths[number] - 2 * (targets[members] @ pictures[number])
        keys *= count
        keys += np.arange(count)  # so that there are no ties
        keys.partition(_CANDIDATES - 1, 1)
        squares, within = np.divmod(np.sort(keys[:, :_CANDIDATES]), count)
        squares += (targets**2).sum(1, keepdims=True).astype(np.int64)
        shape = (sites.height, sites.width, -1)
        return (within * CLASS_SIDE**2 + classes[:, None]).reshape(shape), self._mismatch(squares).reshape(
            shape
        )

    def _mismatch(self, squares: Array) -> Array:
        return np.sqrt(squares / (TILE_SPOTS**2 * self.bank.info.guided)) / (255 * self.bank.info.spread)

    def _between(self, first: Array, second: Array, axis: int) -> tuple[Array, Array, Array]:
        """The weighted D_V, D_L and D_C of tiles and of those that follow them along `axis`."""
        guided, descriptors = self.bank.info.guided, self.bank.descriptors.swapaxes(1, 1 + axis)
        steps = descriptors[first, _HALF:].astype(np.int32) - descriptors[second, :_HALF]
        squares = np.einsum("...yxc,...yxc->...c", steps, steps) / (_HALF * TILE_SPOTS)
        return (
            _VISUAL * np.sqrt(squares[..., :guided].mean(-1)) / (255 * self.bank.info.spread),
            _LATENT * np.sqrt(squares[..., guided:].mean(-1)) / TRAIT_SPREAD,
            _CLUSTER * (self.bank.clusters[first] != self.bank.clusters[second]),
        )
