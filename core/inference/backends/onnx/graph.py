"""Writing an ONNX graph, in NumPy alone: the `onnx` package and protobuf would outweigh the runtime.

The numbers are those of the fields in onnx.proto.
"""

import struct
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import DTypeLike

from ....base.arrays import Array

Attribute = int | float | str | Sequence[int]
Operand = str | Array  # a tensor's name, "" for one that is left out, or a constant

_IR_VERSION = 8
_TYPES = {"float32": 1, "uint8": 2, "int32": 6, "int64": 7, "bool": 9, "float64": 11, "uint64": 13}
_FLOAT, _INT, _STRING, _INTS = 1, 2, 3, 7  # kinds of attribute


def type_code(dtype: DTypeLike) -> int:
    return _TYPES[np.dtype(dtype).name]


class Graph:
    def __init__(self, opset: int = 17) -> None:
        self._opset = opset
        self._fields: list[bytes] = []

    def input(self, name: str, dtype: DTypeLike, shape: Sequence[int | str]) -> str:
        """A name in `shape` is a length that may differ from run to run."""
        self._fields.append(_field(11, _value_info(name, dtype, shape)))
        return name

    def output(
        self, name: str, value: str, shape: Sequence[int | str], dtype: DTypeLike = np.float32
    ) -> None:
        self._fields.append(_field(1, _field(1, value) + _field(2, name) + _field(4, "Identity")))
        self._fields.append(_field(12, _value_info(name, dtype, shape)))

    def node(self, op: str, *inputs: Operand, **attributes: Attribute) -> str:
        """Returns the name of its output."""
        names = [self._constant(value) if isinstance(value, np.ndarray) else value for value in inputs]
        name = f"x{len(self._fields)}"
        parts = [*(_field(1, each) for each in names), _field(2, name), _field(4, op)]
        parts += [_field(5, _attribute(key, value)) for key, value in attributes.items()]
        self._fields.append(_field(1, b"".join(parts)))
        return name

    def _constant(self, array: Array) -> str:
        name = f"c{len(self._fields)}"
        data = array.astype(array.dtype.newbyteorder("<")).tobytes()
        shape = b"".join(_field(1, length) for length in array.shape)
        tensor = shape + _field(2, type_code(array.dtype)) + _field(8, name) + _field(9, data)
        self._fields.append(_field(5, tensor))
        return name

    def serialised(self, metadata: Mapping[str, str] | None = None) -> bytes:
        graph = b"".join(self._fields) + _field(2, "texgan")
        parts = [
            _field(1, _IR_VERSION),
            _field(2, "TexGAN"),
            _field(7, graph),
            _field(8, _field(2, self._opset)),
        ]
        parts += [_field(14, _field(1, key) + _field(2, value)) for key, value in (metadata or {}).items()]
        return b"".join(parts)


def _value_info(name: str, dtype: DTypeLike, shape: Sequence[int | str]) -> bytes:
    lengths = b"".join(_field(1, _field(2 if isinstance(length, str) else 1, length)) for length in shape)
    return _field(1, name) + _field(2, _field(1, _field(1, type_code(dtype)) + _field(2, lengths)))


def _attribute(name: str, value: Attribute) -> bytes:
    if isinstance(value, float):
        kind, data = _FLOAT, _field(2, value)
    elif isinstance(value, int):
        kind, data = _INT, _field(3, value)
    elif isinstance(value, str):
        kind, data = _STRING, _field(4, value)
    else:
        kind, data = _INTS, b"".join(_field(8, item) for item in value)
    return _field(1, name) + data + _field(20, kind)


def _field(number: int, value: int | float | str | bytes) -> bytes:
    """In protobuf's wire format."""
    if isinstance(value, int):
        return _varint(number << 3) + _varint(value % 2**64)
    if isinstance(value, float):
        return _varint(number << 3 | 5) + struct.pack("<f", value)
    data = value.encode() if isinstance(value, str) else value
    return _varint(number << 3 | 2) + _varint(len(data)) + data


def _varint(value: int) -> bytes:
    digits = bytearray()
    while value > 0x7F:
        digits.append(value & 0x7F | 0x80)
        value >>= 7
    return bytes([*digits, value])
