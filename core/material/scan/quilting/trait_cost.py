"""Steering a scan: a patch costs more the further its own traits are from those wanted in its cell."""

import numpy as np

from ....base.arrays import Array
from ....base.plane import Window
from ....inference.field.trait_maps import TraitMaps
from ...traits.scan import LEVELS, trait_levels
from .bank import Bank, unturned

_WEIGHT = 24.0  # the error of a patch that is neutral where a trait is wanted in full
_GUIDED_WEIGHT = 6.0  # in its place where joints have to meet
_MOST = 36.0  # less than the search charges for repeating a landmark


class TraitCost:
    """The cost is the mean of |wanted| (own - wanted)², so where nothing is wanted nothing changes.

    Traits are smooth, so it is taken on a coarse grid, by FFT of whole numbers as in `places`.
    """

    def __init__(self, bank: Bank, maps: TraitMaps) -> None:
        self._maps = maps
        self._step = bank.scan.step
        self._weight = _GUIDED_WEIGHT if bank.scan.pattern or bank.scan.layout else _WEIGHT
        self._spectra = {}
        for index, trait in maps.traits.items():
            own = trait_levels(bank.scan, bank.plan, trait)
            self._spectra[index] = np.fft.rfft2(np.stack([own * own, -2 * own]))
            self._grid = own.shape
        self._cell = np.divide(bank.scan.plan_shape, self._grid)  # the plan's pixels in a cell of the grid

    def on(self, window: Window, turn: int) -> Array:
        """For a patch that is laid on `window` with `turn`: its cost from each point of the grid."""
        rows, columns = (
            (start + (np.arange(max(1, round(side / cell))) + 0.5) * cell) * self._step
            for start, side, cell in zip(
                (window.top, window.left), (window.height, window.width), self._cell, strict=True
            )
        )
        spectrum = 0
        for index, spectra in self._spectra.items():
            wanted = unturned(np.rint(LEVELS * self._maps.at(index, rows, columns).astype(np.float64)), turn)
            weights = np.stack([np.abs(wanted), np.abs(wanted) * wanted])
            spectrum += (spectra * np.fft.rfft2(weights, self._grid).conj()).sum(0)
        costs = np.rint(np.fft.irfft2(spectrum, self._grid))
        costs = (costs - costs.min()) * (self._weight / (LEVELS**3 * len(rows) * len(columns)))
        return np.minimum(costs, _MOST)
