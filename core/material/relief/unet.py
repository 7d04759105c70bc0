"""The estimator's U-Net (Ronneberger et al. 2015), written once for torch, NumPy and ONNX."""

from itertools import pairwise
from typing import Protocol, TypeVar

Features = TypeVar("Features")

WIDTHS = (24, 32, 64, 96)  # channels at strides 2, 4, 8 and 16
STRIDE = 2 ** len(WIDTHS)
OUTPUTS = ("height", "occlusion", "roughness", "light")
COLOUR_FLOOR = 0.03  # added to sRGB values before their logarithm is taken
CONTRAST_FLOOR = 0.03  # added to the deviation of log colour, by which the input is divided
LIGHT_GAIN = 4.0  # the output `light` is this many times the logarithm of the light, in sRGB


class Ops(Protocol[Features]):
    def conv(self, x: Features, name: str, relu: bool = True) -> Features:
        """A convolution that keeps the size, by padding with zeros."""

    def pool(self, x: Features) -> Features:
        """The means of 2x2 cells."""

    def add_doubled(self, x: Features, coarse: Features) -> Features:
        """`x` plus `coarse`, which is enlarged bilinearly to twice its size."""


def layer_shapes() -> dict[str, tuple[int, int, int]]:
    """Each convolution's outputs, inputs and kernel size."""
    shapes = {"first": (WIDTHS[0], 4 * 3, 3)}
    for level, (fine, coarse) in enumerate(pairwise(WIDTHS)):
        shapes[f"down{level}a"] = (coarse, fine, 3)
        shapes[f"down{level}b"] = (coarse, coarse, 3)
        shapes[f"mix{level}"] = (fine, coarse, 1)
        shapes[f"up{level}"] = (fine, fine, 3)
    return shapes | {"bottom": (WIDTHS[-1], WIDTHS[-1], 3), "last": (4 * len(OUTPUTS), WIDTHS[0], 3)}


def unet(ops: Ops[Features], colour: Features) -> Features:
    """From standardised log colour to `OUTPUTS`. Both have each 2x2 block of pixels folded into channels."""
    skips = [ops.conv(colour, "first")]
    for level in range(len(WIDTHS) - 1):
        skips.append(ops.conv(ops.conv(ops.pool(skips[-1]), f"down{level}a"), f"down{level}b"))
    x = ops.conv(skips.pop(), "bottom")
    for level in reversed(range(len(skips))):
        x = ops.conv(ops.add_doubled(skips[level], ops.conv(x, f"mix{level}", relu=False)), f"up{level}")
    return ops.conv(x, "last", relu=False)
