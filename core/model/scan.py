"""A scan's pixels in its model file: each plane as differences from its neighbours, deflated."""

import zlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ..base.arrays import Array
from ..base.deflate import deflated
from .model import HEIGHT_LEVELS, ModelInfo, scan_shapes

_HEIGHT, _COLOR = "scan.height", "scan.color"


def pack_scan(info: ModelInfo, weights: dict[str, Array]) -> dict[str, Array]:
    """Each of the scan's arrays as bytes."""
    names = list(scan_shapes(info))
    with ThreadPoolExecutor() as threads:
        return dict(zip(names, threads.map(lambda name: _packed(name, weights[name]), names), strict=True))


def unpack_scan(info: ModelInfo, tensors: dict[str, Array]) -> dict[str, Array]:
    """Raises ValueError, with the reason."""
    shapes = scan_shapes(info)

    def unpack(name: str) -> Array:
        try:
            return _unpacked(name, tensors[name], shapes[name])
        except (KeyError, ValueError, zlib.error) as error:
            raise ValueError(f"its array {name!r} does not fit its description") from error

    with ThreadPoolExecutor() as threads:
        return dict(zip(shapes, threads.map(unpack, shapes), strict=True))


def _packed(name: str, planes: Array) -> Array:
    """Differences wrap around, so none is lost."""
    steps = planes.copy()
    if name == _COLOR:
        steps[::2] -= planes[1]
    steps[..., 1:] -= steps[..., :-1].copy()
    if name == _HEIGHT:  # smooth enough to be predicted from two sides; its low bytes go first, then its high
        steps[:, 1:] -= steps[:, :-1].copy()
        steps += np.uint16(128)
        steps = np.stack([steps.astype(np.uint8), (steps >> 8).astype(np.uint8)])
    return np.frombuffer(deflated(steps, whole=True), np.uint8)


def _unpacked(name: str, packed: Array, shape: tuple[int, ...]) -> Array:
    stored = (2, *shape) if name == _HEIGHT else shape
    inflater = zlib.decompressobj()
    data = inflater.decompress(packed.tobytes(), int(np.prod(stored)) + 1)  # never more than is described
    if not inflater.eof:
        raise ValueError
    steps = np.frombuffer(data, np.uint8).reshape(stored)
    if name == _HEIGHT:
        steps = (steps[1].astype(np.uint16) << 8 | steps[0]) - np.uint16(128)
        for row in range(1, shape[1]):
            steps[:, row] += steps[:, row - 1]
    planes = steps.cumsum(-1, steps.dtype)
    if name == _COLOR:
        planes[::2] += planes[1]
    if name == _HEIGHT and planes.max() > HEIGHT_LEVELS:
        raise ValueError
    return planes
