"""The pictures on foliage cards: a bough of spruce and a spray of leaves, with their stems at the bottom.

Shapes are laid out with x from -0.5 to 0.5 and y from 0 up to 1. Colours are in linear light.
"""

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Array

SIDE = 512
_TWIG = (0.06, 0.04, 0.025)
_OLD_NEEDLES, _NEW_NEEDLES = np.array([0.06, 0.115, 0.045]), np.array([0.15, 0.22, 0.065])
_DARK_LEAF, _PALE_LEAF = np.array([0.08, 0.14, 0.03]), np.array([0.19, 0.24, 0.06])


class _Card:
    """A picture that is drawn as dense clouds of points, with later points on top."""

    def __init__(self) -> None:
        self._pixels = np.zeros((SIDE * SIDE, 4), np.float32)

    def plot(self, places: Array, colours: ArrayLike) -> None:
        """`places` are complex numbers x + iy."""
        columns = ((places.real + 0.5) * SIDE).astype(np.int32).clip(0, SIDE - 1)
        rows = ((1 - places.imag) * SIDE).astype(np.int32).clip(0, SIDE - 1)
        self._pixels[rows * SIDE + columns, :3] = colours
        self._pixels[rows * SIDE + columns, 3] = 1

    def twigs(self, starts: Array, ends: Array, pixels: float) -> None:
        """Straight lines that taper from a width of `pixels`."""
        along = np.linspace(0, 1, int(1.5 * SIDE * np.abs(ends - starts).max()) + 2)[:, None]
        across = np.linspace(-0.5, 0.5, int(2 * pixels)) * pixels / SIDE * (1 - 0.7 * along)
        heading = ((ends - starts) / np.abs(ends - starts))[:, None, None]
        self.plot(
            starts[:, None, None] + (ends - starts)[:, None, None] * along + 1j * heading * across, _TWIG
        )

    def picture(self) -> Array:
        """[SIDE, SIDE, 4]. Clear pixels take the mean colour, so that mipmaps have no dark fringe."""
        drawn = self._pixels[:, 3] > 0
        self._pixels[~drawn, :3] = self._pixels[drawn, :3].mean(0)
        return self._pixels.reshape(SIDE, SIDE, 4)


def _shoots(
    rng: np.random.Generator, starts: Array, ends: Array, spacing: float, angle: float, share: float
) -> tuple[Array, Array, Array]:
    """Side shoots that alternate along twigs: their starts, their ends, and how far along they stand."""
    counts = np.maximum(1, np.abs(ends - starts) / spacing).astype(int)
    parents = np.repeat(np.arange(len(starts)), counts)
    numbers = np.arange(len(parents)) - np.repeat(counts.cumsum() - counts, counts)
    along = (numbers + rng.uniform(0.4, 1, len(parents))) / counts[parents]
    axes = (ends - starts)[parents]
    turns = np.exp(1j * (numbers % 2 * 2 - 1) * rng.normal(angle, 0.13, len(parents)))
    lengths = share * (1.12 - along) * np.minimum(1, 0.3 + 2.6 * along) * rng.uniform(0.7, 1.1, len(parents))
    bases = starts[parents] + axes * along
    return bases, bases + axes * turns * lengths, along


def spruce_bough() -> Array:
    rng, card = np.random.default_rng(1), _Card()
    stem = np.array([0j]), np.array([0.93j])
    sides = _shoots(rng, *stem, 0.036, 0.9, 0.66)
    twiglets = _shoots(rng, *sides[:2], 0.027, 0.75, 0.36)
    card.twigs(*stem, 7)
    card.twigs(*sides[:2], 3)
    for starts, ends in (sides[:2], twiglets[:2], (np.array([0.6j]), stem[1])):
        bases, tips, along = _shoots(rng, starts, ends, 0.0011, 0.8, 1.0)
        needles = (tips - bases) / np.abs(tips - bases) * rng.uniform(0.011, 0.019, len(bases))
        youth = (along**2 * rng.uniform(0.3, 1, len(bases)))[:, None, None]
        colours = (_OLD_NEEDLES + (_NEW_NEEDLES - _OLD_NEEDLES) * youth) * rng.uniform(0.6, 1.3, youth.shape)
        card.plot(bases[:, None] + needles[:, None] * np.linspace(0, 1, 11), colours)
    return card.picture()


def leaf_spray() -> Array:
    rng, card = np.random.default_rng(2), _Card()
    stem = np.array([0j]), np.array([0.88j])
    sides = _shoots(rng, *stem, 0.058, 0.98, 0.72)
    twiglets = _shoots(rng, *sides[:2], 0.075, 0.75, 0.48)
    for twigs, pixels in ((stem, 6), (sides[:2], 3), (twiglets[:2], 2)):
        card.twigs(*twigs, pixels)
    starts, ends = (np.concatenate([sides[end], twiglets[end]]) for end in (0, 1))
    bases, tips, _ = _shoots(rng, np.append(starts, 0.6j), np.append(ends, stem[1]), 0.029, 0.8, 1.0)
    order = rng.permutation(len(bases))
    shape = (len(order), 1, 1)
    axes = ((tips - bases) / np.abs(tips - bases))[order].reshape(shape) * rng.uniform(0.05, 0.078, shape)
    along, across = np.linspace(0, 1, 60)[:, None], np.linspace(-1, 1, 36)
    outline = np.sin(np.pi * along**0.8) * rng.uniform(0.2, 0.34, shape)
    # A leaf is folded along its pale midrib, so one half catches more light.
    fold = 1 + np.sign(across) * rng.uniform(-0.2, 0.2, shape) + 0.3 * (np.abs(across) < 0.08)
    colours = _DARK_LEAF + (_PALE_LEAF - _DARK_LEAF) * rng.random((*shape, 1)) ** 1.5
    card.plot(bases[order].reshape(shape) + axes * (along + 1j * across * outline), colours * fold[..., None])
    return card.picture()
