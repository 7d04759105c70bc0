"""What the add-on uses of the engine to make new models."""

from ..material.scan.making.job import ScanJob
from ..model.model import can_guide
from ..readers.pictures import SUFFIXES
from ..train.job import TrainJob

__all__ = ["SUFFIXES", "ScanJob", "TrainJob", "can_guide"]
