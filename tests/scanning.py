"""Pictures to scan, made by the library's own generators, and ways to look at what a scan makes."""

from functools import cache

import numpy as np

from core import ScanJob, Texture, load_model, make_scan
from core.maps.kinds import KINDS

from .making import save


@cache
def generated(name, side=256, wrap="xy"):
    return Texture(load_model(name), (side, side), 5, wrap=wrap, backend="numpy").maps()


def save_set(folder, maps):
    for name, values in maps.items():
        save(folder / f"Made_{KINDS[name].suffix}.png", values)
    return folder


def scanned(folder, picture, notes=None, **options):
    """The model of a photo, or of a set if `picture` holds several maps."""
    is_set = isinstance(picture, dict)
    source = save_set(folder / "set", picture) if is_set else save(folder / "photo.png", picture)
    job = ScanJob((source,), folder / "scan.safetensors", **options)
    return make_scan(job, notify=([] if notes is None else notes).append)


def kept(model):
    """The picture that a scan holds."""
    return model.weights["scan.color"].transpose(1, 2, 0) / 255


def colour_of(model, size, seed=0, **options):
    return Texture(model, size, seed, maps=["color"], **options).maps()["color"]


def course_strength(picture, axis=0):
    """How much whole rows differ from those four farther on, which broken or slanted courses lose."""
    profile = picture.mean((1 - axis, 2))
    return (profile[4:] - profile[:-4]).std()


def correlation(first, second):
    return np.corrcoef(first.ravel(), second.ravel())[0, 1]


def photographed(flat, tilt, turn=0.0, shape=(300, 400), focus=0.85, pixels=420):
    """A floor that tiles, turned, through a camera that is tilted from straight down. Angles are degrees."""
    tilt, turn = np.radians([tilt, turn])
    y, x = (np.indices((2 * shape[0], 2 * shape[1])) + 0.5 - np.array(shape)[:, None, None]) / (
        2 * max(shape)
    )
    distance = np.cos(tilt) / (focus * np.cos(tilt) + y * np.sin(tilt))
    place = pixels * distance * (x + 1j * (y * np.cos(tilt) - focus * np.sin(tilt))) * np.exp(1j * turn)
    seen = flat[
        np.floor(place.imag).astype(int) % len(flat), np.floor(place.real).astype(int) % flat.shape[1]
    ]
    return seen.reshape(shape[0], 2, shape[1], 2, -1).mean((1, 3))


def cracked(picture, slope=0.0, seed=0):
    """With one dark, wandering crack from side to side."""
    height, width = picture.shape[:2]
    path = np.random.default_rng(seed).normal(slope, 0.8, width).cumsum()
    distance = np.abs(np.arange(height)[:, None] - (path - path.mean() + height / 2))
    return picture * (1 - 0.7 * np.exp(-((distance / (width / 250)) ** 2)))[..., None]
