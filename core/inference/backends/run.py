"""The one interpreter of a network's description. A back end supplies only the arithmetic."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Generic, Protocol, TypeVar

from ...base.plane import Window
from ...model.network import Network, NetworkLayer

T = TypeVar("T")

_COARSE_STRIDE = 8


class Ops(Protocol[T]):
    """The layers of `NetworkLayer`, on a back end's own array type."""

    def inject(self, x: T | None, latent: T, layer: NetworkLayer) -> T: ...
    def conv(self, x: T, layer: NetworkLayer) -> T: ...
    def gate(self, x: T, layer: NetworkLayer) -> T: ...
    def norm(self, x: T) -> T: ...
    def shuffle(self, x: T) -> T: ...
    def crop(self, x: T, rows: slice, columns: slice) -> T: ...

    def add(self, x: T, y: T) -> T:
        """The sum, which may overwrite x."""

    def up(self, x: T) -> T:
        """n cells become the 2n - 2 that lie between their centres."""


@dataclass(frozen=True)
class Picture(Generic[T]):
    """The p of `NetworkLayer`. It is cropped only when it is used, so it knows where it lies."""

    values: T
    window: Window

    def on(self, ops: Ops[T], window: Window) -> T:
        return ops.crop(self.values, *window.within(self.window))

    def doubled(self, ops: Ops[T], window: Window) -> "Picture[T]":
        source = window.grown(1).halved()
        return Picture(ops.up(self.on(ops, source)), source.doubled().grown(-1))


@dataclass(frozen=True)
class Features(Generic[T]):
    x: T
    picture: Picture[T] | None = None


def run(
    network: Network,
    ops: Ops[T],
    latent: Callable[[int, Window], T],
    target: Window,
    layers: range | None = None,
    start: Features[T] | None = None,
) -> Features[T]:
    """The output on the cells `target` of the last of `layers`, which are all of them by default.

    If they do not begin at the first, `start` holds the `source` cells of the layer before them.
    """
    layers = layers or range(len(network.layers))
    x, picture = (start.x, start.picture) if start else (None, None)
    for index, window in zip(layers, network.windows(target, layers), strict=True):
        layer = network.layers[index]
        if layer.op in ("inject", "grain"):
            x = ops.inject(x, latent(index, window), layer)
        assert x is not None
        if layer.op == "conv":
            x = ops.conv(x, layer)
        elif layer.op == "gate":
            x = ops.gate(x, layer)
        elif layer.op == "norm":
            x = ops.norm(x)
        elif layer.op == "up":
            x = ops.crop(ops.up(x), *window.within(layer.source(window).doubled().grown(-1)))
        elif layer.op == "shuffle":
            x = ops.crop(ops.shuffle(x), *window.within(layer.source(window).doubled()))
        elif layer.op == "base":
            picture = Picture(latent(index, window), window)
        elif layer.op == "emit":
            emitted = ops.conv(x, layer)
            picture = Picture(ops.add(emitted, picture.on(ops, window)) if picture else emitted, window)
        if picture is None:
            continue
        if layer.op in ("up", "shuffle"):
            picture = picture.doubled(ops, window)
        elif layer.op == "read":
            source = layer.source(window)
            x = ops.inject(ops.crop(x, *window.within(source)), picture.on(ops, source), layer)
        elif layer.op == "sum":
            x, picture = ops.add(x, picture.on(ops, window)), None
    assert x is not None
    return Features(x, picture)


def coarse_and_fine(network: Network) -> tuple[range, range]:
    """The coarse layers are small and have wide halos, so they run once for a whole chunk.

    The fine ones are large, and run in pieces that stay in a CPU's cache.
    """
    split = sum(stride >= _COARSE_STRIDE for stride in network.strides)
    return range(split), range(split, len(network.layers))


def run_in_pieces(
    network: Network, ops: Ops[T], latent: Callable[[int, Window], T], target: Window, piece: int
) -> Iterator[tuple[Window, T]]:
    """`run`, with the fine layers taken in squares of about `piece` pixels."""
    coarse, fine = coarse_and_fine(network)
    if not fine or not coarse:
        yield target, run(network, ops, latent, target).x
        return
    held = network.source(target, fine)
    trunk = run(network, ops, latent, held, coarse)
    for window in target.shares(piece):
        start = replace(trunk, x=ops.crop(trunk.x, *network.source(window, fine).within(held)))
        yield window, run(network, ops, latent, window, fine, start).x
