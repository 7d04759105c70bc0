"""CSV tables of millions of rows, formatted by NumPy and not line by line."""

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Array


def csv_rows(labels: Sequence[str], which: Array, columns: Sequence[Array]) -> bytes:
    """Each row is `labels[which]` and then a number from each column, to two decimals."""
    names = np.array([label.encode() for label in labels])
    fields = [names[which].view(np.uint8).reshape(len(which), names.itemsize), *map(_field, columns)]
    text = np.concatenate([*fields, np.full((len(which), 1), ord("\n"), np.uint8)], 1)
    return text[text != 0].tobytes()


def _field(values: Array) -> Array:
    """uint8 [rows, width]: a comma and the number, padded with zero bytes."""
    hundredths = np.rint(100 * values.astype(np.float64)).astype(np.int64)
    rest = np.abs(hundredths)
    digits = max(3, len(str(rest.max(initial=0))))
    text = np.zeros((len(values), digits + 3), np.uint8)
    text[:, 0] = ord(",")
    text[:, 1] = ord("-") * (hundredths < 0)
    text[:, -3] = ord(".")
    for place in range(digits):
        shown = (rest > 0) | (place < 3)
        rest, digit = np.divmod(rest, 10)
        text[:, -1 - place - (place > 1)] = (digit + ord("0")) * shown
    return text
