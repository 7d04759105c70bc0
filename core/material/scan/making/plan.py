"""The small copy of a picture on which its pieces are chosen and cut."""

from dataclasses import dataclass

import numpy as np

from ....base.arrays import Array
from ....base.grids import block_sums, shrunk, smoothed
from ....readers.exemplar.load import Exemplar
from ..quilting.bank import GREY

PLAN_SIDE = 1024
_COLOUR_SPREAD = 30.0  # of the features, in levels; their bytes then hold four deviations
_HEIGHT_SPREAD, _GUESSED_SPREAD = 24.0, 10.0  # an estimated height says little that the colour does not
_STRONG_EDGE = 9.0  # levels a pixel
_NEIGHBOURHOOD = 1 / 40  # of the picture, that a hollow is low against


@dataclass(frozen=True, eq=False)
class Plan:
    maps: Exemplar  # colour and height at the plan's size
    mix: Array  # [3, 5]: the features from red, green, blue, height and 1
    features: Array  # float32 [3, height, width], around 0
    hollows: Array  # float32 [height, width]: 0 in the deepest joint, 1 on top
    known: Array  # bool [height, width]

    @property
    def shape(self) -> tuple[int, int]:
        return self.maps.shape

    @property
    def side(self) -> float:
        """The side of a square with the plan's area."""
        return float(np.sqrt(self.known.size))

    @property
    def tileable(self) -> bool:
        return self.maps.tileable

    def stored(self) -> Array:
        """The plan as the model file's array "scan.plan"."""
        return np.concatenate([as_bytes(self.features), [np.rint(255 * self.hollows), ~self.known]]).astype(
            np.uint8
        )


def as_bytes(features: Array) -> Array:
    return np.rint(features + GREY).clip(0, 255).astype(np.uint8)


def step_for(shape: tuple[int, int]) -> int:
    """The picture's pixels for each of the plan's."""
    return max(1, round((shape[0] * shape[1]) ** 0.5 / PLAN_SIDE), -(-max(shape) // (2 * PLAN_SIDE)))


def make_plan(exemplar: Exemplar, step: int) -> Plan:
    colour, height = (shrunk(exemplar.maps[name].transpose(2, 0, 1), step) for name in ("color", "height"))
    known = (
        np.ones(height.shape[1:], bool) if exemplar.known is None else block_sums(~exemplar.known, step) == 0
    )
    channels = np.concatenate([colour, height])
    mix = _mix(channels[:, ::3, ::3][:, known[::3, ::3]].astype(np.float64), "height" in exemplar.estimated)
    features = np.einsum("fc,cyx->fyx", mix[:, :4].astype(np.float32), channels)
    features += (mix[:, 4:, None] - GREY).astype(np.float32)
    maps = {"color": colour.transpose(1, 2, 0), "height": height.transpose(1, 2, 0)}
    small = Exemplar(exemplar.name, maps, exemplar.tileable, estimated=exemplar.estimated)
    return Plan(
        small, mix, features, _hollows(height[0], exemplar.tileable) * _smoothness(features[:2]), known
    )


def _mix(samples: Array, guessed: bool) -> Array:
    """The colour's two principal components, and the height."""
    variances, axes = np.linalg.eigh(np.cov(samples[:3]))
    mix = np.zeros((3, 5))
    mix[:2, :3] = axes.T[:0:-1] * _COLOUR_SPREAD / max(variances.sum(), 1e-4) ** 0.5
    mix[0] *= np.sign(mix[0].sum()) or 1
    mix[2, 3] = (_GUESSED_SPREAD if guessed else _HEIGHT_SPREAD) / max(samples[3].std(), 1e-3)
    mix[:, 4] = GREY - mix[:, :4] @ samples.mean(1)
    return mix


def _hollows(height: Array, tileable: bool) -> Array:
    """Local height in 0..1: half by rank, which finds any gaps, and half by depth, which finds joints."""
    local = height - smoothed(height, _NEIGHBOURHOOD * np.sqrt(height.size), tileable)
    shares = np.linspace(0.005, 0.995, 34)
    levels = np.quantile(local[::3, ::3], shares) + 1e-7 * shares
    depth = ((levels - levels[0]) / (levels[len(levels) * 2 // 3] - levels[0])).clip(0, 1)
    return np.interp(local, levels, (shares + depth) / 2).astype(np.float32)


def _smoothness(colour: Array) -> Array:
    """A cut's cost, which is lower on the picture's strong edges, where it hides (Kwatra et al. 2003)."""
    slopes = np.gradient(smoothed(colour, 1), axis=(1, 2))
    return 1 / (1 + np.square(slopes).sum((0, 1)) / np.float32(_STRONG_EDGE**2))
