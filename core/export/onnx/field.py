"""The latent field of one look, as nodes of a graph. Tensors broadcast to [1, channels, rows, columns]."""

import numpy as np

from ...base.arrays import Array
from ...base.streams import MaterialStream
from ...inference.field import courses as laying
from ...inference.field.field import PHASE_PIXELS
from ...inference.field.noise import GOLDEN, LAST_SHIFT, NOISE_MEAN, NOISE_STD, ROUNDS
from ...inference.field.waves import snap, strength
from ...model.model import Courses, Model
from ...model.network import PIECE_NUMBERS
from .symbols import Symbol
from .traits import GraphTraits


class GraphField:
    """`period` is in the base network's pixels, and `codes` are those of `look_code`."""

    def __init__(
        self,
        model: Model,
        detail: int,
        seed: Symbol,
        period: tuple[int | None, int | None],
        codes: tuple[Array, Array],
        traits: GraphTraits | None,
    ) -> None:
        self._model = model
        self._network = model.info.network_at(detail)
        self._detail = detail
        self._period = period
        self._code, self._pattern = codes
        self._traits = traits
        self._seeded = _absorb(seed.constant(0), seed)
        bits = _shifted(_absorb(self._key(MaterialStream.PHASE), seed.constant(np.arange(2))), 12)
        origin = (bits.to(np.float64) + 0.5) / 2**52 * PHASE_PIXELS
        self._origin = origin.part(0, 1, 0), origin.part(1, 2, 0)

    def latent(self, index: int, rows: Symbol, columns: Symbol, shape: Symbol) -> Symbol:
        """For the layer at `index`, on those cells. `shape` is [1, 1, rows, columns]."""
        layer = self._network.layers[index]
        stride = self._network.strides[index] / self._detail
        places = rows, columns
        wrapped = (
            x.wrapped(pixels and round(pixels / stride))
            for x, pixels in zip(places, self._period, strict=True)
        )
        parts = [_standard(self._bytes(index, layer.noise, *wrapped))]
        centres = [(x.to(np.float64) + 0.5) * stride for x in places]
        if layer.op == "inject" and self._network.waves:
            parts.append(self._waves(centres, stride))
        if self._network.codes:
            parts.append(parts[0].constant(self._code.reshape(1, -1, 1, 1)))
        middles = None
        if layer.pieces and (courses := self._model.info.courses):
            channels, middles = self._pieces(courses, centres)
            parts += channels
        for number, trait in enumerate(self._model.info.traits):
            if self._traits and trait.moves(index):
                if trait.per_piece and middles:
                    values = self._traits.at(number, *middles)
                else:
                    values = self._traits.on(number, centres, stride)
                parts.append(values.op("Min", 0) * trait.reach[0] + values.op("Max", 0) * trait.reach[1])
        first, *others = (part.shaped("Expand", shape) for part in parts)
        return first.op("Concat", *others, axis=1)

    def _key(self, stream: int) -> Symbol:
        return _absorb(self._seeded, self._seeded.constant(stream))

    def _bytes(self, stream: int, channels: int, rows: Symbol, columns: Symbol) -> Symbol:
        word, byte = np.divmod(np.arange(channels).reshape(1, -1, 1, 1), 8)
        values = _absorb(
            _absorb(_absorb(self._key(stream), rows.constant(np.unique(word)[:, None, None])), rows), columns
        )
        return _shifted(values.shaped("Gather", word.ravel().tolist(), axis=1), 8 * byte).op(
            "BitwiseAnd", 255
        )

    def _waves(self, centres: list[Symbol], stride: float) -> Symbol:
        harmonics = np.array(self._model.info.harmonics)
        basis = self._model.lattice(self._pattern)
        vectors = (harmonics @ snap(basis, self._period)).repeat(2, 0)
        fades = any(layer.op == "inject" for layer in self._network.layers[1:])
        gains = strength(harmonics @ basis, stride).repeat(2) if fades else np.ones(len(vectors))
        down, across = (
            ((centre + start) * vectors[:, axis, None, None]).fraction().to(np.float32)
            for axis, (centre, start) in enumerate(zip(centres, self._origin, strict=True))
        )
        quarters = np.resize([0.25, 0], len(vectors))[:, None, None]  # a cosine, then a sine
        return ((down + quarters + across) * (2 * np.pi)).op("Sin") * gains[:, None, None]

    def _pieces(self, courses: Courses, centres: list[Symbol]) -> tuple[list[Symbol], list[Symbol]]:
        """The pieces' channels, and the row and column of each piece's middle."""
        axis = courses.axis
        frequency = snap(self._model.lattice(self._pattern), self._period)[0, axis]
        across = self._period[axis]
        count = round(abs(frequency) * across) * len(courses.edges) if across else None
        cycles = (centres[axis] + self._origin[axis]) * frequency
        course = cycles.floor() * len(courses.edges) - 1
        within = cycles.fraction()
        for edge in courses.edges:
            course = course + within.at_least(edge)
        back, ahead, numbers = self._along(courses, course.wrapped(count), centres[1 - axis])
        middle = cycles.constant(laying.course_middles(courses)).shaped(
            "Gather", course.wrapped(len(courses.edges))
        )
        middles = [
            ((course // len(courses.edges)).to(np.float64) + middle) / frequency - self._origin[axis],
            centres[1 - axis] + (ahead - back) / 2,
        ]
        back, ahead = back.to(np.float32), ahead.to(np.float32)
        joints = laying.joint_channels(
            back, ahead, back.op("Min", ahead), courses.width, lambda x: x.op("Exp")
        )
        return [*joints, _standard(numbers.part(0, PIECE_NUMBERS, 1))], middles[:: -1 if axis else 1]

    def _along(self, courses: Courses, course: Symbol, along: Symbol) -> tuple[Symbol, Symbol, Symbol]:
        """`hashed_pieces`: the distances back and ahead to a joint, and each piece's bytes."""
        length, per_tile = laying.fitted_length(courses, self._period[1 - courses.axis])
        own = self._bytes(MaterialStream.COURSES, 8, course, course.constant(0))
        if not length:
            far = along.constant(laying.NO_JOINT * courses.width)
            return far, far, own

        def drawn(piece: Symbol) -> Symbol:
            return self._bytes(MaterialStream.PIECES, 8, course, piece.wrapped(per_tile))

        def joint(piece: Symbol) -> Symbol:
            return piece.to(np.float64) + courses.jitter * (
                drawn(piece).part(7, 8, 1).to(np.float64) / 255 - 0.5
            )

        shift = course.wrapped(2).to(np.float64) / 2 + own.part(7, 8, 1).to(np.float64) / laying.SHIFT_STEPS
        position = along / length + shift
        near = position.floor()
        piece = near - 1 + position.at_least(joint(near)) + position.at_least(joint(near + 1))
        return (position - joint(piece)) * length, (joint(piece + 1) - position) * length, drawn(piece)


def _absorb(state: Symbol, counters: Symbol) -> Symbol:
    """SplitMix64 in signed numbers, which wrap alike and which more runtimes can multiply."""
    value = state + (counters + 1) * np.array(GOLDEN).view(np.int64)
    for shift, factor in ROUNDS:
        value = value.op("BitwiseXor", _shifted(value, int(shift))) * np.array(factor).view(np.int64)
    return value.op("BitwiseXor", _shifted(value, int(LAST_SHIFT)))


def _shifted(value: Symbol, bits: int | Array) -> Symbol:
    return value.to(np.uint64).op("BitShift", bits, direction="RIGHT").to(np.int64)


def _standard(noise: Symbol) -> Symbol:
    return (noise.to(np.float32) - NOISE_MEAN) / NOISE_STD
