"""Convolution as matrix products in NumPy, with a fast BLAS or without one.

Blender builds its own NumPy, and not always against a BLAS. `matmul` is then a plain loop on one
core, and `einsum` over long rows is several times as fast, on each of as many threads as there are.
"""

import os
import timeit
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...base.arrays import Array

Convolve = Callable[[Array, Array, Array, int], Array]
"""x [height, width, inputs], weight [kernel * kernel * inputs, outputs], bias, kernel; no padding."""

_BLAS_VALUES = 1 << 19  # of unfolded patches at a time: enough for BLAS, and still in the cache
_EINSUM_PIXELS = 2048  # so that a row of the result stays in the first-level cache


def with_blas(x: Array, weight: Array, bias: Array, kernel: int) -> Array:
    patches = sliding_window_view(x, (kernel, kernel), (0, 1)).transpose(0, 1, 3, 4, 2)
    height, width = patches.shape[:2]
    y = np.empty((height, width * len(bias)), weight.dtype)
    biases = np.tile(bias, width)  # so that NumPy's inner loop is long
    step = max(1, _BLAS_VALUES // (width * len(weight)))
    for top in range(0, height, step):
        rows = y[top : top + step]
        unfolded = np.ascontiguousarray(patches[top : top + step]).reshape(-1, len(weight))
        np.matmul(unfolded, weight, out=rows.reshape(-1, len(bias)))
        rows += biases
    return y.reshape(height, width, -1)


def with_einsum(x: Array, weight: Array, bias: Array, kernel: int) -> Array:
    height, width = x.shape[0] - kernel + 1, x.shape[1] - kernel + 1
    y = np.empty((height, width, len(bias)), weight.dtype)
    filters, step = np.ascontiguousarray(weight.T), max(1, _EINSUM_PIXELS // width)

    def strip(top: int) -> None:
        planes = np.ascontiguousarray(x[top : top + step + kernel - 1].transpose(2, 0, 1))
        patches = sliding_window_view(planes, (kernel, kernel), (1, 2)).transpose(3, 4, 0, 1, 2)
        product = np.einsum("oi,ip->op", filters, np.ascontiguousarray(patches).reshape(len(weight), -1))
        np.add(product.T, bias, out=y[top : top + step].reshape(-1, len(bias)))

    list(_threads().map(strip, range(0, height, step)))
    return y


@cache
def _threads() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(os.cpu_count())


@cache
def quickest() -> Convolve:
    """The faster convolution, by a short timing: NumPy's build flags do not reveal a slow BLAS."""
    small, long = np.ones((16, 16), np.float32), np.ones((16, 1000), np.float32)  # too small for threads
    products = (lambda: small @ long, lambda: np.einsum("oi,ip->op", small, long))
    matmul, einsum = (min(timeit.repeat(product, number=1, repeat=8)) for product in products)
    return with_blas if matmul < einsum else with_einsum
