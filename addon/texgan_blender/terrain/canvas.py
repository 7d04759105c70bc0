"""A terrain's images, with a copy of their pixels that patches are pasted into."""

from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..data import images
from ..engine import api
from ..tasks.client import Event
from . import copies, land, shading

SHOWN_SIDE = 4096  # a larger terrain is shown shrunk, and exported whole


def blank_images(name: str, job: api.TerrainJob, info: api.ModelInfo) -> dict[str, Any]:
    factor = api.terrain.factor_for(api.Window(0, 0, *job.size), SHOWN_SIDE)
    width, height = (-(-side // factor) for side in job.size)
    blanks = {"color": (0.5, 0.5, 0.5, 1), "height": (0.2, 0.2, 0.2, 1), "normal": (0.5, 0.5, 1, 1)}
    blanks |= {"splat": (1, 0, 0, 0), "water": (0, 0, 0, 1), "water_level": blanks["height"]}
    made, own = {}, (*info.maps, *(["normal"] if "height" in info.maps else []))
    for key in shading.MAPS if info.maps == ("height",) else own:
        deep = key in ("height", "water_level")
        image = made[key] = bpy.data.images.new(
            f"{name} {key}", width, height, alpha=key == "splat", float_buffer=deep, is_data=key != "color"
        )
        image.generated_color, image.use_half_precision = blanks[key], False
    return made


class Canvas:
    def __init__(self, obj: bpy.types.Object) -> None:
        self._pixels = {name: images.pixels_of(image) for name, image in land.images_of(obj).items()}
        self.stale = False  # whether the images lag behind

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._pixels)

    @property
    def _surface(self) -> Any:
        """[rows, columns] in 0..1: the land, or the water on it."""
        return self._pixels.get("water_level", self._pixels.get("height", np.zeros((1, 1, 1))))[..., 0]

    def paste(self, patch: Event) -> None:
        values, start = np.load(patch["path"]), 0
        Path(patch["path"]).unlink()
        for name in patch["maps"]:
            part, start = (
                values[..., start : start + api.terrain.depth_of(name)],
                start + api.terrain.depth_of(name),
            )
            if name in self._pixels:
                place = self._pixels[name][patch["top"] :, patch["left"] :][: len(part), : part.shape[1]]
                place[..., : max(3, part.shape[2])] = part[: len(place), : place.shape[1]]
        self.stale = True

    def show(self, obj: bpy.types.Object) -> None:
        copies.make_single_user(obj)
        for name, image in land.images_of(obj).items():
            if name in self._pixels and self._pixels[name].size == len(image.pixels):
                image.pixels.foreach_set(self._pixels[name][::-1].ravel())
                image.update()
                image.update_tag()
        land.shape(obj, self._surface)
        land.refresh(obj)
        self.stale = False

    def height_at(self, places: Any) -> Any:
        """In 0..1, at places [n, 2] that are (x, y) as shares of the map from its top left."""
        heights = self._surface
        (top, down), (left, across) = (
            np.divmod(places[:, 1 - axis].clip(0, 1) * max(0, side - 1.0001), 1)
            for axis, side in enumerate(heights.shape)
        )
        rows, columns = (
            np.minimum(first.astype(int) + np.array([[0], [1]]), side - 1)
            for first, side in zip((top, left), heights.shape, strict=True)
        )
        upper, lower = (
            heights[row, columns[0]] * (1 - across) + heights[row, columns[1]] * across for row in rows
        )
        return upper + (lower - upper) * down
