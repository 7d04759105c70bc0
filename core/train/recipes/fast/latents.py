"""The latent field during training: fresh noise for each sample, and waves that carry gradients."""

import math
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from ....base.plane import Window
from ....inference.field.courses import Pieces, piece_channels
from ....inference.field.waves import strength
from ....material.pattern.bond import Bond
from ....model.network import Network


@dataclass(frozen=True)
class Border:
    """A straight border between two looks, as a mask or a morph has them."""

    other: int  # the look beyond it
    angle: float
    through: tuple[float, float]  # a point on it, in pixels
    softness: float  # the width of the change, in pixels

    def share(self, rows: Tensor, columns: Tensor) -> Tensor:
        """The other look's share at pixel positions [batch, height] and [batch, width]."""
        down, across = (
            (rows - self.through[0]) * math.sin(self.angle),
            (columns - self.through[1]) * math.cos(self.angle),
        )
        return (0.5 + (down[:, :, None] + across[:, None]) / self.softness).clamp(0, 1)


@dataclass(frozen=True)
class Draw:
    """One batch's field. Sample i shows the plane from `origins[i]` (y, x), in the exemplar's pixels."""

    network: Network
    origins: Tensor
    look: int
    vectors: Tensor | None  # [looks, waves, 2] in cycles per pixel
    dtype: torch.dtype
    bond: Bond | None = None
    pieces: Pieces | None = None  # the bond's own, or hashed ones
    border: Border | None = None

    def positions(self, cells: Window, stride: int) -> tuple[Tensor, Tensor]:
        rows, columns = (
            torch.arange(*span, device=self.origins.device)
            for span in ((cells.top, cells.bottom), (cells.left, cells.right))
        )
        return (rows + 0.5) * stride + self.origins[:, :1], (columns + 0.5) * stride + self.origins[:, 1:]

    def shares(self, cells: Window, stride: int) -> Tensor:
        """[batch, height, width, looks]."""
        shape = (len(self.origins), cells.height, cells.width, max(1, self.network.codes))
        shares = self.origins.new_zeros(shape)
        shares[..., self.look] = 1
        if self.border:
            shares[..., self.border.other] = self.border.share(*self.positions(cells, stride))
            shares[..., self.look] -= shares[..., self.border.other]
        return shares

    def latent(self, index: int, cells: Window) -> Tensor:
        stride, channels = self.network.strides[index], self.network.layers[index].noise
        noise = self.origins.new_empty(len(self.origins), cells.height, cells.width, channels)
        parts = [noise.uniform_(-(3**0.5), 3**0.5)]
        shares = self.shares(cells, stride) if self.network.codes else None
        if self.vectors is not None:
            waves = self._waves(self.vectors[self.look], cells, stride)
            if self.border and shares is not None:
                other = self.border.other
                waves = waves.lerp(self._waves(self.vectors[other], cells, stride), shares[..., other, None])
            parts.append(waves)
        if shares is not None:
            parts.append(shares)
        if self.network.layers[index].pieces:
            parts.append(self._piece_channels(cells, stride))
        return torch.cat([part.to(self.dtype) for part in parts], 3).permute(0, 3, 1, 2)

    def _piece_channels(self, cells: Window, stride: int) -> Tensor:
        assert self.bond is not None
        assert self.pieces is not None
        courses, positions = self.bond.courses, [part.cpu().numpy() for part in self.positions(cells, stride)]
        samples = [
            piece_channels(courses, across * self.bond.frequency, along, self.pieces)
            for across, along in zip(positions[courses.axis], positions[1 - courses.axis], strict=True)
        ]
        return torch.from_numpy(np.stack(samples)).to(self.origins.device)

    def _waves(self, vectors: Tensor, cells: Window, stride: int) -> Tensor:
        # The wave numbers learn through the coarse layers alone, where their gradient is cheap.
        vectors = vectors if stride >= 8 else vectors.detach()
        rows, columns = self.positions(cells, stride)
        phase = (
            2 * math.pi * (rows[:, :, None, None] * vectors[:, 0] + columns[:, None, :, None] * vectors[:, 1])
        )
        amplitude = vectors.new_tensor(strength(vectors.detach().cpu().numpy(), stride))
        return torch.stack([phase.cos() * amplitude, phase.sin() * amplitude], 4).flatten(3)
