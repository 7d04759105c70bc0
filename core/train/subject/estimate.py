"""Height, normal, roughness and occlusion for a photo, which has only colour."""

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from ...base.arrays import Array
from ...model.library import SHIPPED
from ...model.tensors import read_tensors, write_tensors
from ...readers.exemplar.load import Exemplar
from ..parts.chance import randint
from ..parts.optimiser import Optimiser
from ..parts.predictor import new_predictor, predict
from ..parts.resnet import ResNet
from ..parts.weights import Weights, working_dtype
from .crops import Crops
from .subject import Subject

ESTIMATOR = SHIPPED / "estimator" / "maps.safetensors"

# Colour shows the shape of the relief but not its depth, nor how glossy a surface is overall. So the
# network predicts each map less its mean and over its spread, and these typical values are put back.
_TYPICAL = {"normal": (0.5, 0.1), "roughness": (0.7, 0.07), "ao": (0.88, 0.1)}
_CROP, _BATCH = 96, 4


def _standardised(values: Array, floor: float = 0.01) -> Array:
    return (values - values.mean((0, 1))) / (values.std((0, 1)).mean() + floor)


def _guess(weights: Weights, resnet: ResNet, colour: Tensor) -> Tensor:
    """`colour` is standardised, so that neither exposure nor tint matters."""
    with torch.no_grad():
        features = resnet(0.45 + 0.15 * colour)
    return predict(weights, colour, features)


@torch.no_grad()
def estimate_maps(exemplar: Exemplar, device: torch.device, estimator: Path = ESTIMATOR) -> Exemplar:
    weights = {
        name: torch.tensor(array, device=device).float() for name, array in read_tensors(estimator).items()
    }
    (height, width), margin = exemplar.shape, 32
    padding = ((margin, margin + -height % 16), (margin, margin + -width % 16), (0, 0))
    padded = np.pad(
        _standardised(exemplar.maps["color"]), padding, "wrap" if exemplar.tileable else "symmetric"
    )
    colour = torch.tensor(padded, device=device)[None].permute(0, 3, 1, 2)
    guess = _guess(weights, ResNet(device, torch.float32), colour)
    values = guess[0, :, margin : margin + height, margin : margin + width].permute(1, 2, 0).cpu().numpy()
    found = {}
    for (name, (mean, spread)), part in zip(_TYPICAL.items(), np.split(values, [2, 3], 2), strict=True):
        if name not in exemplar.maps:
            # A regression is timid; most of its lost amplitude is given back.
            found[name] = (mean + spread * (part - part.mean((0, 1))) / (part.std() + 0.2)).clip(0, 1)
    return replace(exemplar, maps=exemplar.maps | found, estimated=("height", *found)).with_relief()


def train_estimator(exemplars: Sequence[Exemplar], out: Path, minutes: float, device: torch.device) -> None:
    """From exemplars that have true normals, roughness and occlusion."""
    crops = Crops(Subject({str(i): [_as_lesson(e)] for i, e in enumerate(exemplars)}, []), device)
    resnet, weights = ResNet(device, working_dtype(device)), new_predictor(4, device, width=48)
    optimiser = Optimiser(weights, dict.fromkeys(weights, 3e-3))
    start = time.monotonic()
    while (done := (time.monotonic() - start) / (60 * minutes)) < 1:
        batch = torch.cat([_turned(crops.random(randint(crops.looks), _CROP)) for _ in range(_BATCH)])
        loss = functional.smooth_l1_loss(_guess(weights, resnet, batch[:, :3]), batch[:, 3:])
        optimiser.step(optimiser.gradients(loss), min(1.0, 30 * done, 1.5 * (1 - done)))
    arrays = {
        name: np.array(weight.detach().half().cpu().numpy(), order="C") for name, weight in weights.items()
    }
    write_tensors(out, arrays, {"format": "texgan-estimator", "version": "1"})


def _as_lesson(exemplar: Exemplar) -> Exemplar:
    maps = {name: _standardised(exemplar.maps[name], 0.003) for name in _TYPICAL}
    return replace(exemplar, maps=maps | {"color": _standardised(exemplar.maps["color"])})


def _turned(crop: Tensor) -> Tensor:
    """One of the square's eight symmetries, with the normals (channels 3 and 4) turned to match."""
    for axis, channel in ((3, 3), (2, 4)):
        if randint(2):
            crop = crop.flip(axis)
            crop[:, channel] *= -1
    if randint(2):
        crop = crop.transpose(2, 3).clone()
        crop[:, 3:5] = -crop[:, 3:5].flip(1)
    return crop
