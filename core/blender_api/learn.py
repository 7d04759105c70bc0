"""What the add-on uses of the engine to make new models and maps."""

from ..export.engines.presets import PRESETS
from ..material.relief.options import MOST_STRENGTH, SURFACES, ReliefOptions
from ..material.relief.photo import MapsJob
from ..material.scan.making.job import ScanJob
from ..material.scan.making.perspective import View, homography, is_clockwise
from ..model.model import can_guide
from ..readers.pictures import SUFFIXES
from ..readers.pictures.formats.borrowed import upright_places
from ..train.job import TrainJob

__all__ = [
    "MOST_STRENGTH",
    "PRESETS",
    "SUFFIXES",
    "SURFACES",
    "MapsJob",
    "ReliefOptions",
    "ScanJob",
    "TrainJob",
    "View",
    "can_guide",
    "homography",
    "is_clockwise",
    "upright_places",
]
