"""What the add-on uses of the engine to make new models."""

from ..train.job import TrainJob

__all__ = ["TrainJob"]
