"""Whether a picture looks the same however it is turned."""

import numpy as np

from ....base.grids import shrunk
from .plan import Plan

_GRAIN = 0.1  # the most that slopes may favour one axis, as a share of their power
_SIDE_LIGHT = 0.12  # the most skew in the slopes of brightness, and the most that brightness follows a slope


def has_direction(plan: Plan) -> bool:
    """Whether the picture is streaked or layered, or has light from one side baked into its colour."""
    measured = "height" not in plan.maps.estimated
    for factor in (1, 3, 8):
        planes = shrunk(plan.features[::2], factor)
        if min(planes.shape[1:]) < 64 and factor > 1:
            break
        middle = planes[:, 1:-1, 1:-1]
        slopes = (planes[:, 2:, 1:-1] - planes[:, :-2, 1:-1]) * 1j + (
            planes[:, 1:-1, 2:] - planes[:, 1:-1, :-2]
        )
        power = (slopes.real**2 + slopes.imag**2).mean((1, 2)) + 1e-6
        grain = np.abs((slopes**2).mean((1, 2))) / power
        skew = np.abs((slopes[0] * np.abs(slopes[0]) ** 2).mean()) / power[0] ** 1.5
        shading = np.abs((slopes[1] * middle[0]).mean()) / (power[1] ** 0.5 * middle[0].std() + 1e-6)
        if grain[: 1 + measured].max() > _GRAIN or max(skew, shading * measured) > _SIDE_LIGHT:
            return True
    return False
