"""The latent field Z = [local, periodic, global] of PSGAN's section 2, on any window."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...base.arrays import Array
from ...base.errors import TexganError
from ...base.plane import Period, Window
from ...base.progress import Notify, ignore
from ...base.streams import MaterialStream
from ...model.model import Model
from ...readers.pictures import read_mask
from .blend import Blend
from .courses import LaidPieces, Pieces, hashed_pieces
from .latent import Latent, Waves
from .layout import Shares, mask_shares, softened
from .looks import RANDOM, look_code, shuffled_names
from .noise import noise_at, uniform
from .variants import Variants
from .waves import phasors, snap, strength

PHASE_PIXELS = 4096  # the range of a pattern's random offset
_VARIANT_ROWS = 1 << 32  # between the variants' parts of the noise plane
_RANDOM_PATCHES = 16  # different draws in a quilt of random looks

Steering = Callable[[int, Window, LaidPieces | None], list[Array]]
"""(a layer's index, its cells, the pieces on them) -> the channels that steer that layer."""


class Field:
    """`size` is the tile's (y, x) extent, which layouts span; it is also the period where `wraps`.

    It counts the base network's pixels, as patterns and layouts do, so `detail` changes none of them.
    """

    def __init__(
        self,
        model: Model,
        seed: int,
        size: tuple[int, int],
        wraps: tuple[bool, bool],
        blend: Blend,
        variants: int = 1,
        detail: int = 1,
        notify: Notify = ignore,
        steering: Steering | None = None,
    ) -> None:
        self._model = model
        self._seed = seed
        self._notify = notify
        self._steering = steering
        self._detail = detail
        self._network = model.info.network_at(detail)
        self._period: Period = (size[0] if wraps[0] else None, size[1] if wraps[1] else None)
        self._origin = uniform(seed, MaterialStream.PHASE, 2) * PHASE_PIXELS  # the random phase of equation 2
        self._variants = (
            Variants(variants, (size[0] * detail, size[1] * detail), self._network) if variants > 1 else None
        )
        self._shares: Shares | None = None
        if model.info.looks:
            self._codes, patterns = self._arrange(blend, size, wraps)
        elif blend != Blend():
            raise TexganError(
                f"The model {model.name!r} knows one texture, so it has no looks to choose or arrange. "
                "Use a model of several, such as ground_mix."
            )
        else:
            self._codes = patterns = np.zeros((1, 0))
        self._lattices = self._fit_lattices(patterns) if model.info.network.waves else []

    def _arrange(self, blend: Blend, size: tuple[int, int], wraps: tuple[bool, bool]) -> tuple[Array, Array]:
        """Lay the looks out. Returns each look's code, and the code that its waves come from."""
        info = self._model.info
        if blend.mask is not None:
            grid = softened(mask_shares(read_mask(blend.mask, self._notify)), size, wraps)
        elif blend.layout == "quilt":
            count = _RANDOM_PATCHES if blend.looks == (RANDOM,) else len(blend.looks or info.looks)
            rows, columns = np.indices((blend.cells, blend.cells))
            turn = blend.cells + (blend.cells % count == 0)  # or each column would have a single look
            grid = np.eye(count)[(rows * turn + columns) % count]
        else:
            shape = {"single": (1, 1), "morph": (1, 2), "corners": (2, 2)}[blend.layout]
            grid = np.eye(shape[0] * shape[1]).reshape(*shape, -1)
        count = grid.shape[2]
        if len(blend.looks) > (4 if blend.mask else count):
            raise TexganError(
                f"{len(blend.looks)} looks are too many for the layout {blend.layout!r}. "
                "Give fewer, or choose 'quilt'."
            )
        if count > 1:
            morphs = blend.layout in ("morph", "corners")
            self._shares = Shares(grid.astype(np.float32), size, wraps, blend.layout != "quilt", morphs)
        spare = [name for name in shuffled_names(info, self._seed) if name not in blend.looks]
        names = [*blend.looks, *([] if blend.layout == "quilt" and blend.looks else spare)]
        pairs = [look_code(info, names[slot % len(names)], self._seed, slot) for slot in range(count)]
        codes, patterns = (np.array(part) for part in zip(*pairs, strict=True))
        if blend.pattern:
            patterns[:] = look_code(info, blend.pattern, self._seed, count)[1]
        return codes, patterns

    def _fit_lattices(self, patterns: Array) -> list[tuple[Array, Array, Array]]:
        """For each distinct pattern: its waves as learnt, as snapped, and which looks use it."""
        harmonics = np.array(self._model.info.harmonics)
        lattices = []
        for code in {tuple(row): row for row in patterns}.values():
            basis = self._model.lattice(code)
            users = (patterns == code).all(1).astype(np.float32)
            lattices.append((harmonics @ basis, harmonics @ snap(basis, self._period), users))
        return lattices

    def latent(self, index: int, cells: Window) -> Latent:
        """The input of the inject or grain layer at `index` in the network."""
        network = self._network
        stride = network.strides[index] / self._detail
        rows, columns = (
            place % round(pixels / stride) if pixels else place
            for place, pixels in zip(cells.indices(), self._period, strict=True)
        )
        if self._variants:
            rows = rows + _VARIANT_ROWS * self._variants.numbers(index, cells)
        noise = noise_at(self._seed, index, network.layers[index].noise, rows, columns)
        shares = self._shares.on(cells, stride) if self._shares else np.ones((1, 1, 1), np.float32)
        others = [shares @ self._codes.astype(np.float32)] if network.codes else []
        pieces = self._pieces(cells, stride) if network.layers[index].pieces else None
        if pieces:
            others.append(pieces.channels())
        if self._steering:
            others += self._steering(index, cells, pieces)
        waves = self._waves(cells, stride, shares) if network.layers[index].op == "inject" else []
        return Latent(noise, waves, others)

    def _waves(self, cells: Window, stride: float, shares: Array) -> list[Waves]:
        # The papers' networks have no finer layer to leave a wave to, and make use of its alias.
        fades = any(layer.op == "inject" for layer in self._network.layers[1:])
        waves = []
        for learnt, snapped, users in self._lattices:
            share = (shares @ users)[..., None] if len(self._lattices) > 1 else None
            if share is None or share.any():
                along_y, along_x = phasors(snapped, self._origin, cells, stride)
                if fades:
                    along_y *= strength(learnt, stride)
                waves.append(Waves(along_y, along_x, share))
        return waves

    def _pieces(self, cells: Window, stride: float) -> LaidPieces:
        courses = self._model.info.courses
        assert courses is not None
        axis = courses.axis
        frequency = snap(self._model.lattice(self._codes[0]), self._period)[0, axis]
        across, along = self._period[axis], self._period[1 - axis]
        count = round(abs(frequency) * across) * len(courses.edges) if across else None
        centres = cells.centres(stride)
        pieces = hashed_pieces(courses, self._seed, count, along)
        if self._variants:
            pieces = self._varied(pieces, frequency)
        cycles = (centres[axis] + self._origin[axis]) * frequency
        laid = LaidPieces.on(courses, cycles, centres[1 - axis], pieces)
        return replace(laid, frequency=frequency, origin=self._origin[axis])

    def _varied(self, pieces: Pieces, frequency: float) -> Pieces:
        """A brick or a plank that lies well inside its tile takes its variant's numbers. Its joints stay."""
        courses = self._model.info.courses
        variants = self._variants
        assert courses is not None
        assert variants is not None
        axis = courses.axis
        network = variants.network
        first = next(index for index, layer in enumerate(network.layers) if layer.pieces)
        clear = (variants.shared(first).bottom + 1) * network.strides[first] / self._detail
        across, length = (variants.period[which] // self._detail for which in (axis, 1 - axis))
        count = round(abs(frequency) * across) * len(courses.edges)

        def edge(course: int) -> float:
            cycle, within = divmod(course, len(courses.edges))
            return float((cycle + courses.edges[within]) / frequency - self._origin[axis])

        def varied(course: int, along: Array) -> tuple[Array, Array, Array]:
            back, ahead, own = pieces(course, along)
            low, high = sorted((edge(course), edge(course + 1)))
            row = int(low // across)
            column, start = np.divmod(along - back, length)
            inside = (start >= clear) & (start + back + ahead <= length - clear)
            inside &= low % across >= clear and high - row * across <= across - clear
            places = (row, column.astype(np.int64))
            numbers = inside * (
                variants.number_at(*places) if axis == 0 else variants.number_at(*places[::-1])
            )
            for number in np.unique(numbers[numbers > 0]).tolist():
                theirs = hashed_pieces(courses, self._seed, count, length, number)(course, along)[2]
                own = np.where((numbers == number)[:, None], theirs, own)
            return back, ahead, own

        return varied
