"""Names for the array types that pass between the steps."""

from typing import Any

from numpy.typing import NDArray

# The dtype is left open: NumPy 1 and 2 are both supported, and type their promotions differently.
Array = NDArray[Any]

Maps = dict[str, Array]
"""Map name -> float32 [height, width, channels] in 0..1. Colour is sRGB; normals are OpenGL."""
