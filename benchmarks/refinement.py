"""`python -m benchmarks.refinement`: the MRF's energy and the seams, without refinement and with it."""

import argparse
from itertools import product
from pathlib import Path

import numpy as np

from core import Terrain, Window, load_model
from core.base.arrays import Array
from core.export.writers.png import save_png
from core.terrain.options import FOLLOW, ROUNDS
from core.terrain.picture import shaded
from core.terrain.sources.tiles import PlainTiles
from core.terrain.tilegan.bank import Bank
from weights.render import GUIDES

from .land import EXAMPLES, SEED, SIDE

PIXELS = Window(640, 768, 1024, 1024)


def seams(picture: Array, pitch: int) -> float:
    """How far a tile's brightness stands out from that of its two neighbours, in 255ths."""
    means = picture.reshape(len(picture) // pitch, pitch, -1, pitch, picture.shape[2]).mean((1, 3, 4))
    return 255 * float(np.mean([np.abs(np.diff(means, 2, axis)).mean() / 2 for axis in (0, 1)]))


def mosaic(bank: Bank, tiles: Array, pitch: int) -> Array:
    """The chosen tiles' own small pictures, cropped as their latents are."""
    spots = bank.descriptors[tiles][:, :, 1:3, 1:3, : bank.info.guided].swapaxes(1, 2) / 255
    picture = spots.reshape(2 * len(tiles), -1, bank.info.guided).repeat(pitch // 2, 0).repeat(pitch // 2, 1)
    return np.broadcast_to(picture, (*picture.shape[:2], 3))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=["oil_painting", "mountains"])
    parser.add_argument("--pictures", type=Path, default=Path("out/refinement"))
    options = parser.parse_args()
    print("| Model | Follow | Rounds | Energy | Guide | Neighbours | Seams |\n" + "|---" * 7 + "|")
    for name, follow in product(options.models, (FOLLOW, 0.0)):
        guide, pictures = EXAMPLES / "guides" / f"{GUIDES[name]}.png", []
        for rounds in (0, ROUNDS):
            terrain = Terrain(load_model(name), (SIDE, SIDE), SEED, guide=guide, follow=follow, rounds=rounds)
            assert isinstance(terrain.editor.source, PlainTiles)
            chooser = terrain.editor.source.field.tiling.chooser
            maps = terrain.maps(PIXELS)
            pitch = chooser.pitch
            sites = Window(PIXELS.top // pitch, PIXELS.left // pitch, *[PIXELS.width // pitch] * 2)
            tiles = chooser.choose(sites)
            energy, left = chooser.energy(sites, tiles), seams(maps[terrain.map_names[0]], pitch)
            terms = (energy.total, energy.guide, energy.total - energy.guide, left)
            print(f"| {name} | {follow} | {rounds} | {' | '.join(f'{term:.1f}' for term in terms)} |")
            pictures.append(np.vstack([mosaic(chooser.bank, tiles, pitch), shaded(maps)]))
        save_png(options.pictures / f"{name}_{follow}.png", np.hstack(pictures))


if __name__ == "__main__":
    main()
