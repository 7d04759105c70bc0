"""Some of a network's layers, compiled for onnxruntime on the CPU."""

from collections.abc import Sequence

import numpy as np

from ....base.arrays import Array
from ....base.plane import Window
from ...field.latent import Latents
from ..base import Program
from ..numpy_backend import assemble
from ..run import Features, Picture, run
from .graph import Graph
from .ops import GraphOps, Value
from .sessions import CPU, open_session


class Segment:
    """`layers` of `program`, for windows whose corners lie on the same grid as those of `sample`.

    `carried` gives the channels of what it takes over from the layers before: features, and any picture.
    With a `size`, it takes only windows of that height and width, and onnxruntime can fuse more of it.
    """

    def __init__(
        self,
        program: Program,
        layers: range,
        sample: Window,
        carried: Sequence[int],
        threads: int,
        size: tuple[int, int] | None = None,
    ) -> None:
        network, graph = program.network, Graph()
        ops = GraphOps(graph, program.weights)
        self._network, self._layers = network, layers
        self._reads: list[int] = []  # the layers that read the field
        target = Window(sample.top, sample.left, *size) if size else sample

        def given(name: str, channels: int, cells: Window, at_size: Window) -> Value:
            sides = (at_size.height, at_size.width) if size else (f"{name}_rows", f"{name}_columns")
            graph.input(name, np.float32, (1, *sides, channels))
            return Value(graph.node("Transpose", name, perm=(0, 3, 1, 2)), channels, cells.height)

        def latent(index: int, cells: Window) -> Value:
            self._reads.append(index)
            return given(f"latent{index}", network.latent_channels(index), cells, self._cells(target)[index])

        source = network.source(sample, layers)
        held = [
            given(f"carried{place}", channels, source, network.source(target, layers))
            for place, channels in enumerate(carried)
        ]
        start = Features(held[0], Picture(held[1], source) if held[1:] else None) if held else None
        result = run(network, ops, latent, sample, layers, start)
        made = [result.x, result.picture.on(ops, sample)] if result.picture else [result.x]
        self.channels = [value.channels for value in made]
        # A copy that is needed anyway drops the spare cells, on this side of the runtime.
        self._spare = [value.spare for value in made]
        self._planar = layers[-1] == len(network.layers) - 1  # as maps are wanted
        for place, value in enumerate(made):
            name = value.name if self._planar else graph.node("Transpose", value.name, perm=(0, 2, 3, 1))
            graph.output(f"made{place}", name, [f"made{place}_{axis}" for axis in range(4)])
        self._session = open_session(graph.serialised(), CPU, threads)

    def _cells(self, target: Window) -> dict[int, Window]:
        return dict(zip(self._layers, self._network.windows(target, self._layers), strict=True))

    def __call__(self, field: Latents, target: Window, carried: Sequence[Array] = ()) -> list[Array]:
        """The features on `target`, and any picture. They and `carried` are [height, width, channels]."""
        cells = self._cells(target)
        feed = {f"latent{index}": assemble(field.latent(index, cells[index])) for index in self._reads}
        feed |= {f"carried{place}": values for place, values in enumerate(carried)}
        made = self._session.run(
            None, {name: np.ascontiguousarray(x, np.float32)[None] for name, x in feed.items()}
        )
        return [
            (values.transpose(1, 2, 0) if self._planar else values)[
                before : before + target.height, before : before + target.width
            ]
            for (values,), (before, _) in zip(made, self._spare, strict=True)
        ]
