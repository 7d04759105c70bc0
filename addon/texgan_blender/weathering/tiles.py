"""The images of a generated layer. Its maps are packed into two, since each image costs EEVEE a sampler."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..data import images
from ..engine import api
from ..shading import projection

JOB = "texgan_layer_job"  # an image's property, by which materials find a tile that they can share
ATLAS = "texgan_atlas"  # an image's property that marks an atlas of masks
MEANS = "texgan_means"  # of the linear colour; or of the roughness and the metalness
SPREAD = "texgan_spread"  # the mean and the standard deviation of the height
SIDES = 1024, 2048  # of a layer's tile: without and with a pattern, whose repeats are easier to see
_MAPS = ("color", "height", "normal", "roughness", "metalness")
_MOST_DETAIL = 2
_PLAIN = {
    "color": (0.5,) * 3,
    "height": (0.5,),
    "normal": (0.5, 0.5, 1),
    "roughness": (0.9,),
    "metalness": (0,),
}


def job_for(model: str, info: api.ModelInfo, seed: int) -> api.BakeJob:
    side = SIDES[bool(info.harmonics)]
    maps = tuple(name for name in info.maps if name in _MAPS)
    return api.BakeJob(model, Path(), (side, side), seed, maps, detail=min(info.detail, _MOST_DETAIL))


def job_with_traits(base: api.BakeJob, info: api.ModelInfo, traits: dict[str, float]) -> api.BakeJob:
    """The material's own tile at other values of its traits. A large one gives up some sharpness."""
    job = replace(
        base,
        maps=tuple(name for name in info.maps if name in _MAPS),
        traits={**base.traits, **traits},
        adjust=api.Adjustments(),
        preview=None,
    )
    while max(job.size) > SIDES[1] and job.detail // 2 in info.details and not np.any(np.mod(job.size, 2)):
        job = replace(job, size=(job.size[0] // 2, job.size[1] // 2), detail=job.detail // 2)
    return job


def key_of(job: api.BakeJob) -> str:
    return json.dumps(api.to_record(job), sort_keys=True)


def find(job: api.BakeJob) -> dict[str, Any]:
    """The images that the file already has of this job, by `projection.PACKED`'s keys; or nothing."""
    key = key_of(job)
    found = {
        name: image
        for image in bpy.data.images
        for name, channels in projection.PACKED.items()
        if image.get(JOB) == key and image.get(projection.CHANNELS) == channels and not image.library
    }
    return found if len(found) == len(projection.PACKED) else {}


def new_image(name: str, picture: Any, is_data: bool) -> Any:
    """A packed image of 8 bits, from [rows, columns, 3 or 4] with the top row first."""
    height, width, depth = picture.shape
    image = bpy.data.images.new(name, width, height, alpha=depth == 4, is_data=is_data)
    image.alpha_mode = "CHANNEL_PACKED"
    pixels = np.ones((height, width, 4), np.float32)
    pixels[..., :depth] = picture[::-1]
    image.pixels.foreach_set(pixels.ravel())
    image.pack()
    return image


@dataclass(frozen=True)
class Tile:
    """Packed pixels that are not yet in the scene: bytes of [rows, columns, 4], by `PACKED`'s keys."""

    job: api.BakeJob
    pictures: dict[str, Any]

    def install(self) -> dict[str, Any]:
        made = {}
        for name, picture in self.pictures.items():
            image = new_image(f"{self.job.model} layer {name}", picture / np.float32(255), name != "color")
            image[projection.CHANNELS] = projection.PACKED[name]
            image[JOB] = key_of(self.job)
            made[name] = image
        colour, surface = (self.pictures[name][::4, ::4] / 255 for name in ("color", "normal"))
        linear = np.where(colour > 0.04045, ((colour + 0.055) / 1.055) ** 2.4, colour / 12.92)
        made["color"][MEANS] = linear[..., :3].mean((0, 1)).clip(1e-3).tolist()
        made["color"][SPREAD] = float(colour[..., 3].mean()), max(float(colour[..., 3].std()), 1e-3)
        made["normal"][MEANS] = surface[..., 2:].mean((0, 1)).tolist()
        return made


def from_images(job: api.BakeJob, loaded: Mapping[str, Any]) -> Tile:
    maps = {name: images.map_of(image, name) for name, image in loaded.items() if name in _MAPS}
    shape = next(iter(maps.values())).shape[:2]
    maps = {
        name: np.broadcast_to(np.array(plain, np.float32), (*shape, len(plain)))
        for name, plain in _PLAIN.items()
    } | maps
    parts = {
        "color": (maps["color"], maps["height"]),
        "normal": (maps["normal"][..., :2], maps["roughness"], maps["metalness"]),
    }
    packed = {name: np.concatenate(part, -1).clip(0, 1) * 255 + 0.5 for name, part in parts.items()}
    return Tile(job, {name: picture.astype(np.uint8) for name, picture in packed.items()})


def from_files(job: api.BakeJob, files: Mapping[str, str]) -> Tile:
    loaded = {name: images.load_map(Path(files[name]), name, pack=False) for name in _MAPS if name in files}
    try:
        return from_images(job, loaded)
    finally:
        for image in loaded.values():
            bpy.data.images.remove(image)
