"""An exemplar of wind-packed snow, from two scans of sand: wind shapes both alike."""

from pathlib import Path

import numpy as np

from core.base.arrays import Array
from core.base.progress import ignore
from core.export.writers.png import save_png
from core.readers.exemplar.filters import blur
from core.readers.exemplar.load import load_exemplar
from core.readers.exemplar.relief import normal_of_slopes, slopes_of_height
from core.readers.exemplar.sources import find_sources

SIDE = 1024
_DRIFTS, _GRAINS = "scans/aerial_beach_01_4k", "materials/sand"
_DRIFT_PIXELS, _LUMP_PIXELS, _GRAIN_PIXELS = 0.45, 1.5, 0.13  # the spread of each relief
_CREST, _HOLLOW = (0.93, 0.94, 0.96), (0.80, 0.85, 0.93)  # sRGB; light turns blue inside snow


def _band(values: Array, finest: float, coarsest: float) -> Array:
    """What lies between two blurs, with spread 1."""
    band = blur(values, finest, wrap=True) - blur(values, coarsest, wrap=True)
    return band / band.std()


def derive_snow(data: Path, folder: Path) -> None:
    beach, sand = (
        load_exemplar(find_sources([data / path])[0], SIDE, False, ignore).maps for path in (_DRIFTS, _GRAINS)
    )
    drifts = _band(beach["color"].mean(2, keepdims=True), 2.5, 16)  # its heights have only ten levels
    lumps, grains = _band(sand["height"], 7, 60), _band(sand["height"], 0.4, 3)
    surface = _DRIFT_PIXELS * drifts + _LUMP_PIXELS * lumps + _GRAIN_PIXELS * grains
    depth = (0.35 - 0.1 * drifts - 0.12 * lumps - 0.08 * grains).clip(0, 1)
    xy = normal_of_slopes(slopes_of_height(surface))
    maps = {
        "Color": _CREST + depth * np.subtract(_HOLLOW, _CREST),
        "Displacement": (surface - surface.min()) / np.ptp(surface),
        "NormalGL": np.dstack([xy, 0.5 + np.sqrt(0.25 - ((xy - 0.5) ** 2).sum(2))]),
        "Roughness": (0.62 - 0.08 * grains).clip(0.2, 0.9),  # crystals that stand out glint
        "AmbientOcclusion": 1 - 0.15 * depth,
    }
    for suffix, values in maps.items():
        save_png(folder / f"snow_{suffix}.png", values, 16 if suffix == "Displacement" else 8)
