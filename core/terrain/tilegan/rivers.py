"""Valleys too long for a tile and too small for a sketch: river networks at three scales.

Water runs from each node of a grid to a lower neighbour, and cuts a valley as large as the area that it
drains. Each finer grid drains into the valleys of those before it, which makes them branch. Water is
followed for only a few nodes, so any window of an endless field can be made alone.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from ...base.arrays import Array
from ...base.plane import Window
from ...base.streams import TerrainStream
from ...inference.field.noise import noise_bytes
from ...model.model import TILE_CELLS, Tiles
from ..smoothing import smooth_noise, smoothed, triangle_gain
from .mrf import TileChooser

_SWELL_SITES = 7  # across a rise of the swell
_SWELL = 5 * triangle_gain(_SWELL_SITES)  # its spread


@dataclass(frozen=True)
class _Scale:
    nodes: int  # to a site's side
    upstream: int  # nodes that water is followed for
    full: float  # nodes drained by a river of the largest size
    depth: float  # of its valley, in units of the land's relief
    usual: float  # the mean cut, as a share of that

    @property
    def reach(self) -> int:
        """The radius, in sites, within which the guide affects a valley."""
        return math.ceil((self.upstream + _BANKS + 1) / self.nodes)


_SCALES = (_Scale(1, 8, 20, 4.4, 0.37), _Scale(2, 4, 9, 4.0, 0.46), _Scale(4, 3, 6, 2.2, 0.52))
_BANKS = 2  # nodes to each side whose rivers can reach a place
_CALM, _STEEP = 0.15, 1.1  # the valleys' share on a level guide, and the fall per site that gives them all
_STEPS = np.array([step for step in product((-1, 0, 1), repeat=2) if any(step)])

REACH = sum(scale.reach for scale in _SCALES)
"""The sites to each side whose guide can change a site's valleys."""


@dataclass(frozen=True, eq=False)
class _Rivers:
    """Places are complex numbers, y + ix, counted in nodes from each node's own square."""

    scale: _Scale
    window: Window
    start: Array
    course: Array  # to the node that it drains into
    sizes: tuple[Array, Array]  # at either end, in 0..1

    def relief(self, cells: Window, per_site: int) -> Array:
        """What the valleys add to the heights on a grid of that many cells to a site. Its mean is near 0."""
        (down, y), (across, x) = (
            np.divmod(centres * self.scale.nodes / per_site, 1) for centres in cells.centres(1)
        )
        near = np.indices((2 * _BANKS + 1,) * 2).reshape(2, -1, 1, 1) - _BANKS
        nodes = (down.astype(int)[:, None] - self.window.top + near[0]) * self.window.width + (
            across.astype(int) - self.window.left + near[1]
        )
        start, course, first, last = (part.take(nodes) for part in (self.start, self.course, *self.sizes))
        way = (
            (y[:, None] + 1j * x).astype(np.complex64) - (near[0] + 1j * near[1]).astype(np.complex64) - start
        )
        along = ((way * course.conj()).real / (np.abs(course) ** 2 + 1e-6)).clip(0, 1)
        size = first + (last - first) * along
        cut = size * (1 - np.abs(way - along * course) / (0.6 + 0.8 * size)).clip(0)
        return self.scale.depth * (self.scale.usual - cut.max(0))


def valleys(chooser: TileChooser, sites: Window) -> Array:
    """Heights to add on the cells of `sites`, in units of the land's relief."""
    info = chooser.bank.info
    networks: list[_Rivers] = []
    unit = min(info.relief) + 1e-9
    area = sites.grown(REACH)
    for scale in _SCALES:
        nodes = area.scaled(scale.nodes)
        heights = chooser.wanted(nodes, chooser.pitch // scale.nodes, info.smoothing)[..., 0] / unit
        if not networks:
            stretch = max(1, max(chooser.guide.extent) / 2048)  # a sketch is as steep on any size of map
            strength = _strength(stretch * heights)[sites.grown(1).within(area)]
            heights += _swell(chooser, area)
        heights += sum(rivers.relief(nodes, scale.nodes) for rivers in networks)
        networks.append(_drain(chooser, scale, nodes, heights))
        area = area.grown(-scale.reach)
    cells = sites.scaled(TILE_CELLS)
    for axis in (0, 1):
        strength = smoothed(strength.repeat(TILE_CELLS, axis), TILE_CELLS + 1, (axis,))
    strength = strength[TILE_CELLS // 2 : -TILE_CELLS // 2, TILE_CELLS // 2 : -TILE_CELLS // 2]
    return strength * sum(rivers.relief(cells, TILE_CELLS) for rivers in networks)


def relief_at(heights: Array, info: Tiles) -> Array:
    """The valleys' depth by height: less on low land, and near the top of the height range."""
    low, high = info.span
    room = np.interp((heights - low) / (high - low + 1e-9), (0, 0.55, 0.8, 1), (0.4, 1, 1, 0.7))
    return room * np.interp(heights, np.linspace(0, 1, len(info.relief)), info.relief)


def _strength(heights: Array) -> Array:
    """The valleys' depth by the guide's slope, so that plains and plateaus stay flat."""
    fall = np.pad(smoothed(np.hypot(*np.gradient(heights)), 3), 2)
    return _CALM + (1 - _CALM) * np.minimum(fall / _STEEP, 1)


def _swell(chooser: TileChooser, sites: Window) -> Array:
    """Low-frequency noise, which gives water a slope to follow on a flat guide."""
    noise = smooth_noise(chooser.seed, TerrainStream.RIVER_SWELL, 1, sites, chooser.period, _SWELL_SITES)[
        ..., 0
    ]
    return _SWELL * noise


def _drain(chooser: TileChooser, scale: _Scale, nodes: Window, heights: Array) -> _Rivers:
    """Route the flow. The result is valid only more than `scale.upstream` nodes from the edge."""
    rows, columns = (sites and sites * scale.nodes for sites in chooser.period)
    random = noise_bytes(
        chooser.seed, TerrainStream.RIVERS + scale.nodes, 10, nodes, (rows, columns)
    ) / np.float32(256)
    falls = [(heights - np.roll(heights, -step, (0, 1))) / np.hypot(*step) for step in _STEPS]
    # Always taking the steepest way, streams would run side by side and never join.
    chances = np.sqrt(np.maximum(falls, 0)) * (0.05 + random[..., 2:].transpose(2, 0, 1))
    down, across = _STEPS[chances.argmax(0)].transpose(2, 0, 1) * (chances.max(0) > 0)
    y, x = np.indices(heights.shape)
    into = (y + down) % nodes.height * nodes.width + (x + across) % nodes.width
    drained: Array = np.ones(nodes.area)
    for _ in range(scale.upstream - 1):
        drained = 1 + np.bincount(into.ravel(), drained * (down | across).ravel().astype(bool), nodes.area)
    start = (0.1 + 0.8 * random[..., 0]) + 1j * (0.1 + 0.8 * random[..., 1])
    course = (down + 1j * across).astype(np.complex64) + start.take(into) - start
    size = np.sqrt(np.minimum(drained / scale.full, 1), dtype=np.float32).reshape(heights.shape)
    return _Rivers(scale, nodes, start, course, (size, np.maximum(size, 0.7 * size.take(into))))
