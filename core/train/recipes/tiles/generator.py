"""TileGAN's G_A and G_B while they learn."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from ....base.arrays import Array
from ....base.errors import TexganError
from ....base.plane import Window
from ....inference.backends.run import Features, Picture, run
from ....inference.backends.torch_ops import TorchOps
from ....model.model import Model
from ....model.network import Network
from ....readers.land import Land
from ....terrain.tilegan.field import owners
from ...parts.chance import randint
from ...parts.layers import effective, new_layer, stored
from ...parts.weights import Weights, conv, new_conv
from .data import Part, Parts
from .network import tile_networks
from .view import slopes

_STITCHED = 2  # unrelated fields that a training field is cut from
_CODE_NOISE = 0.2  # a tile's level and slope never match the guide's exactly
# What a read layer sees of each channel: its value, two slopes and two curvatures.
_FILTERS = torch.tensor(
    [
        [0, 0, 0, 0, 1, 0, 0, 0, 0],
        [0, -1, 0, 0, 0, 0, 0, 1, 0],
        [0, 0, 0, -1, 0, 1, 0, 0, 0],
        [0, 1, 0, 0, -2, 0, 0, 1, 0],
        [0, 0, 0, 1, -2, 1, 0, 0, 0],
    ],
    dtype=torch.float32,
).view(-1, 1, 3, 3)


def _root(rows: Tensor, power: float) -> Tensor:
    """A power of the covariance of [channels, count], with a floor for channels that hardly vary."""
    values, vectors = torch.linalg.eigh(torch.cov(rows.cpu().double()).view(len(rows), -1))
    return (vectors * (values + 3e-3 * values.max() + 1e-12) ** power @ vectors.T).float().to(rows.device)


def _columns(batch: Tensor) -> Tensor:
    return batch.transpose(0, 1).flatten(1)


class TileGenerator:
    """Its weights are in units of the data's own spread at each level, which the export folds in.

    Heights vary a hundred times more over a mountain than over a gully, and no one rate suits both.
    """

    def __init__(self, parts: Parts, split: int, dtype: torch.dtype) -> None:
        self._dtype, self._guided, device = dtype, parts.land.guided, parts.device
        channels = parts.land.sheets[0].picture.shape[2]
        self.encoder, self.decoder = tile_networks(channels, self._guided, split)
        self.cell = self.decoder.stride
        self.weights: Weights = new_conv("look", (channels, self.encoder.widths[-1], 1, 1), 0.3, device)
        for network in (self.encoder, self.decoder):
            for index, layer in enumerate(network.layers):
                if layer.op == "read":
                    self.weights |= new_conv(
                        layer.name, (network.widths[index], len(_FILTERS) * channels, 1, 1), 0.6, device
                    )
                elif layer.name:
                    self.weights |= new_layer(network, index, device)
                    if layer.op == "emit" or layer.name == "out":  # so each new level fades in from nothing
                        self.weights[f"{layer.name}.weight"].data.mul_(0.1)
        self._measure(parts)

    def _measure(self, parts: Parts) -> None:
        sample = [parts.random(256) for _ in range(32)]
        self._readers: dict[str, tuple[Tensor, Tensor]] = {}
        self._gains: dict[str, Tensor] = {}
        for layer, stride in zip(self.decoder.layers, self.decoder.strides, strict=True):
            stride = 1 if layer.name == "out" else stride
            if layer.op not in ("read", "emit") and layer.name != "out":
                continue
            cells = Window(0, 0, *[min(64, 256 // stride)] * 2)
            real = torch.cat([part.real(cells, stride) for part in sample])
            if stride == self.cell:
                before = torch.cat([part.base(cells, stride) for part in sample])
            else:
                coarser = functional.avg_pool2d(real, 4 if stride == 1 else 2)
                before = functional.interpolate(coarser, real.shape[2:], mode="bilinear")
            if layer.op == "read":
                self._readers[layer.name] = self._reader(before)
            else:
                detail = _columns(real - before)
                spread = detail.square().mean(1, keepdim=True).sqrt() + 1e-6
                self._gains[layer.name] = spread * _root(detail / spread, 0.5)
        self.detail = self._gains[f"s{self.cell}.emit"].norm(dim=1)
        codes = _columns(torch.cat([self._raw_codes(part, Window(0, 0, 4, 4), 64) for part in sample]))
        self._code_spread, self._code_mean = (part[:, None, None] for part in torch.std_mean(codes, 1))

    @staticmethod
    def _reader(pictures: Tensor) -> tuple[Tensor, Tensor]:
        """Kernels [filters x channels, channels, 3, 3] and biases that give standardised responses."""
        channels, kernels, biases = pictures.shape[1], [], []
        for kernel in _FILTERS.to(pictures.device):
            responses = _columns(
                functional.conv2d(pictures, kernel.expand(channels, 1, 3, 3), groups=channels)
            )
            spread = responses.std(1)
            scale = torch.where(spread > 1e-6, 1 / spread, 0)  # the base of an unguided channel is flat
            matrix = _root(responses * scale[:, None], -0.5) * scale if scale.any() else torch.diag(scale)
            kernels.append(matrix[..., None, None] * kernel)
            biases.append(-matrix @ responses.mean(1))
        return torch.cat(kernels), torch.cat(biases)

    def _raw_codes(self, part: Part, cells: Window, stride: int) -> Tensor:
        base = part.base(cells.grown(1), stride)[:, : self._guided]
        return torch.cat([base[..., 1:-1, 1:-1], slopes(base.mean(1, keepdim=True)) * (64 / stride)], 1)

    def codes(self, part: Part, cells: Window, stride: int) -> Tensor:
        return (self._raw_codes(part, cells, stride) - self._code_mean) / (self._code_spread + 1e-4)

    def planes(self, codes: Tensor) -> tuple[Tensor, Tensor]:
        """The levels [count, guided] and the slopes per pixel [count, 2] that codes stand for."""
        raw = codes * (self._code_spread.flatten() + 1e-4) + self._code_mean.flatten()
        return raw[:, :-2], raw[:, -2:] / 128

    def folded(self, weights: Weights) -> Weights:
        found = {name: effective(name, weight) for name, weight in weights.items()}
        for name, (kernels, biases) in self._readers.items():
            mix = found[f"{name}.weight"].flatten(1)
            found[f"{name}.weight"] = (mix @ kernels.flatten(1)).view(len(mix), *kernels.shape[1:])
            found[f"{name}.bias"] = found[f"{name}.bias"] + mix @ biases
        for name, gain in (*self._gains.items(), ("look", self._gains[f"s{self.cell}.emit"])):
            for key in (f"{name}.weight", f"{name}.bias"):
                found[key] = (gain @ found[key].reshape(len(gain), -1)).view(found[key].shape)
        return found

    def export(self, weights: Weights) -> dict[str, Array]:
        """The units, and the few weights that are in them, come along for `start_from`."""
        found = self.folded(weights) | {f"unit.{name}": unit for name, unit in self.units().items()}
        found |= {f"raw.{name}": weight for name, weight in weights.items() if self._has_units(name)}
        return {name: np.array(tensor.detach().cpu().numpy(), order="C") for name, tensor in found.items()}

    def units(self) -> Weights:
        """The live tensors: copying into them restores."""
        units = {"detail": self.detail, "code.mean": self._code_mean, "code.spread": self._code_spread}
        for name, (kernels, biases) in self._readers.items():
            units |= {f"{name}.kernels": kernels, f"{name}.biases": biases}
        return units | self._gains

    def _has_units(self, name: str) -> bool:
        return name.rpartition(".")[0] in (*self._readers, *self._gains, "look")

    @torch.no_grad()
    def start_from(self, model: Model, land: Land) -> None:
        """A model of other land leaves its units behind, so that it draws in this land's from the start."""
        ours = {f"raw.{name}" if self._has_units(name) else name: w for name, w in self.weights.items()}
        tiles = model.info.tiles
        if (
            tiles
            and model.info.exemplar_size == land.longer_side
            and np.allclose(tiles.heights, land.heights)
        ):
            ours |= {f"unit.{name}": unit for name, unit in self.units().items()}
        if any(name not in model.weights or model.weights[name].shape != w.shape for name, w in ours.items()):
            raise TexganError(
                "--start needs a TileGAN with the same maps and split. Leave it out, or name another."
            )
        for name, weight in ours.items():
            weight.copy_(stored(name, torch.tensor(model.weights[name])))

    def ops(self) -> tuple[TorchOps, Weights]:
        """The picture stays in float32 throughout: slopes are small differences of large heights."""
        found = self.folded(self.weights)
        weights = {name: w if self._has_units(name) else w.to(self._dtype) for name, w in found.items()}
        return TorchOps(weights), found

    def draw(
        self, parts: list[Part], cells: Window, stride: int, forced: bool = False
    ) -> tuple[Tensor, Tensor]:
        """The pictures on `cells` of that stride, and how far the tiles' own looks are from their detail.

        If `forced`, the real land takes the place of the first level's picture.
        """
        (ops, folded), network = self.ops(), self.decoder
        emits = {network.strides[i]: i + 1 for i, layer in enumerate(network.layers) if layer.op == "emit"}
        first, rest = range(emits[self.cell]), range(emits[self.cell], emits.get(stride, len(network.layers)))
        coarse = network.source(cells, rest) if rest else cells
        held = network.source(coarse, first)
        tiles = self._stitched(ops, parts, held)

        def latent(index: int, window: Window) -> Tensor:
            if network.layers[index].op == "base":
                return torch.cat([part.base(window, self.cell) for part in parts])
            return tiles if index == 0 else self._noise(network, index, window, len(parts))

        features = run(network, ops, latent, coarse, first)
        assert features.picture is not None
        look = conv(folded, "look", ops.crop(tiles, *coarse.within(held)).float())
        miss = (features.picture.values - latent(1, coarse) - look)[:, : self._guided]
        miss = (functional.avg_pool2d(miss, 2) / self.detail[: self._guided, None, None]).square().mean()
        if forced:
            features = Features(
                features.x, Picture(torch.cat([part.real(coarse, self.cell) for part in parts]), coarse)
            )
        features = run(network, ops, latent, cells, rest, features) if rest else features
        return features.picture.on(ops, cells) if features.picture else features.x, miss

    def _noise(self, network: Network, index: int, cells: Window, count: int) -> Tensor:
        noise = self.detail.new_empty(count, cells.height, cells.width, network.layers[index].noise)
        return noise.uniform_(-(3**0.5), 3**0.5).permute(0, 3, 1, 2)

    def _stitched(self, ops: TorchOps, parts: list[Part], cells: Window) -> Tensor:
        """Tiles of unrelated fields, joined as the engine joins them, so that G_B learns to hide joins."""

        def latent(index: int, window: Window) -> Tensor:
            stride = self.encoder.strides[index] * self.cell
            codes = torch.cat([self.codes(part, window, stride) for part in parts]).repeat(_STITCHED, 1, 1, 1)
            codes = codes + _CODE_NOISE * torch.randn_like(codes[..., :1, :1])
            return torch.cat([self._noise(self.encoder, index, window, len(codes)), codes], 1)

        fields = torch.unflatten(run(self.encoder, ops, latent, cells).x, 0, (_STITCHED, -1))
        rows, columns = (index - index.min() for index in owners(cells, randint(2**31), (None, None)))
        which = torch.randint(_STITCHED, (rows.max() + 1, columns.max() + 1))[rows, columns].to(fields.device)
        which = which * (randint(3) > 0)  # refinement leaves many joins that are as good as none
        return fields.gather(0, which.expand(1, *fields.shape[1:]))[0]
