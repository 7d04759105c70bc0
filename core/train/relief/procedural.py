"""Procedural walls, pavings, pebbles, leaves, studs, weaves and cracks.

Their pieces take their grain from measured sets, and their colours at random. So the network learns
that a joint lies low whether it is light or dark, which the few measured walls could not teach it.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from ...base.arrays import Array
from ...base.grids import enlarged
from .surfaces import COLOUR, HEIGHT, ROUGHNESS, MeasuredSets, surface

SIDE = 176
_PIECES = 1024  # distinct pieces of one surface


@dataclass(frozen=True)
class Shape:
    height: Array  # pixels
    piece: Array  # an integer for each brick, stone or leaf
    joint: Array  # 1 in the mortar or on the ground, 0 on a piece
    variety: float = 1.0  # how much the pieces' colours differ
    joint_contrast: float = 1.0  # how much the joint's colour differs from theirs


def _between(rng: Generator, low: float, high: float) -> float:
    """Log-uniform."""
    return float(low * (high / low) ** rng.random())


def _noise(rng: Generator, wavelength: float) -> Array:
    cells = int(SIDE / wavelength) + 2
    return enlarged(rng.standard_normal((cells, cells), np.float32), SIDE, SIDE)


def _each(rng: Generator, piece: Array) -> Array:
    """A normal random number for each piece, at each of its pixels."""
    return rng.standard_normal(_PIECES, np.float32)[piece % _PIECES]


def _coordinates(rng: Generator, wobble: float, turned: float) -> tuple[Array, Array]:
    """Pixels down and across, rotated with the probability `turned`, and bent by about `wobble` pixels."""
    angle = rng.uniform(0, np.pi) if rng.random() < turned else rng.normal(0, 0.012)
    cos, sin = float(np.cos(angle)), float(np.sin(angle))
    y, x = np.indices((SIDE, SIDE), np.float32) + np.float32(rng.uniform(300, 600))
    down, across = (wobble * (_noise(rng, 24) + 0.4 * _noise(rng, 5)) for _ in range(2))
    return cos * y + sin * x + down, cos * x - sin * y + across


def _laid(rng: Generator, inside: Array, piece: Array, size: float, rounded: float) -> Shape:
    """Pieces in mortar. `inside` is the distance in pixels from the middle of the nearest joint."""
    gap = max(0.45, size * _between(rng, 0.012, 0.13))
    inside = inside - gap * (1 + 0.2 * _each(rng, piece).clip(-2, 2))
    bevel = max(0.8, size * rounded)
    rise = 1 - np.exp(-np.maximum(inside + 0.5, 0) / bevel)
    height = rise * (1 + _between(rng, 0.03, 0.25) * _each(rng, piece).clip(-2, 2)) * (1.5 + 1.5 * bevel)
    return Shape(height, piece, (0.5 - inside / _between(rng, 0.9, 2.5)).clip(0, 1))


def bricks(rng: Generator) -> Shape:
    """Also tiles, planks and shingles."""
    course = _between(rng, 8, 64)
    length = course * float(rng.choice([1, 1, 1.5, 2, 2.5, 3, 3.5, 9]))
    y, x = _coordinates(rng, _between(rng, 0.03, 0.6) * (course / 16) ** 0.7, 0.15)
    row = np.floor(y / course).astype(np.intp)
    bond = rng.integers(3)
    x = x + length * (_each(rng, row) if bond == 2 else (row % 2).astype(np.float32) * float(bond / 2))
    if bond == 2:
        x = x + 0.15 * length * np.sin(x * (2.3 / length) + 9 * _each(rng, row))
    column = np.floor(x / length).astype(np.intp)
    to_bed, to_head = (size / 2 - np.abs(at % size - size / 2) for at, size in ((y, course), (x, length)))
    corner = course * _between(rng, 0.03, 0.4)
    inside = np.minimum(to_bed, to_head) - np.maximum(corner - np.abs(to_bed - to_head), 0) ** 2 / (
        4 * corner
    )
    piece = (row + column) % 2 if bond == 0 and rng.random() < 0.3 else row * 37 + column
    shape = _laid(rng, inside, piece, course, _between(rng, 0.015, 0.15))
    if rng.random() < 0.08:  # shingles
        return Shape(shape.height + y % course * (6 / course), piece, shape.joint, 0.5, 0.1)
    return shape


def _voronoi(rng: Generator, size: float, wobble: float) -> tuple[Array, Array]:
    """The distance to the nearest border, with rounded corners, and the cell's number."""
    y, x = _coordinates(rng, wobble, 0.5)
    y, x = y / size, x / (size * rng.uniform(1, 1.7))
    row, column = np.floor(y), np.floor(x)
    steps = np.indices((3, 3)).reshape(2, 9, 1, 1) - 1
    cells = ((row * 37 + column).astype(np.intp) + steps[0] * 37 + steps[1]) % _PIECES
    sites = (0.5 + rng.uniform(0.5, 1) * rng.uniform(-0.5, 0.5, (2, _PIECES))).astype(np.float32)
    offsets = steps.astype(np.float32)
    squares = (sites[0][cells] + offsets[0] - (y - row)) ** 2 + (
        sites[1][cells] + offsets[1] - (x - column)
    ) ** 2
    nearest = squares.min(0)
    sharpness = _between(rng, 8, 40)
    is_own = squares == nearest
    others = (np.exp(np.maximum(sharpness * (nearest - squares), -60)) * ~is_own).sum(0)
    return -np.log(others) * (0.55 * size / sharpness), (cells * is_own).max(0)


def stones(rng: Generator) -> Shape:
    size = _between(rng, 9, 64)
    inside, piece = _voronoi(rng, size, size * _between(rng, 0.015, 0.07))
    return _laid(rng, inside, piece, size, _between(rng, 0.03, 0.3))


def cracks(rng: Generator) -> Shape:
    """Dried mud, old plaster, and bark if the cells are long."""
    inside, piece = _voronoi(rng, _between(rng, 20, 110), _between(rng, 1.5, 4))
    width = np.maximum(_between(rng, 0.7, 4) * (0.8 + 0.7 * _noise(rng, 40)), 0.01)
    crack = (1 - inside / width).clip(0, 1) * np.minimum(width, 1)
    if rng.random() < 0.4:
        rows = np.arange(SIDE) // 3
        crack, piece = crack[rows], piece[rows]
    return Shape(-4 * crack, piece, crack, 0.15, 0.0)


def heap(rng: Generator) -> Shape:
    """Pebbles or leaves that lie over each other, or apart on the ground."""
    radius = _between(rng, 3.5, 22)
    is_leaf = rng.random() < 0.35
    count = int(min(500, _between(rng, 0.15, 1.6) * (SIDE / radius) ** 2 / 1.5)) + 3
    height, piece = np.zeros((SIDE, SIDE), np.float32), np.zeros((SIDE, SIDE), np.intp)
    y, x = (
        along + 0.13 * radius * _noise(rng, 0.8 * radius) for along in np.indices(height.shape, np.float32)
    )
    slender, angular = _between(rng, 1.6, 7) if is_leaf else 1.4, rng.random() < 0.4
    for number, (row, column, angle, scale, lift, tilt) in enumerate(rng.random((count, 6)).tolist(), 1):
        long = radius * (0.5 + scale**2) * slender**0.5
        box = tuple(slice(max(0, int(at * SIDE - long)), int(at * SIDE + long) + 2) for at in (row, column))
        offset = ((x[box] - column * SIDE) + 1j * (y[box] - row * SIDE)) * complex(
            np.exp(6.3j * angle) / long
        )
        along, across = offset.real, offset.imag * slender
        if is_leaf:
            dome = 1 - along**2 - np.abs(across)
            top = radius * (0.1 + 0.8 * number / count + 0.4 * (tilt - 0.5) * along + 0.08 * dome)
        else:
            dome = 1 - (
                np.abs(along) + 0.6 * np.abs(across + tilt * along) if angular else along**2 + across**2
            )
            top = long * (0.5 * lift + 0.7 * np.sqrt(np.maximum(dome, 0)))
        shown = (dome > 0) & (top > height[box])
        height[box][shown] = top[shown]
        piece[box][shown] = number
    return Shape(height, piece, (piece == 0).astype(np.float32), 1.2, 0.6)


def studs(rng: Generator) -> Shape:
    """Rivets, and the lugs of a tread plate, in the plate's own colour."""
    pitch = _between(rng, 12, 50)
    y, x = _coordinates(rng, 0.02, 0.6)
    piece = (np.floor(y / pitch) + np.floor(x / pitch)).astype(np.intp) % 2
    y, x = y % pitch / pitch - 0.5, x % pitch / pitch - 0.5
    slender = 1.0 if rng.random() < 0.35 else rng.uniform(2.5, 6)
    along, across = (y + x, y - x) if rng.random() < 0.6 else (1.4 * y, 1.4 * x)
    along, across = np.where(piece, along, across), np.where(piece, across, along)
    reach = np.hypot(along, across * slender) / (rng.uniform(0.2, 0.45) if slender == 1 else 0.68)
    rise = ((1 - reach**2) * _between(rng, 1, 4)).clip(0, 1)
    return Shape(rise * (1 + pitch / 12), piece, 1 - rise, 0.0, 0.25)


def weave(rng: Generator) -> Shape:
    """Threads or wicker, over and under."""
    pitch = _between(rng, 4, 22)
    y, x = (at / pitch for at in _coordinates(rng, 0.04 * pitch, 0.15))
    row, column = np.floor(y).astype(np.intp), np.floor(x).astype(np.intp)
    step = np.pi / float(rng.choice([1, 1, 2]))
    weft = np.abs(np.sin(np.pi * y)) ** 0.7 * (1.5 + np.sin(step * (x + np.floor(y))))
    warp = np.abs(np.sin(np.pi * x)) ** 0.7 * (1.5 - np.sin(step * (y + np.floor(x))))
    band = rng.integers(1, 9)
    piece = np.where(weft > warp, row // band, column // band + 500)
    height = np.maximum(weft, warp)
    return Shape(height * pitch / 4, piece, (1 - height).clip(0, 1), 0.6, 0.0)


_KINDS: dict[Callable[[Generator], Shape], float] = {
    bricks: 0.4,
    stones: 0.22,
    heap: 0.2,
    cracks: 0.06,
    studs: 0.07,
    weave: 0.05,
}


def _grain(sets: MeasuredSets, rng: Generator, piece: Array | None) -> Array:
    """A measured surface at a low contrast. Each piece shows another part of it."""
    grain = sets.crop(SIDE)
    grain -= grain.mean((1, 2), keepdims=True)
    grain[COLOUR] *= _between(rng, 0.025, 0.2) / (grain[COLOUR].std() + 0.02)
    grain[HEIGHT] /= grain[HEIGHT].std() + 1e-3
    if piece is None:
        return grain
    places = (
        np.arange(SIDE * SIDE).reshape(SIDE, SIDE) + rng.integers(SIDE * SIDE, size=_PIECES)[piece % _PIECES]
    )
    return grain.reshape(len(grain), -1).take(places, 1, mode="wrap")


def procedural_surface(sets: MeasuredSets, rng: Generator) -> Array:
    shape = list(_KINDS)[rng.choice(len(_KINDS), p=list(_KINDS.values()))](rng)
    pieces = _grain(sets, rng, shape.piece if shape.variety > 0.3 else None)
    ground = _grain(sets, rng, None) if shape.joint_contrast > 0.3 else pieces.copy()
    if shape.joint_contrast == 1 and rng.random() < 0.4:  # old bricks are mottled, and their mortar is not
        blotches = np.tanh(2 * _noise(rng, _between(rng, 4, 16)) + _noise(rng, 3) + _each(rng, shape.piece))
        tint = _between(rng, 0.08, 0.35) * (1 + rng.normal(0, 0.4, (3, 1, 1)))
        pieces[COLOUR] += tint * blotches
        ground[COLOUR] *= 0.6
    variety = shape.variety * _between(rng, 0.04, 0.45)
    tones = variety * (rng.normal(size=_PIECES) + rng.normal(0, _between(rng, 0.08, 0.5), (3, _PIECES)))
    pieces[COLOUR] += tones.astype(np.float32).take(shape.piece % _PIECES, 1)
    mortar = rng.normal(0.1, 0.48) + rng.normal(0, 0.16, (3, 1, 1))
    ground[COLOUR] += shape.joint_contrast * mortar - (0 if shape.joint_contrast else rng.uniform(0.2, 1.2))
    ground[ROUGHNESS] += 0.12
    mixed = pieces + shape.joint * (ground - pieces)
    spread = float(shape.height.std())
    height = (shape.height + spread * _between(rng, 0.08, 0.8) * mixed[HEIGHT]).astype(np.float32)
    dirt = _between(rng, 0.015, 0.15) * (height / (height.std() + 1e-3)) * (rng.random() < 0.5)
    log_colour = mixed[COLOUR] + dirt + _between(rng, 0.01, 0.15) * _noise(rng, _between(rng, 10, 70))
    return surface(log_colour - log_colour.mean() - 0.8, height, mixed[ROUGHNESS], wrap=False)
