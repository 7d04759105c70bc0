"""Finding a generator's traits, with no training. It needs torch, and takes a few seconds.

One pass gives the Jacobian of the picture's mean colour and relief by a constant added to the noise. Its
singular vectors are the directions in which the generator changes most. Each is then followed, both
ways, for as long as the material stays itself.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import torch
from torch import Tensor

from ...base.arrays import Array
from ...base.grids import shrunk
from ...base.plane import Window
from ...inference.backends.base import program_for
from ...inference.backends.numpy_backend import assemble
from ...inference.backends.run import run
from ...inference.backends.torch_ops import TorchOps
from ...inference.field.blend import Blend
from ...inference.field.field import Field
from ...maps.kinds import channel_slices
from ...model.model import Model, Trait, TraitOffset
from ...model.network import PIECE_NUMBERS
from .naming import OPPONENT, colour_trait, distinct

SIDE = 288  # pixels of the sample that is studied

_FINEST_STRIDE = 4  # finer noise is grain: moving it changes the surface's feel, not what it is made of
_PIECE_NOISE = 0.5  # the weight of the noise in a trait of pieces, beside the pieces' own numbers
_MOST_REACH = 4.8  # standard deviations; beyond it, most generators lose their large forms
_BISECTIONS = 4
_BLOCK = 32  # pixels
_TOLERANCE = np.array([0.03, 0.03, 0.03, 0.1, 0.1, 0.1])  # beyond the range of each of `_block_statistics`
_LEAST_LIKENESS = 0.85  # the correlation with the plain height map that keeps a pattern's joints in place
_VISIBLE_COLOUR, _VISIBLE_RELIEF = 0.025, 0.2  # differences between a trait's two ends
_USUAL_FLOPS = 20_000  # a pixel


@dataclass(frozen=True, eq=False)
class Candidate:
    """A trait under its key, and the change of `_block_statistics` from its -1 to its 1."""

    trait: Trait
    change: Array

    @property
    def visible(self) -> bool:
        bumpier = self.trait.name == "relief" and self.change[5] > _VISIBLE_RELIEF
        return bool(bumpier or np.linalg.norm(self.change[:3]) > _VISIBLE_COLOUR)

    def named(self) -> Trait:
        """The trait under a plain name, turned so that 1 is more of that."""
        if self.trait.name == "relief":
            return replace(self.trait, low="smooth", high="rough")
        words, sign = colour_trait(self.change[:3])
        turned = self.trait if sign > 0 else self.trait.flipped()
        return replace(turned, name=words.name, low=words.low, high=words.high, wear=words.wear)


def with_traits(model: Model) -> Model:
    """The generator with the traits that it has, under plain names. A terrain is returned as it is."""
    if model.info.tiles or "color" not in model.info.maps:
        return model
    candidates = find_candidates(model, seeds=1 if model.info.network.waves else 3)  # patterns vary less
    found = [one.named() for key, one in candidates.items() if one.visible or key == "tone"]
    return replace(model, info=replace(model.info, traits=distinct(found)))


def find_candidates(
    model: Model, side: int = SIDE, areas: bool = False, seeds: int = 1
) -> dict[str, Candidate]:
    """By key: "tone" and "hue" are the two strongest changes of colour, and "relief" is bumpiness.

    In bricks and planks they go piece by piece. `areas` adds "area_tone" and "area_hue", which do not.
    More `seeds` give truer directions for a material whose forms are as large as the sample.
    """
    cost = max(1.0, model.info.network.flops_per_pixel() / _USUAL_FLOPS) * max(1, len(model.info.looks))
    side = max(4, round(side / cost**0.5 / _BLOCK)) * _BLOCK
    sample = _Sample(model, side, 1)
    others = (_Sample(model, side, seed).jacobian() for seed in range(2, seeds + 1))
    jacobian = sum(others, sample.jacobian()) / seeds
    if not np.isfinite(jacobian).all():
        return {}
    in_pieces = bool(model.info.courses)
    found = {}
    for prefix, per_piece in [("", in_pieces), *([("area_", False)] if areas and in_pieces else [])]:
        for key, direction in _directions(jacobian * sample.weights(per_piece)):
            if not (prefix and key == "relief"):
                direction = direction * sample.weights(per_piece)
                found[prefix + key] = sample.candidate(key, direction / np.linalg.norm(direction), per_piece)
    return found


def _directions(jacobian: Array) -> Iterator[tuple[str, Array]]:
    """From the rows of three colour channels, and of the relief if there is one."""
    _, strengths, vectors = np.linalg.svd(jacobian[:3], full_matrices=False)
    yield from ((key, v) for key, v, s in zip(("tone", "hue"), vectors, strengths, strict=False) if s > 1e-7)
    for row in jacobian[3:]:
        rest = row - vectors[:2].T @ (vectors[:2] @ row)  # what changes the relief and not the colour
        if np.linalg.norm(rest) > 1e-7:
            yield "relief", rest


class _Sample:
    """A window of each of the model's looks, drawn with a constant offset to the latent field.

    An offset is one vector: each inject layer's noise in turn, and then the numbers of a piece.
    """

    def __init__(self, model: Model, side: int, seed: int) -> None:
        self._maps = [name for name in model.info.maps if name in ("color", "height", "normal")]
        program = program_for(model, self._maps)
        self._network = network = program.network
        self._ops = TorchOps({name: _tensor(program.weights[name]) for name in network.weight_shapes()})
        self._window = Window(0, 0, side, side)
        blends = [Blend((look.name,)) for look in model.info.looks[:4]] or [Blend()]
        fields = [Field(model, seed, (side, side), (False, False), blend) for blend in blends]
        self._latent = cache(lambda i, cells: np.stack([assemble(f.latent(i, cells)) for f in fields]))
        self._spans: dict[int, slice] = {}
        self._length = PIECE_NUMBERS
        for index, layer in enumerate(network.layers):
            if layer.op == "inject":
                self._spans[index] = slice(
                    self._length - PIECE_NUMBERS, self._length - PIECE_NUMBERS + layer.noise
                )
                self._length += layer.noise
        self._plain: Array

    def weights(self, per_piece: bool) -> Array:
        """How much each part of an offset may be used."""
        weights = np.zeros(self._length)
        for index, span in self._spans.items():
            if per_piece:
                weights[span] = _PIECE_NOISE * self._network.layers[index].pieces
            else:
                weights[span] = self._network.strides[index] >= min(_FINEST_STRIDE, self._network.stride)
        weights[-PIECE_NUMBERS:] = per_piece
        return weights

    def jacobian(self) -> Array:
        """Of the mean opponent colour, and of the normals' mean tilt, by the offset."""
        offset = torch.zeros(self._length, requires_grad=True)
        with torch.enable_grad():
            pictures = self._drawn(offset)
            slices = channel_slices(self._maps)
            means = list(torch.tensor(OPPONENT).float() @ pictures[:, slices["color"]].mean((0, 2, 3)))
            if "normal" in slices:
                means.append(((pictures[:, slices["normal"]] - 0.5).square().sum(1) + 1e-4).sqrt().mean())
            rows = [torch.autograd.grad(mean, offset, retain_graph=True)[0] for mean in means]
        self._plain = pictures.detach().numpy()
        return torch.stack(rows).double().numpy()

    def candidate(self, key: str, direction: Array, per_piece: bool) -> Candidate:
        """Turned so that 1 raises the colour channel that it changes most, or the relief."""
        low, below = self._reach(-direction)
        high, above = self._reach(direction)
        change = above - below
        trait = Trait(key, reach=(low, high), offsets=self._offsets(direction), per_piece=per_piece)
        if key != "relief" and change[np.abs(change[:3]).argmax()] < 0:
            return Candidate(trait.flipped(), -change)
        return Candidate(trait, change)

    def _reach(self, direction: Array) -> tuple[float, Array]:
        """How far the material stays itself, and its mean statistics there.

        It does while its mean lies among the plain picture's own blocks, and its pattern stays in place.
        """
        blocks = self._block_statistics(self._plain)
        least, most = np.quantile(blocks, (0.02, 0.98), 1) + np.array([-1, 1])[:, None, None] * _TOLERANCE
        relief = channel_slices(self._maps).get("height", channel_slices(self._maps)["color"])
        means = blocks.mean(1)
        reach = 0.0
        step = _MOST_REACH / 2
        for _ in range(_BISECTIONS):
            with torch.no_grad():
                pictures = self._drawn(torch.tensor((reach + step) * direction).float()).numpy()
            tried = self._block_statistics(pictures).mean(1)
            in_place = (
                not self._network.waves
                or _likeness(pictures[:, relief], self._plain[:, relief]) > _LEAST_LIKENESS
            )
            if in_place and ((least <= tried) & (tried <= most)).all():
                reach += step
                means = tried
            step /= 2
        return round(max(reach, step), 2), means.mean(0)

    def _block_statistics(self, pictures: Array) -> Array:
        """[looks, blocks, 6]: opponent colour, and logarithms of fine and coarse contrast and of tilt."""
        slices = channel_slices(self._maps)
        colour = np.einsum("oc,lcyx->loyx", OPPONENT, pictures[:, slices["color"]].clip(0, 1))
        tilt = np.abs(pictures[:, slices["normal"]] - 0.5).sum(1) if "normal" in slices else 0 * colour[:, 0]
        energies = [
            shrunk(_edges(colour[:, 0]), _BLOCK),
            shrunk(_edges(shrunk(colour[:, 0], 4)), _BLOCK // 4),
            shrunk(tilt, _BLOCK),
        ]
        statistics = np.concatenate([shrunk(colour, _BLOCK), np.log(np.stack(energies, 1) + 0.005)], 1)
        return statistics.reshape(len(pictures), 6, -1).swapaxes(1, 2)

    def _drawn(self, offset: Tensor) -> Tensor:
        """[looks, channels, side, side]."""

        def latent(index: int, cells: Window) -> Tensor:
            values = torch.from_numpy(self._latent(index, cells))
            noise = offset[self._spans[index]]
            pieces = offset[-PIECE_NUMBERS:] if self._network.layers[index].pieces else offset[:0]
            between = torch.zeros(values.shape[3] - len(noise) - len(pieces))
            return (values + torch.cat([noise, between, pieces])).permute(0, 3, 1, 2)

        return run(self._network, self._ops, latent, self._window).x

    def _offsets(self, direction: Array) -> tuple[TraitOffset, ...]:
        rounded = direction.round(4) + 0.0
        pieces = tuple(rounded[-PIECE_NUMBERS:].tolist()) if rounded[-PIECE_NUMBERS:].any() else ()
        return tuple(
            TraitOffset(index, tuple(rounded[span].tolist()), pieces * self._network.layers[index].pieces)
            for index, span in self._spans.items()
            if rounded[span].any()
        )


def _tensor(weight: Array) -> Tensor:
    tensor = torch.tensor(weight, dtype=torch.float32)
    return tensor.contiguous(memory_format=torch.channels_last) if tensor.ndim == 4 else tensor


def _edges(planes: Array) -> Array:
    down, across = np.gradient(planes, axis=(1, 2))
    return np.abs(down) + np.abs(across)


def _likeness(first: Array, second: Array) -> float:
    """The correlation of two sets of pictures, without their fine grain."""
    a, b = (small - small.mean((2, 3), keepdims=True) for small in (shrunk(first, 4), shrunk(second, 4)))
    return float((a * b).sum() / max(np.linalg.norm(a) * np.linalg.norm(b), 1e-9))
