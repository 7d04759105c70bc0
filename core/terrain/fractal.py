"""Value noise that is laid over a grid's tile, and repeats where the grid wraps."""

import numpy as np

from ..base.arrays import Array
from ..base.plane import Window
from ..inference.field.noise import NOISE_MEAN, NOISE_STD, noise_bytes
from .grid import Grid, Shape, resampled

_FINEST = 2.5  # cells across the features of the last octave, at least
_LANCZOS_SPREAD = 0.88  # what resampling leaves of white noise's standard deviation


def noise_on(
    grid: Grid,
    seed: int,
    stream: int,
    channels: int,
    across: float,
    window: Window,
    shape: Shape,
    spread: float,
) -> Array:
    """One octave [channels, height, width], on a window of any raster.

    Its features are `across` cells wide.
    """
    rows, columns = (max(1, round(count / across)) for count in grid.shape)
    period = (rows if grid.wraps[0] else None, columns if grid.wraps[1] else None)

    def read(cells: Window) -> Array:
        noise = noise_bytes(seed, stream, channels, cells, period).transpose(2, 0, 1)
        return noise.astype(np.float32, order="C") - np.float32(NOISE_MEAN)

    return resampled(read, window, (rows / shape[0], columns / shape[1])) * np.float32(spread / NOISE_STD)


def fractal(
    grid: Grid,
    seed: int,
    stream: int,
    across: float,
    cells: Window | None = None,
    gain: float = 0.5,
    octaves: int = 8,
) -> Array:
    """Fractal noise of spread 1 on the grid's `cells`, by default all.

    Each octave has `gain` of the last one's.
    """
    cells = cells or grid.cells
    sizes = [across / 2.1**n for n in range(octaves) if not n or across / 2.1**n >= _FINEST]
    spreads = gain ** np.arange(len(sizes))
    spreads /= _LANCZOS_SPREAD * np.linalg.norm(spreads)
    total = np.zeros((cells.height, cells.width), np.float32)
    for octave, (size, spread) in enumerate(zip(sizes, spreads, strict=True)):
        total += noise_on(grid, seed, stream + octave, 1, size, cells, grid.shape, spread)[0]
    return total
