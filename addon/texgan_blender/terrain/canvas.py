"""A terrain's images, with a copy of their pixels that patches are pasted into."""

from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..data import images
from ..engine import api
from ..tasks.client import Event
from . import copies, land, record, shading

SHOWN_SIDE = 4096  # a larger terrain is shown shrunk, and exported whole
_BLANKS = {
    "color": (0.5, 0.5, 0.5, 1),
    "height": (0.2, 0.2, 0.2, 1),
    "water_level": (0.2, 0.2, 0.2, 1),
    "normal": (0.5, 0.5, 1, 1),
    "splat": (1, 0, 0, 0),
    "splat2": (0, 0, 0, 0),
}


def blank_images(name: str, job: api.TerrainJob, info: api.ModelInfo) -> dict[str, Any]:
    factor = api.terrain.factor_for(api.Window(0, 0, *job.size), SHOWN_SIDE)
    width, height = (-(-side // factor) for side in job.size)
    made = {}
    for key in shading.maps_for(job, info):
        made[key] = bpy.data.images.new(
            f"{name} {key}",
            width,
            height,
            alpha=key.startswith("splat"),
            float_buffer=key in ("height", "water_level"),
            is_data=key != "color",
        )
        made[key].generated_color = _BLANKS.get(key, (0, 0, 0, 1))
        made[key].use_half_precision = False
    return made


class Canvas:
    def __init__(self, obj: bpy.types.Object) -> None:
        self._pixels = {name: images.pixels_of(image) for name, image in land.images_of(obj).items()}
        info = record.info_of(obj)
        self._surface_map = land.surface_map(info, self._pixels)
        self._centred = api.terrain.land_of(info).sketched  # whether vertices lie in the pixels' middles
        self.stale = False  # whether the images lag behind
        self.pasted = False  # whether any patch has come

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._pixels)

    def plane(self, name: str, channel: int = 0) -> Any:
        """One channel of a map as [rows, columns]. It is a single zero if the terrain lacks that map."""
        return self._pixels[name][..., channel] if name in self._pixels else np.zeros((1, 1), np.float32)

    def paste(self, patch: Event) -> None:
        values, start = np.load(patch["path"]), 0
        Path(patch["path"]).unlink()
        for name in patch["maps"]:
            part = values[..., start : start + api.terrain.depth_of(name)]
            start += part.shape[2]
            if name in self._pixels:
                place = self._pixels[name][patch["top"] :, patch["left"] :][: len(part), : part.shape[1]]
                place[..., : max(3, part.shape[2])] = part[: len(place), : place.shape[1]]
        self.stale = self.pasted = True

    def show(self, obj: bpy.types.Object) -> None:
        copies.make_single_user(obj)
        for name, image in land.images_of(obj).items():
            if name in self._pixels and self._pixels[name].size == len(image.pixels):
                image.pixels.foreach_set(self._pixels[name][::-1].ravel())
                image.update()
                image.update_tag()
        land.shape(obj, self.plane(self._surface_map))
        land.refresh(obj)
        self.stale = False

    def height_at(self, places: Any) -> Any:
        """The surface's height in 0..1, at places [n, 2]: shares of the map from its top left."""
        heights = self.plane(self._surface_map)
        sides = np.array(heights.shape)
        pixels = places[:, ::-1] * sides - 0.5 if self._centred else places[:, ::-1] * (sides - 1)
        (top, left), (down, across) = np.divmod(pixels.clip(0, sides - 1).T, 1)
        rows, columns = (
            np.minimum(first.astype(int) + np.array([[0], [1]]), side - 1)
            for first, side in zip((top, left), heights.shape, strict=True)
        )
        upper, lower = (
            heights[row, columns[0]] * (1 - across) + heights[row, columns[1]] * across for row in rows
        )
        return upper + (lower - upper) * down
