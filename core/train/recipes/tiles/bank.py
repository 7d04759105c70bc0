"""Sampling the bank, and clustering it (TileGAN's section 4.1)."""

from dataclasses import replace

import numpy as np
import torch

from ....base.arrays import Array
from ....base.plane import Window
from ....inference.backends.base import Program
from ....inference.backends.torch_backend import TorchDecoder
from ....model.model import THUMBNAIL, TILE_SPOTS, TILE_TRAITS, Model
from ....terrain.picture import shaded
from ....terrain.strokes import Stroke
from ....terrain.terrain import Terrain
from ....terrain.tilegan.bank import TRAIT_SPREAD, UNCROPPED, make_tiles
from ...parts.kmeans import kmeans
from .data import Parts
from .generator import TileGenerator

CLUSTERS = 10
_BATCH = 2048


def sample_bank(
    generator: TileGenerator, weights: dict[str, Array], parts: Parts, count: int
) -> tuple[dict[str, Array], float]:
    """The bank's arrays but for its thumbnails, and the spread of the tiles' detail."""
    random, guided = np.random.default_rng(0), parts.land.guided
    # Half as the land has them, and half from its busy places, which a guide asks for more often.
    drawn = [
        generator.codes(parts.random(256, bool(i % 2)), Window(0, 0, 4, 4), 64)
        for i in range(min(400, count // 8))
    ]
    codes = torch.cat(drawn).permute(0, 2, 3, 1).flatten(0, 2).cpu().numpy()
    codes = codes[random.integers(len(codes), size=count)] + 0.08 * random.standard_normal(
        (count, guided + 2)
    )
    codes = codes.astype(np.float16).astype(np.float32)  # as the file holds them
    levels, slopes = (
        part.cpu().numpy() for part in generator.planes(torch.tensor(codes, device=parts.device))
    )

    decoder = TorchDecoder(Program.whole(generator.encoder, weights), parts.device, half=False)
    spots, size = [], UNCROPPED.height // TILE_SPOTS
    for start in range(0, count, _BATCH):
        numbers = np.arange(start, min(count, start + _BATCH))
        tiles = make_tiles(decoder, generator.encoder, numbers, codes[numbers])
        spots.append(tiles.reshape(len(tiles), TILE_SPOTS, size, TILE_SPOTS, size, -1).mean((2, 4)))
    latents = np.concatenate(spots)
    detail = latents @ weights["look.weight"][:guided, :, 0, 0].T + weights["look.bias"][:guided]
    offsets = (np.arange(TILE_SPOTS) - (TILE_SPOTS - 1) / 2) * size * generator.cell
    tilt = slopes[:, :1, None] * offsets[:, None] + slopes[:, None, 1:] * offsets
    pictures = 255 * (levels[:, None, None] + tilt[..., None] + detail)

    latents -= latents.mean((0, 1, 2))
    axes = np.linalg.svd(latents[:2048].reshape(-1, latents.shape[3]), full_matrices=False)[2][:TILE_TRAITS]
    traits = latents @ axes.T
    descriptors = np.concatenate([pictures, 128 + traits * (TRAIT_SPREAD / (traits.std() + 1e-9))], 3)
    bank = {
        "bank.codes": codes,
        "bank.levels": levels.clip(0, 1),
        "bank.descriptors": np.rint(np.nan_to_num(descriptors).clip(0, 255)).astype(np.uint8),
        "bank.clusters": _clusters(pictures.reshape(count, -1)),
    }
    return bank, float(np.clip(detail.std(), 1 / 255, 1))


def _clusters(pictures: Array) -> Array:
    """Numbered from the darkest, or the lowest."""
    labels = kmeans(torch.tensor(pictures, dtype=torch.float32), CLUSTERS).numpy()
    used = sorted(np.unique(labels), key=lambda label: pictures[labels == label].mean())
    ranks = np.zeros(CLUSTERS, np.uint8)
    ranks[used] = np.arange(len(used))
    return ranks[labels]


def with_thumbnails(model: Model, device: str) -> Model:
    """Each cluster as its brush paints it."""
    assert model.info.tiles is not None
    side, pictures = 2 * THUMBNAIL, []
    plain = replace(model, info=replace(model.info, tiles=replace(model.info.tiles, level=0.0)))
    terrain = Terrain(plain, (side, side), rounds=0, wrap="xy", device=device)
    for cluster in range(model.info.tiles.clusters):
        terrain.set_strokes([Stroke("cluster", ((0.5, 0.5),), radius=1, cluster=cluster)])
        pictures.append(shaded(terrain.maps()).reshape(THUMBNAIL, 2, THUMBNAIL, 2, 3).mean((1, 3)))
    thumbnails = np.rint(255 * np.nan_to_num(pictures)).astype(np.uint8)
    return replace(model, weights=model.weights | {"bank.thumbnails": thumbnails})
