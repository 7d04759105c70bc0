"""The atlas that holds the masks of all the objects that share some weathered materials.

It is one image, and so one sampler. Its left half holds nearness to an edge, cavities and streaks; its right
half nearness to the ground, and shelter. Black is an open surface far from everything.
"""

from collections.abc import Generator, Iterable
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np

from ..engine import api
from ..shading import projection
from . import charts, lookup, measure, surfaces, texels, tiles

DENSITY = 48.0  # texels a metre, by default
ANCHOR = "texgan_weather_tilt", "texgan_weather_origin"  # an object's properties: how it stood when measured
_TEXELS = 600_000  # in all, at the default density; beyond it all charts get fewer
_CHART_TEXELS, _CHART_SIDE = 200_000, 2000  # likewise for one chart, so that a wide floor starves no wall
_ACROSS = 128  # texels across an object that is too small for the density
_MOST_TEXELS = 4096**2


def is_supported() -> bool:
    return bool(bpy.app.version >= (4, 2))


@dataclass(frozen=True)
class Atlas:
    """Measured, and not yet in the scene."""

    objects: list[Any]
    measured: list[surfaces.Surface]
    layouts: list[charts.Layout]
    size: tuple[int, int]  # of one half
    pixels: Any  # [rows, columns, 3], with the bottom row first

    def install(self) -> Any:
        """Give the objects their modifiers. Returns the image."""
        centre = np.round(np.median([obj.matrix_world.translation for obj in self.objects], 0), -2)
        for obj, surface, layout in zip(self.objects, self.measured, self.layouts, strict=True):
            lookup.add(obj, surface, layout, self.size)
            projection.anchor(obj, ANCHOR, centre)
        image = tiles.new_image("TexGAN masks", self.pixels[::-1], is_data=True)
        image[tiles.ATLAS] = True
        return image


def _densities(measured: list[surfaces.Surface], cuts: list[charts.Charts], density: float) -> list[Any]:
    finer = density / DENSITY
    wanted = [
        np.minimum.reduce(
            [
                np.full(len(cut.areas), max(density, finer * _ACROSS / surface.size)),
                finer * np.sqrt(_CHART_TEXELS / cut.extent.prod(1).clip(1e-12)),
                finer * _CHART_SIDE / cut.extent.max(1).clip(1e-12),
            ]
        )
        for surface, cut in zip(measured, cuts, strict=True)
    ]
    total = sum((cut.areas * each**2).sum() for cut, each in zip(cuts, wanted, strict=True))
    return [each * min(1, finer * np.sqrt(_TEXELS / total)) for each in wanted]


def bake(objects: Iterable[Any], density: float) -> Generator[float, None, Atlas]:
    """In object mode. It yields the share done, and changes nothing."""
    if not is_supported():
        raise api.TexganError("Masks from the mesh need Blender 4.2 or later.")
    depsgraph = bpy.context.evaluated_depsgraph_get()
    found = {obj: surface for obj in objects if (surface := surfaces.from_object(obj, depsgraph))}
    if not found:
        raise api.TexganError("The objects have no faces to weather. Select a mesh that has some area.")
    measured = list(found.values())
    cuts = [charts.cut(surface.faces, surface.matrix[:3, 0]) for surface in measured]
    layouts, size = charts.lay_out(cuts, _densities(measured, cuts, density))
    if size[0] * size[1] > _MOST_TEXELS:
        obj, cut = max(zip(found, cuts, strict=True), key=lambda pair: len(pair[1].areas))
        raise api.TexganError(
            f"The masks would not fit 4096 x 4096 texels: {obj.name!r} alone unwraps into {len(cut.areas)} "
            "pieces. Weather fewer objects at once, or lower the mask density."
        )
    places = [layout.of_corners(surface.faces) for surface, layout in zip(measured, layouts, strict=True)]
    measures = yield from measure.measure(depsgraph, measured, places, [one.charts for one in layouts], size)
    channels = (
        1 - measures.edge_distance / measure.EDGE_REACH,
        measures.cavities,
        measures.streaks,
        1 - np.sqrt(measures.height / measure.HEIGHT_REACH),
        measures.shelter,
        np.zeros_like(measures.shelter),
    )
    values = np.stack(channels, -1) * measures.covered[..., None]
    values = texels.dilate(values, measures.covered, charts.MARGIN)
    return Atlas(list(found), measured, layouts, size, np.concatenate([values[..., :3], values[..., 3:]], 1))
