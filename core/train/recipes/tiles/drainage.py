"""Hydrological losses: gullies run downhill, and valleys drain. ResNet's features capture neither."""

import torch
from torch import Tensor
from torch.nn import functional

from ...parts.optimiser import Optimiser
from ...parts.weights import Weights, conv, new_conv

_SIDE, _PLACES, _HIDDEN = 9, 512, 96
_RATE = 2e-3
_FLOOD_STEPS, _OUTLETS = 28, 32  # a drain every so many cells keeps the flood short


def _downhill_patches(heights: Tensor, places: Tensor) -> Tensor:
    """[batch, values, places, 1], each turned so that its slope falls the same way. `places` are in -1..1."""
    steps = (torch.arange(_SIDE, device=heights.device) - _SIDE // 2) * (2 / heights.shape[-1])
    offsets = torch.cartesian_prod(steps, steps)
    centres = places[:, :, None] * (1 - 1.5 * steps[-1])
    with torch.no_grad():
        level = functional.grid_sample(heights, centres + offsets, align_corners=False, padding_mode="border")
        bell = torch.exp(-offsets.square().sum(1, keepdim=True) / steps[-1] ** 2)
        up = functional.normalize(level[:, 0] @ (offsets * bell), dim=2, eps=1e-20)[:, :, None]
        aside = up.flip(3) * up.new_tensor([1, -1])
    grid = centres + offsets[:, :1] * up + offsets[:, 1:] * aside
    patches = functional.grid_sample(heights, grid, align_corners=False, padding_mode="border")
    return (patches - patches.mean(3, keepdim=True)).permute(0, 3, 2, 1)


class SlopeCritic:
    """Judges patches in the frame of their own slope, so one gully teaches it gullies of every direction."""

    def __init__(self, real: Tensor) -> None:
        self._weights = new_conv("first", (_HIDDEN, _SIDE**2 + 1, 1, 1), 1.0, real.device)
        self._weights |= new_conv("second", (_HIDDEN, _HIDDEN, 1, 1), 1.0, real.device)
        self._weights |= new_conv("score", (1, _HIDDEN, 1, 1), 0.5, real.device)
        self._optimiser = Optimiser(self._weights, dict.fromkeys(self._weights, _RATE))
        self._gradients: Weights = {}
        rows = _downhill_patches(real, self._places(real)).transpose(0, 1).flatten(1)
        self._usual = rows.square().mean().sqrt() + 1e-9
        rows = rows / (rows.square().mean(0).sqrt() + 0.5 * self._usual)
        values, vectors = torch.linalg.eigh((rows @ rows.T / rows.shape[1]).cpu())
        # Nearly whitened: the plain slope would drown the gullies on it.
        gains = (values + 2e-4 * values.max() + 1e-9) ** -0.4
        self._whitening = (vectors * gains @ vectors.T).to(real.device)

    @staticmethod
    def _places(heights: Tensor) -> Tensor:
        return 2 * torch.rand(len(heights), _PLACES, 2, device=heights.device) - 1

    def _seen(self, heights: Tensor, places: Tensor) -> Tensor:
        patches = _downhill_patches(heights, places)
        size = (patches.square().mean(1, keepdim=True) + 1e-14).sqrt() + 0.5 * self._usual
        shapes = functional.conv2d(patches / size, self._whitening[..., None, None])
        return torch.cat([shapes, (size / self._usual).log()], 1)

    def _scores(self, seen: Tensor) -> Tensor:
        hidden = functional.leaky_relu(conv(self._weights, "first", seen), 0.2)
        return conv(self._weights, "score", functional.leaky_relu(conv(self._weights, "second", hidden), 0.2))

    def loss(self, fake: Tensor, real: Tensor) -> Tensor:
        """The generator's loss, after a step of the critic's own with an R1 penalty."""
        places = self._places(fake)
        ours, theirs = self._seen(fake, places), self._seen(real, places).requires_grad_()
        scores = self._scores(theirs)
        (steepness,) = torch.autograd.grad(scores.sum(), theirs, create_graph=True)
        own = functional.softplus(-scores).mean() + functional.softplus(self._scores(ours.detach())).mean()
        self._gradients = self._optimiser.gradients(own + 0.05 * steepness.square().sum(1).mean())
        return functional.softplus(-self._scores(ours)).mean()

    def learn(self) -> None:
        self._optimiser.step(self._gradients)

    def state(self) -> Weights:
        return self._optimiser.state() | {"usual": self._usual, "whitening": self._whitening}


def ponding(heights: Tensor) -> Tensor:
    """The mean depth of the lakes that rain would leave. Real valleys drain, and noise is full of pits."""
    with torch.no_grad():  # each cell's water stands as high as the rim that it would spill over
        own = (
            torch.arange(heights[0].numel(), device=heights.device).view(heights.shape[1:]).expand_as(heights)
        )
        outlets = torch.ones_like(heights, dtype=torch.bool)
        outlets[..., 1:-1, 1:-1] = False
        outlets[..., _OUTLETS // 2 :: _OUTLETS, _OUTLETS // 2 :: _OUTLETS] = True
        rims, water = own, torch.where(outlets, heights, torch.inf)
        for _ in range(_FLOOD_STEPS):
            lowest, where = functional.max_pool2d(-water, 3, 1, 1, return_indices=True)
            rims = torch.where((-lowest > heights) & (-lowest < torch.inf), _at(rims, where), own)
            water = torch.maximum(heights, -lowest)
    return (_at(heights, rims) - heights).mean()


def _at(values: Tensor, spots: Tensor) -> Tensor:
    return values.flatten(2).gather(2, spots.flatten(2)).view(values.shape)
