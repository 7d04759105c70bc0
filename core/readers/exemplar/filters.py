"""Whole-picture filters on float [height, width, channels]."""

import numpy as np

from ...base.arrays import Array
from ...base.grids import enlarged

LANCZOS, BOX = 1, 4  # as Pillow numbers them
_LOBES = 3


def resize(picture: Array, height: int, width: int, kind: int = LANCZOS) -> Array:
    """Resample with Pillow if it is installed, since that is several times as fast as NumPy."""
    if picture.shape[:2] == (height, width):
        return picture
    planes = (np.ascontiguousarray(plane, np.float32) for plane in picture.transpose(2, 0, 1))
    try:
        from PIL import Image
    except ImportError:  # Blender's Python
        return np.stack(
            [_resized_rows(_resized_rows(p, height, kind).T.copy(), width, kind).T for p in planes], 2
        )
    return np.stack([np.asarray(Image.fromarray(plane).resize((width, height), kind)) for plane in planes], 2)


def _resized_rows(plane: Array, count: int, kind: int) -> Array:
    ratio = len(plane) / count
    scale = max(ratio, 1)
    result = np.empty((count, plane.shape[1]), np.float32)
    reach = scale * (0.5 if kind == BOX else _LOBES)
    for row, centre in enumerate((np.arange(count) + 0.5) * ratio):
        start = max(0, int(centre - reach + 0.5))
        stop = min(len(plane), int(centre + reach + 0.5))
        distance = (np.arange(start, stop) + 0.5 - centre) / scale
        weights = np.ones(stop - start) if kind == BOX else np.sinc(distance) * np.sinc(distance / _LOBES)
        np.einsum("i,ix->x", (weights / weights.sum()).astype(np.float32), plane[start:stop], out=result[row])
    return result


def frequencies(shape: tuple[int, ...]) -> tuple[Array, Array]:
    """Cycles per pixel along y and x, for `rfft2` of that shape."""
    return np.fft.fftfreq(shape[0])[:, None], np.fft.rfftfreq(shape[1])[None]


def blur(picture: Array, sigma: float, wrap: bool) -> Array:
    """A Gaussian blur. Without `wrap` the picture is mirrored at its edges."""
    margin = 0 if wrap else int(3 * sigma) + 1
    padded = np.pad(picture, ((margin, margin), (margin, margin), (0, 0)), "symmetric")
    along_y, along_x = frequencies(padded.shape)
    response = np.exp(-2 * (np.pi * sigma) ** 2 * (along_y**2 + along_x**2))[..., None]
    result = np.fft.irfft2(np.fft.rfft2(padded, axes=(0, 1)) * response, padded.shape[:2], axes=(0, 1))
    return result[margin : margin + picture.shape[0], margin : margin + picture.shape[1]].astype(np.float32)


def is_tileable(picture: Array) -> bool:
    """Whether the step across each edge is like the steps inside."""
    for axis in (0, 1):
        lines = picture.swapaxes(0, axis)[:, :: 1 + 2 * (picture.shape[1 - axis] // 1100)].copy()
        steps = np.abs(lines - np.roll(lines, 1, 0)).mean((1, 2))
        if steps[0] > 1.15 * np.percentile(steps[1:], 99):
            return False
    return True


def fill_holes(picture: Array, known: Array) -> Array:
    """Smooth values from the surroundings wherever `known` is False."""
    if known.all():
        return picture
    padding = ((0, len(known) % 2), (0, known.shape[1] % 2), (0, 0))
    weighted = np.pad(np.dstack([np.where(known[..., None], picture, 0), known]), padding)
    sums = weighted[::2, ::2] + weighted[::2, 1::2] + weighted[1::2, ::2] + weighted[1::2, 1::2]
    coarse = fill_holes(sums[..., :-1] / np.maximum(sums[..., -1:], 1), sums[..., -1] > 0)
    smooth = enlarged(coarse.transpose(2, 0, 1), *known.shape).transpose(1, 2, 0)
    return np.where(known[..., None], picture, smooth)
