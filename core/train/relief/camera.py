"""Photographs of known surfaces under random light, and what the estimator should read from them."""

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor
from torch.nn import functional

from ...base.arrays import Array
from ...material.relief.unet import CONTRAST_FLOOR, LIGHT_GAIN
from .surfaces import CAVITY, COLOUR, HEIGHT, ROUGHNESS

SLOPE_WEIGHT = 2.0  # of the height's slopes against its values, in the loss and in the target's scale
_UNLIT = 0.3  # the share of pictures that are colour maps, with no light on them
_GAMMA = 2.2


def recoloured(log_colour: Array, rng: Generator) -> Array:
    """Without this the network knows each set by its colours, and learns nothing that carries over."""
    order = rng.permutation(3) if rng.random() < 0.3 else np.arange(3)
    mixing = (np.eye(3)[order] + rng.normal(0, 0.18, (3, 3))) * rng.uniform(0.6, 1.4)
    centred = log_colour - log_colour.mean((1, 2), keepdims=True)
    return np.tensordot(mixing.astype(np.float32), centred, 1)


def log_light(surface: Array, rng: Generator) -> Array:
    """Sky light that misses the hollows, and a sun that casts shadows and glints. In log sRGB."""
    if rng.random() < _UNLIT:
        return np.zeros_like(surface[HEIGHT])
    depth = rng.uniform(0.15, 0.7)
    height = depth * surface[HEIGHT]
    light = np.exp(-rng.uniform(0.5, 4.5) * depth * surface[CAVITY])
    if rng.random() < 0.65:
        azimuth = rng.normal(-np.pi / 2, 1.5)  # more often from the top of the picture
        rise = float(np.tan(rng.uniform(0.4, 1.2)))
        to_y, to_x = float(np.sin(azimuth)), float(np.cos(azimuth))
        down, across = np.gradient(height)
        facing = np.maximum(1 - (down * to_y + across * to_x) / rise, 0) / np.sqrt(1 + down**2 + across**2)
        if rng.random() < 0.3:
            missed = (down + 0.3 * to_y) ** 2 + (across + 0.3 * to_x) ** 2
            facing += rng.uniform(0.2, 1.5) / (1 + missed * rng.uniform(10, 60)) ** 2
        blockers = [
            np.roll(height, (-round(step * to_y), -round(step * to_x)), (0, 1)) - step * rise
            for step in (2, 4, 7, 11)
        ]
        sun = facing * (1 + height - np.maximum.reduce(blockers)).clip(0, 1)
        light += rng.uniform(0.1, 0.8) * (sun - light)
    return np.log(light + 0.02) / _GAMMA


def example(surface: Array, rng: Generator) -> Array:
    """[7, height, width]: the photo's log colour, then the network's outputs before they are scaled."""
    light = log_light(surface, rng)
    targets = [surface[HEIGHT], -surface[CAVITY], surface[ROUGHNESS], light]
    return np.concatenate([recoloured(surface[COLOUR], rng) + light, targets], dtype=np.float32)


def batch_of(examples: list[Array], rng: Generator) -> tuple[Tensor, Tensor]:
    """The network's inputs and targets. No photo shows its relief's depth, so only the light has a unit."""
    values = torch.from_numpy(np.stack(examples))
    values -= values.mean((2, 3), keepdim=True)
    photo, height, occlusion, roughness, light = torch.split(values, [3, 1, 1, 1, 1], 1)
    soft = functional.pad(photo[:2], (1, 1, 1, 1), "replicate")
    photo[:2].lerp_(functional.avg_pool2d(soft, 3, 1), rng.random())  # out of focus
    photo[1:4] += rng.uniform(0, 0.025) * torch.randn_like(photo[1:4, :1])

    def spread(maps: Tensor) -> Tensor:
        return maps.square().mean((1, 2, 3), keepdim=True).sqrt()

    slope = torch.hypot(spread(height.diff(dim=2)), spread(height.diff(dim=3)))
    targets = [
        height / (torch.hypot(spread(height), SLOPE_WEIGHT * slope) / 1.3 + 1e-4),
        occlusion / (spread(occlusion) + 1e-4),
        roughness / (spread(roughness) + 0.02),
        LIGHT_GAIN * light,
    ]
    return photo / (spread(photo) + CONTRAST_FLOOR), torch.cat(targets, 1)
