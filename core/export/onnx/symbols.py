"""Arithmetic that writes nodes of a graph, so that formulas read as they do in NumPy."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ...base.arrays import Array
from ...inference.backends.onnx.graph import Attribute, Graph, type_code

Number: TypeAlias = "Symbol | Array | float"


@dataclass(frozen=True, eq=False)
class Symbol:
    """A tensor of the graph. Numbers and arrays that meet it take its type."""

    graph: Graph
    name: str
    dtype: type[np.generic]
    __array_ufunc__ = None  # so that NumPy leaves the operators to us

    def op(self, op: str, *others: Number, **attributes: Attribute) -> "Symbol":
        names = (x.name if isinstance(x, Symbol) else np.asarray(x, self.dtype) for x in others)
        return Symbol(self.graph, self.graph.node(op, self.name, *names, **attributes), self.dtype)

    def constant(self, value: Array | float) -> "Symbol":
        return Symbol(self.graph, self.graph.node("Identity", np.asarray(value, self.dtype)), self.dtype)

    def to(self, dtype: type[np.generic]) -> "Symbol":
        return Symbol(self.graph, self.op("Cast", to=type_code(dtype)).name, dtype)

    def shaped(self, op: str, *lists: "Symbol | list[int]", **attributes: Attribute) -> "Symbol":
        """An operator whose other inputs are shapes, axes or indices."""
        names = (x.name if isinstance(x, Symbol) else np.array(x, np.int64) for x in lists)
        return Symbol(self.graph, self.graph.node(op, self.name, *names, **attributes), self.dtype)

    def part(self, start: int, stop: int, axis: int) -> "Symbol":
        return self.shaped("Slice", [start], [stop], [axis])

    def at_least(self, other: Number) -> "Symbol":
        """1 or 0."""
        return self.op("GreaterOrEqual", other).to(np.int64)

    def floor(self) -> "Symbol":
        """Of doubles, as whole numbers, since runtimes need not have `Floor` for doubles."""
        whole = self.to(np.int64)
        return whole - 1 + self.at_least(whole.to(np.float64))

    def fraction(self) -> "Symbol":
        return self - self.floor().to(np.float64)

    def wrapped(self, period: int | None) -> "Symbol":
        return self.op("Mod", period) if period else self

    def __add__(self, other: Number) -> "Symbol":
        return self.op("Add", other)

    def __sub__(self, other: Number) -> "Symbol":
        return self.op("Sub", other)

    def __mul__(self, other: Number) -> "Symbol":
        return self.op("Mul", other)

    def __truediv__(self, other: Number) -> "Symbol":
        return self.op("Div", other)

    def __floordiv__(self, other: int) -> "Symbol":
        return (self - self.wrapped(other)) / other  # ONNX's own rounds towards zero

    def __neg__(self) -> "Symbol":
        return self.op("Neg")

    __radd__, __rmul__ = __add__, __mul__
