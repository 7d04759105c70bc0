"""A loss on the power spectrum, which holds the large scales that a critic's heads hardly see."""

import torch
from torch import Tensor

_MEMORY = 0.9
_MOST_SIDE = 128  # of a crop that is looked at, so that a checkpoint suits a device with larger crops


class Spectrum:
    """The target power spectrum of the brightness of `real`, which is [count, channels, side, side]."""

    def __init__(self, real: Tensor) -> None:
        side, device = min(real.shape[-1], _MOST_SIDE), real.device
        taper = torch.hann_window(side, periodic=False, device=device)
        self._taper, self._mean, self._count = torch.outer(taper, taper), real[:, :3].mean(), len(real)
        radius = torch.hypot(torch.fft.fftfreq(side)[:, None], torch.fft.rfftfreq(side)) * side
        weights = 1 / (radius + 2) ** 2  # each octave counts alike
        self._weights = (weights / weights.sum()).to(device)
        self._target = self._power(real)
        self.running = self._target.clone()

    def _power(self, crops: Tensor) -> Tensor:
        spectrum = torch.fft.rfft2(
            (crops[:, :3, :_MOST_SIDE, :_MOST_SIDE].mean(1) - self._mean) * self._taper
        )
        return torch.view_as_real(spectrum).square().sum(3).mean(0) + 1e-6

    def add_real(self, crop: Tensor) -> None:
        self._count += 1
        self._target.lerp_(self._power(crop), 1 / self._count)

    def loss(self, fake: Tensor, twin: Tensor | None = None) -> Tensor:
        """One crop's spectrum is mostly chance, so the error is taken from a running mean."""
        power = self._power(fake)
        if twin is not None:
            self._target.lerp_(self._power(twin), 1 - _MEMORY)
        total = self.running + self._target
        error = (self.running - self._target) / total
        self.running.lerp_(power.detach(), 1 - _MEMORY)
        return (4 * self._weights * error / total * power).sum()
