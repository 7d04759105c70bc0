"""TexGAN: seamless PBR materials and terrains of any size, from small generative networks.

The names here are the public API, which docs/api.md describes. Sub-modules may change.
"""

from .base.arrays import Maps
from .base.errors import TexganError
from .base.plane import Window
from .inference.field.blend import Blend
from .jobs.bake import Baked, bake
from .jobs.material import BakeJob
from .jobs.terrain import TerrainJob
from .material.adjust.adjustments import Adjustments
from .material.scan.making.job import ScanJob
from .material.scan.making.make import make_scan
from .material.texture import Texture
from .model.library import list_models, load_model
from .model.model import Model
from .terrain.layers.layers import Layer
from .terrain.scatter.rules import ScatterRule
from .terrain.strokes import Stroke
from .terrain.terrain import Terrain

__version__ = "0.3.0"
__all__ = [
    "Adjustments",
    "BakeJob",
    "Baked",
    "Blend",
    "Layer",
    "Maps",
    "Model",
    "ScanJob",
    "ScatterRule",
    "Stroke",
    "Terrain",
    "TerrainJob",
    "TexganError",
    "Texture",
    "Window",
    "bake",
    "list_models",
    "load_model",
    "make_scan",
]
