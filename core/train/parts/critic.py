"""The spatial discriminator of the fast recipe: small heads and moments on frozen features."""

from dataclasses import dataclass
from itertools import cycle, islice
from typing import Protocol

import torch
from torch import Tensor
from torch.nn import functional

from .chance import randint
from .lighting import Lighting
from .optimiser import Optimiser
from .resnet import WIDTHS, ResNet
from .spectrum import Spectrum
from .weights import Weights, conv, new_conv

_HEADS = ((2, 2, 3), (4, 2, 3), (3, 1, 3), (3, 1, 1))  # first kernel, its stride, second kernel
_HIDDEN = 64
_RATE = 2e-3
_ADVERSARIAL = 0.07
_MOMENT_MEMORY = 0.88
_FIRST_CROPS, _MOST_CROPS = 40, 320


class Source(Protocol):
    looks: int

    def random(self, look: int, side: int) -> Tensor:
        """A crop [1, channels, side, side], whose first three channels are sRGB."""


@dataclass(frozen=True)
class Seen:
    """Crops, with their standardised features."""

    maps: Tensor
    features: list[Tensor]
    lit: tuple[bool, ...]  # for each crop, whether the features are those of the shaded surface

    def unlit(self) -> "Seen":
        """The crops whose features are those of the colour alone."""
        chosen = [index for index, lit in enumerate(self.lit) if not lit]
        return Seen(self.maps[chosen], [level[chosen] for level in self.features], (False,) * len(chosen))


def _rows(features: Tensor) -> Tensor:
    return features.permute(0, 2, 3, 1).flatten(0, 2)


def _moments(rows: Tensor) -> Tensor:
    """The Gram matrix, with the mean as one more row."""
    return torch.cat([(rows.T @ rows).float() / len(rows), rows.float().mean(0, keepdim=True)])


class Critic:
    """Judges crops of `side` pixels. Real crops are pooled, so few pay for a pass through ResNet.

    With `lighting`, every second crop is seen shaded, among the generated crops as among the real ones.
    """

    def __init__(self, resnet: ResNet, crops: Source, side: int, lighting: Lighting | None = None) -> None:
        self._resnet, self._crops, self.side, self._lighting = resnet, crops, side, lighting
        self._calls = 0
        turns = (False, lighting is not None)
        self._fake_turns, self._real_turns = cycle(turns), cycle(turns)
        looks = range(crops.looks)
        first = [
            [crops.random(look, side) for _ in range(max(16, _FIRST_CROPS // len(looks)))] for look in looks
        ]
        raw = [[self._raw(crop, (lit,)) for crop, lit in zip(group, cycle(turns))] for group in first]
        self._scales = []
        for level in range(len(WIDTHS)):
            spread, mean = torch.std_mean(
                torch.cat([_rows(seen.features[level]) for group in raw for seen in group]).float(), 0
            )
            gain = 1 / (spread + 0.2 * spread.mean() + 1e-4)  # dead channels must not blow up
            self._scales.append(torch.stack([-mean * gain, gain])[..., None, None].to(resnet.dtype))
        self._pools = [[self._standardised(seen) for seen in group] for group in raw]
        self._targets = [
            [
                torch.stack([_moments(_rows(seen.features[level])) for seen in pool]).mean(0)
                for level in range(len(WIDTHS))
            ]
            for pool in self._pools
        ]
        self._running = [[target.clone() for target in targets] for targets in self._targets]
        self._spectra = [Spectrum(torch.cat(group)) for group in first]
        self._heads: Weights = {}
        device = first[0][0].device
        for level, (width, (kernel, _, second)) in enumerate(zip(WIDTHS, _HEADS, strict=True)):
            self._heads |= new_conv(f"{level}.hidden", (_HIDDEN, width, kernel, kernel), 0.6, device)
            self._heads |= new_conv(f"{level}.score", (len(looks), _HIDDEN, second, second), 0.6, device)
        self._singular = {
            name: torch.randn(len(w), device=device) for name, w in self._heads.items() if w.ndim == 4
        }
        self._optimiser = Optimiser(self._heads, dict.fromkeys(self._heads, _RATE))
        self._gradients: Weights = {}

    def _raw(self, maps: Tensor, lit: tuple[bool, ...]) -> Seen:
        pictures = maps[:, :3]
        if self._lighting:
            pictures = torch.cat(list(map(self._lighting.view, torch.split(maps, 1), lit)))
        return Seen(maps, self._resnet(pictures), lit)

    def _standardised(self, raw: Seen) -> Seen:
        levels = zip(raw.features, self._scales, strict=True)
        return Seen(raw.maps, [torch.addcmul(shift, f, gain) for f, (shift, gain) in levels], raw.lit)

    def see(self, maps: Tensor) -> Seen:
        return self._standardised(self._raw(maps, tuple(islice(self._fake_turns, len(maps)))))

    def real(self, look: int, count: int) -> Seen:
        pool, self._calls = self._pools[look], self._calls + 1
        if self._calls % 2:
            crop = self._crops.random(look, self.side)
            # Lit and unlit crops alternate within each look's pool.
            lit = self._lighting is not None and not pool[-1].lit[0]
            pool.append(self._standardised(self._raw(crop, (lit,))))
            self._spectra[look].add_real(pool[-1].maps)
            for target, features in zip(self._targets[look], pool[-1].features, strict=True):
                target.lerp_(_moments(_rows(features)), 1 / len(pool))
            del pool[: -max(64, _MOST_CROPS // len(self._pools))]
        turns = tuple(islice(self._real_turns, count))
        chosen = [_pick([seen for seen in pool if seen.lit == (lit,)]) for lit in turns]
        levels = zip(*(seen.features for seen in chosen), strict=True)
        return Seen(torch.cat([seen.maps for seen in chosen]), [torch.cat(level) for level in levels], turns)

    def loss(
        self, fake: Seen, real: Seen, look: int, shares: Tensor | None = None, paired: bool = False
    ) -> Tensor:
        """The generator's loss. The heads' own gradient is kept for `learn`.

        Across a border, `shares` [batch, looks, height, width] says which looks may stand where.
        Each place must then pass for one of them, which a cross-fade does not.
        If `paired`, the fakes should be like these very reals, and not just like the exemplar.
        """
        heads = self._normalised_heads()
        scores = [_verdict(score, look, shares) for score in self._scores(heads, fake)]
        hinge = [(1 - score[:, look]).relu().mean() for score in self._scores(heads, real)]
        hinge += [(1 + score).relu().mean() for score in scores]
        self._gradients = self._optimiser.gradients(torch.stack(hinge).sum(), keep_graph=True)
        loss = -_ADVERSARIAL * torch.stack([score.mean() for score in scores]).sum()
        if shares is not None:
            return 2 * loss
        twin = real if paired else None
        return (
            loss
            + self._moment_loss(fake, look, twin)
            + self._spectra[look].loss(fake.maps, real.maps if paired else None)
        )

    def learn(self) -> None:
        self._optimiser.step(self._gradients)

    def _moment_loss(self, fake: Seen, look: int, twin: Seen | None) -> Tensor:
        """Has the gradient of the distance between the exemplar's moments and recent fakes'.

        Matching each batch alone would pull every crop to the mean, and leave no variation.
        """
        terms = []
        levels = zip(fake.features, self._running[look], self._targets[look], strict=True)
        for level, (features, running, target) in enumerate(levels):
            rows = _rows(features)
            with torch.no_grad():
                moments = _moments(rows)
                if twin:
                    moments += target - _moments(_rows(twin.features[level]))
                error = running.lerp_(moments, 1 - _MOMENT_MEMORY) - target
                gram = 2 * error[:-1] / (error[:-1].norm() * target[:-1].norm() + 1e-8)
                mean = error[-1] / (error[-1].norm() * rows.shape[1] ** 0.5 + 1e-8)
                direction = torch.addmm(
                    (mean / len(rows)).to(rows.dtype), rows, (gram / len(rows)).to(rows.dtype)
                )
            terms.append((rows * direction).sum().float())
        return torch.stack(terms).sum()

    def _normalised_heads(self) -> Weights:
        """Spectral normalisation, with one power iteration a step."""
        heads = dict(self._heads)
        for name, left in self._singular.items():
            matrix = heads[name].permute(0, 2, 3, 1).flatten(1)
            with torch.no_grad():
                right = functional.normalize(left @ matrix, dim=0)
                left.copy_(functional.normalize(matrix @ right, dim=0))
            heads[name] = (heads[name] / (left @ matrix @ right)).to(self._resnet.dtype)
        return heads

    @staticmethod
    def _scores(heads: Weights, seen: Seen) -> list[Tensor]:
        return [
            conv(
                heads,
                f"{level}.score",
                functional.leaky_relu_(conv(heads, f"{level}.hidden", features, stride), 0.2),
            ).float()
            for level, (features, (_, stride, _)) in enumerate(zip(seen.features, _HEADS, strict=True))
        ]

    def state(self) -> Weights:
        state = self._optimiser.state() | {f"singular.{name}": left for name, left in self._singular.items()}
        for look, levels in enumerate(self._running):
            state |= {f"moments.{look}.{level}": moments for level, moments in enumerate(levels)}
            state[f"spectrum.{look}"] = self._spectra[look].running
        return state


def _pick(pool: list[Seen]) -> Seen:
    return pool[randint(len(pool))]


def _verdict(scores: Tensor, look: int, shares: Tensor | None) -> Tensor:
    if shares is None:
        return scores[:, look]
    weights = functional.interpolate(shares, scores.shape[2:], mode="bilinear")
    return (scores + (weights + 1e-9).log()).logsumexp(1)
