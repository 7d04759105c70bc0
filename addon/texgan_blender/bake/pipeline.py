"""A bake from start to end, in short steps between which Blender can redraw and take Esc."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..engine import api
from . import probes
from .channels import Channel, Channels
from .scratch import Scratch
from .shaders import EMISSION, Mixture
from .stage import Region, Stage, filled
from .target import Target
from .unique import Unique

_REGION = 2048  # texels a side that Cycles bakes at once
_SURVEY = 256  # the side of the bake that finds the range of a channel's values
_SAMPLES = 4  # only against aliasing, since no light is traced
_GENERATING = 0.4  # the generator's share of a unique bake's time


class Bake:
    """Of one object. Once `steps` is exhausted, `files` holds each channel's PNG for each UDIM tile."""

    def __init__(self, context: bpy.types.Context, target: Target, scratch: Scratch) -> None:
        self.target = target
        self._scratch = scratch
        self.channels = Channels(list(target.mixtures.values()), target.options.unique)
        self.files: dict[str, dict[api.baking.Tile, Path]] = {c.name: {} for c in self.channels.maps}
        self._stage = Stage(context, target, scratch)
        self._unique = Unique(context, target, self._stage, scratch) if target.options.unique else None

    def steps(self) -> Iterator[float]:
        """Yields the share that is done."""
        self._survey()
        start = _GENERATING if self._unique else 0.0
        if self._unique:
            yield from (done * start for done in self._unique.generate())
        passes = [(group, self._probes(group)) for group in self.channels.passes(self.channels.maps)]
        side = self.target.side
        tiles = self.target.layout.tiles
        windows = list(api.Window(0, 0, side, side).shares(_REGION))
        done = 0
        count = len(tiles) * len(passes) * len(windows)
        for tile in tiles:
            for group, its_probes in passes:
                pixels = np.empty((side, side, 4), np.float32)
                for window in windows:
                    yield start + (1 - start) * done / count
                    region = Region(window, side, tile)
                    if self._unique:
                        self._unique.show(region, its_probes.values())
                    samples = 1 if self._unique else _SAMPLES  # the generator's maps are filtered already
                    part = self._stage.bake(its_probes, region, group[0].kind, samples)
                    pixels[window.top : window.bottom, window.left : window.right] = part
                    done += 1
                self._save(group, filled(pixels), tile)

    def _probes(self, group: Sequence[Channel], surveying: bool = False) -> dict[Any, Mixture]:
        copies = {key: self._scratch.mixture(m.material, m.name) for key, m in self.target.mixtures.items()}
        for copy in copies.values():
            probes.probe(copy, group, surveying)
        return copies

    def _survey(self) -> None:
        """Give a gain to each channel whose values do not fit from 0 to 1."""
        unbounded = [c for c in self.channels.maps if c.is_extra or c.name == "height"]
        region = Region.whole(_SURVEY, span=self.target.layout.span)
        for group in self.channels.passes(unbounded):
            peaks = self._stage.bake(self._probes(group, surveying=True), region)[..., :3].max((0, 1))
            for channel, peak in zip(
                group, peaks if group[0].kind == "scalar" else [peaks.max()], strict=False
            ):
                if peak > 1.001 or (channel.identifier == EMISSION and peak > 0):
                    channel.gain *= float(peak)

    def _save(self, group: Sequence[Channel], pixels: Any, tile: api.baking.Tile) -> None:
        for number, channel in enumerate(group):
            values = pixels[..., number, None] if channel.kind == "scalar" else pixels
            if channel.name == "ao" and self._unique:
                values = values * self._unique.occlusion(tile)
            path = self._scratch.folder / f"{id(self)}_{channel.suffix}.{udim_number(tile)}.png"
            api.save_png(path, values, 8 if channel.is_extra else api.KINDS[channel.name].bits)
            self.files[channel.name][tile] = path


def udim_number(tile: api.baking.Tile) -> int:
    return 1001 + tile[0] + 10 * tile[1]
