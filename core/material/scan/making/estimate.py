"""A height to cut along, for pictures whose own maps are all that is kept."""

from ....readers.exemplar.load import Exemplar
from ...relief import maps
from ...relief.options import ReliefOptions


def with_estimates(exemplar: Exemplar) -> Exemplar:
    """By brightness, which is quick, and finds joints well enough to cut in them."""
    return maps.with_estimates(exemplar, ReliefOptions(estimate="brightness"))
