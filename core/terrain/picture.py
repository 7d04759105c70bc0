"""A terrain as a person would look at it."""

import numpy as np

from ..base.arrays import Array, Maps

_SUN, _SUNLIGHT, _SKY = np.array([-0.55, 0.55, 0.63], np.float32), 1.1, 0.3  # level snow is just white
_ALTITUDES = (0.1, 0.3, 0.5, 0.7, 0.9)
_COLOURS = ((0.3, 0.44, 0.27), (0.47, 0.53, 0.32), (0.64, 0.56, 0.4), (0.62, 0.57, 0.52), (0.95, 0.95, 0.95))


def shaded(maps: Maps) -> Array:
    """sRGB [height, width, 3]: the colour, or else tints by height, lit from the north-west."""
    if "splat" in maps:  # the colour of a land with layers holds no light
        light = np.sqrt(_SKY + _SUNLIGHT * ((2 * maps["normal"] - 1) @ _SUN).clip(0))[..., None]
        return (maps["color"] * (1 + (1 - maps["water"]) * (light - 1))).clip(0, 1)
    if "color" in maps:
        return maps["color"]
    tint = np.stack(
        [np.interp(maps["height"][..., 0], _ALTITUDES, part) for part in zip(*_COLOURS, strict=True)], 2
    )
    light = (2 * maps["normal"] - 1) @ np.array([-1.1, 1.1, 1.0])
    return (tint * light[..., None].clip(0.25)).clip(0, 1).astype(np.float32)
