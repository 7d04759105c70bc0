"""Steering a generator: a trait's value, times its direction, is added to the latent noise.

An inject layer is linear, so that equals one more input channel, whose weights are the layer's own times
the direction. The back ends therefore run a steered network as they run any other.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..base.plane import Window
from ..model.model import Trait, TraitOffset
from ..model.network import Network
from .backends.base import Program
from .field.courses import LaidPieces
from .field.trait_maps import TraitMaps

_ALIGNMENT = 4  # onnxruntime has its quick convolutions only for multiples of this many channels


def steered(program: Program, traits: Iterable[Trait]) -> Program:
    """`program` with an input channel for each of `traits`, in each layer that the trait moves."""
    layers = list(program.network.layers)
    weights = dict(program.weights)
    for trait in traits:
        for offset in trait.offsets:
            layer = layers[offset.layer]
            name = f"{layer.name}.weight"
            own = program.weights[name][:, :, 0, 0]
            column = own[:, : len(offset.noise)] @ np.array(offset.noise)
            if offset.pieces:  # a piece's random numbers are the layer's last inputs
                column += own[:, -len(offset.pieces) :] @ np.array(offset.pieces)
            weights[name] = np.concatenate([weights[name], column[:, None, None, None].astype(own.dtype)], 1)
            layers[offset.layer] = replace(layer, traits=layer.traits + 1)
    return replace(program, network=replace(program.network, layers=tuple(layers)), weights=weights)


class TraitChannels:
    """The inputs that `steered` adds. `network` is the base network, whose pixels `maps` counts."""

    def __init__(self, maps: TraitMaps, network: Network) -> None:
        self._maps = maps
        self._network = network

    def program(self, plain: Program) -> Program:
        """The program that reads these channels, and the zeros that align them."""
        padding = tuple(
            Trait("", offsets=(TraitOffset(layer, ()),))
            for layer in range(len(self._network.layers))
            for _ in range(self._padding(layer))
        )
        return steered(plain, (*self._maps.traits.values(), *padding))

    def _padding(self, layer: int) -> int:
        count = sum(trait.moves(layer) for trait in self._maps.traits.values())
        return count and -(self._network.latent_channels(layer) + count) % _ALIGNMENT

    def __call__(self, layer: int, cells: Window, pieces: LaidPieces | None) -> list[Array]:
        channels = []
        for index, trait in self._maps.traits.items():
            if not trait.moves(layer):
                continue
            if (constant := self._maps.constant(index)) is not None:
                values = np.full((1, 1), constant, np.float32)
            elif trait.per_piece and pieces:
                values = self._of_pieces(index, pieces)
            else:
                values = self._maps.on(index, cells, self._network.strides[layer])
            low, high = (np.float32(end) for end in trait.reach)
            channels.append((values * np.where(values < 0, low, high))[..., None])
        if padding := self._padding(layer):
            channels.append(np.zeros((1, 1, padding), np.float32))
        return channels

    def _of_pieces(self, index: int, pieces: LaidPieces) -> Array:
        across, along = pieces.centres()
        own = along if pieces.courses.length else np.zeros((1, 1))  # an endless plank is one piece
        order = slice(None, None, -1 if pieces.courses.axis else 1)
        values = self._maps.of_pieces(index, *(across, along)[order])
        values = values + self._maps.jitter(index, *(across, own)[order])
        return pieces.spread(values.clip(-1, 1))
