"""Refit has moved to `material/refit.py`."""

from ..material.refit import refit

__all__ = ["refit"]
