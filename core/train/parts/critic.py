"""The spatial discriminator of the fast recipe: small heads and moments on frozen features."""

from dataclasses import dataclass
from itertools import cycle, islice
from typing import Protocol

import torch
from torch import Tensor
from torch.nn import functional

from .chance import randint
from .lighting import Lighting
from .losses import remember
from .optimiser import Optimiser
from .resnet import WIDTHS, ResNet
from .spectrum import Spectrum
from .weights import Weights, conv, new_conv

_HEADS = ((2, 2, 3), (4, 2, 3), (3, 1, 3), (3, 1, 1))  # first kernel, its stride, second kernel
_HIDDEN = 64
_RATE = 2e-3
_ADVERSARIAL = 0.07
_MOMENT_MEMORY = 0.88
_FIRST_CROPS, _MOST_CROPS = 48, 320
# Whether each crop in turn is shaded. A shaded crop shows the colour too, so most of them are.
_LIT_TURNS = (False, True, True, True)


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

    def only(self, lit: bool) -> "Seen":
        """The shaded crops, or those whose features are of the colour alone."""
        chosen = [index for index, one in enumerate(self.lit) if one == lit]
        if len(chosen) == len(self.lit):
            return self
        return Seen(self.maps[chosen], [level[chosen] for level in self.features], (lit,) * len(chosen))


def _rows(features: Tensor) -> Tensor:
    return features.permute(0, 2, 3, 1).flatten(0, 2)


def _moments(rows: Tensor) -> Tensor:
    """The Gram matrix, with the mean as one more row."""
    return torch.cat([(rows.T @ rows).float() / len(rows), rows.float().mean(0, keepdim=True)])


class _Pool:
    """Real crops of one look, all lit or all unlit, with their moments and those of recent fakes."""

    def __init__(self, crops: list[Seen], most: int) -> None:
        self._crops, self._most = crops, most
        self.targets = [
            torch.stack([_moments(_rows(features)) for features in level]).mean(0)
            for level in zip(*(seen.features for seen in crops), strict=True)
        ]
        self.running = [target.clone() for target in self.targets]

    def add(self, seen: Seen) -> None:
        self._crops.append(seen)
        for target, features in zip(self.targets, seen.features, strict=True):
            target.lerp_(_moments(_rows(features)), 1 / len(self._crops))
        del self._crops[: -self._most]

    def pick(self) -> Seen:
        return self._crops[randint(len(self._crops))]


class Critic:
    """Judges crops of `side` pixels. Real crops are pooled, so few pay for a pass through ResNet.

    With `lighting`, most crops are seen shaded, among the generated crops as among the real ones. Lit and
    unlit crops have moments of their own, so that an error in the relief cannot cancel one in the colour.
    """

    def __init__(self, resnet: ResNet, crops: Source, side: int, lighting: Lighting | None = None) -> None:
        self._resnet, self._crops, self.side, self._lighting = resnet, crops, side, lighting
        self._calls = 0
        turns = _LIT_TURNS if lighting else (False,)
        self._fake_turns, self._real_turns = cycle(turns), cycle(turns)
        views = sorted(set(turns))
        self._new_views = [cycle(views) for _ in range(crops.looks)]
        looks = range(crops.looks)
        first = [
            [crops.random(look, side) for _ in range(max(16, _FIRST_CROPS // len(looks)))] for look in looks
        ]
        raw = [[self._raw(crop, (lit,)) for crop, lit in zip(group, cycle(views))] for group in first]
        self._scales = []
        for level in range(len(WIDTHS)):
            spread, mean = torch.std_mean(
                torch.cat([_rows(seen.features[level]) for group in raw for seen in group]).float(), 0
            )
            gain = 1 / (spread + 0.2 * spread.mean() + 1e-4)  # dead channels must not blow up
            self._scales.append(torch.stack([-mean * gain, gain])[..., None, None].to(resnet.dtype))
        most = max(64, _MOST_CROPS // len(looks)) // len(views)
        self._pools = {
            (look, lit): _Pool([self._standardised(seen) for seen in group if seen.lit == (lit,)], most)
            for look, group in enumerate(raw)
            for lit in views
        }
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
        self._calls += 1
        if self._calls % 2:
            crop, lit = self._crops.random(look, self.side), next(self._new_views[look])
            self._pools[look, lit].add(self._standardised(self._raw(crop, (lit,))))
            self._spectra[look].add_real(crop)
        turns = tuple(islice(self._real_turns, count))
        chosen = [self._pools[look, lit].pick() for lit in turns]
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
        for lit in sorted(set(fake.lit)):
            twin = real.only(lit) if paired else None
            share = fake.lit.count(lit) / len(fake.lit)
            loss = loss + share * self._moment_loss(fake.only(lit), self._pools[look, lit], twin)
        return loss + self._spectra[look].loss(fake.maps, real.maps if paired else None)

    def learn(self) -> None:
        self._optimiser.step(self._gradients)

    @staticmethod
    def _moment_loss(fake: Seen, pool: _Pool, twin: Seen | None) -> Tensor:
        """Has the gradient of the distance between the exemplar's moments and recent fakes'.

        Matching each batch alone would pull every crop to the mean, and leave no variation.
        """
        terms = []
        levels = zip(fake.features, pool.running, pool.targets, strict=True)
        for level, (features, running, target) in enumerate(levels):
            rows = _rows(features)
            with torch.no_grad():
                moments = _moments(rows)
                if twin:
                    moments += target - _moments(_rows(twin.features[level]))
                error = remember(running, moments, _MOMENT_MEMORY) - target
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
        for look, spectrum in enumerate(self._spectra):
            levels = enumerate(self._pools[look, False].running)
            state |= {f"moments.{look}.{level}": moments for level, moments in levels}
            state[f"spectrum.{look}"] = spectrum.running
        return state


def _verdict(scores: Tensor, look: int, shares: Tensor | None) -> Tensor:
    if shares is None:
        return scores[:, look]
    weights = functional.interpolate(shares, scores.shape[2:], mode="bilinear")
    return (scores + (weights + 1e-9).log()).logsumexp(1)
