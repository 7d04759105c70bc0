"""What the add-on uses of the engine to make new models."""

from ..model.model import can_guide
from ..pictures import SUFFIXES
from ..scan.job import ScanJob
from ..train.job import TrainJob

__all__ = ["SUFFIXES", "ScanJob", "TrainJob", "can_guide"]
