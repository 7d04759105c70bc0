"""Train the relief estimator, and measure it on the sets that it leaves out."""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from core.base.allocator import keep_freed_memory
from core.base.arrays import Array
from core.base.progress import ignore
from core.material.relief.brightness import height_from_brightness
from core.material.relief.learnt import estimate
from core.material.relief.network import ESTIMATOR, ReliefNetwork
from core.material.relief.pyramid import local_mean, side_of
from core.readers.exemplar.filters import resize
from core.readers.exemplar.load import Exemplar, load_exemplar
from core.readers.exemplar.sources import Source, find_sources
from core.readers.pictures import read_picture
from core.train.relief.recipe import train_estimator
from core.train.relief.surfaces import SIDES, MeasuredSet

WALLS = ("ashlar", "brick_wall_005", "cobblestones")
LEFT_OUT = (*WALLS, "Planks020", "gravel", "linen", "mossy_ground", "rock")
_SIDE = 1024
_BULGE = 1 / 16  # of the side: the blur whose result is taken out of the heights, since no photo shows it


def sunlit(exemplar: Exemplar) -> Array:
    """sRGB [3, height, width] under a sun from the top left and a sky, by the set's own normals."""
    x, y = 2 * exemplar.maps["normal"].transpose(2, 0, 1) - 1
    sun = np.maximum(0.5 * (y - x) + 0.707 * np.sqrt(np.maximum(1 - x**2 - y**2, 0)), 0)
    sky = exemplar.maps["ao"][..., 0] if "ao" in exemplar.maps else 1
    light = (0.5 * sky + 0.7 * sun) ** (1 / 2.2)
    return (exemplar.maps["color"].transpose(2, 0, 1) * light).clip(0, 1).astype(np.float32)


def correlations(source: Source, network: ReliefNetwork) -> list[float]:
    """Learnt and by brightness: of the colour map, of the sunlit set, and of the colour map with bulges."""
    exemplar = load_exemplar(source, _SIDE, False, ignore)
    truth = resize(read_picture(source.files["height"], colour=False)[..., :1], *exemplar.shape)[..., 0]
    pictures = (exemplar.maps["color"].transpose(2, 0, 1), sunlit(exemplar))
    heights = [
        height
        for colour in pictures
        for height in (estimate(colour, True, network).height, height_from_brightness(colour, True))
    ]

    def level(height: Array) -> Array:
        return height - local_mean(height, _BULGE * side_of(height), True)

    pairs = [(level(height), level(truth)) for height in heights] + [
        (height, truth) for height in heights[:2]
    ]
    return [float(np.corrcoef(ours.ravel(), true.ravel())[0, 1]) for ours, true in pairs]


def measured_set(source: Source) -> MeasuredSet:
    exemplar = load_exemplar(source, SIDES[0], False, ignore)
    return MeasuredSet.of(exemplar if "height" in source.files else replace(exemplar, estimated=("height",)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", type=Path, nargs="+", help="folders with one folder for each PBR set")
    parser.add_argument("--minutes", type=float, default=21, help="of CPU time in all; 0 only measures")
    parser.add_argument("--out", type=Path, default=ESTIMATOR, help="a checkpoint beside it is resumed")
    options = parser.parse_args()
    keep_freed_memory()
    folders = {
        path.name: path for parent in options.sets for path in sorted(parent.iterdir()) if path.is_dir()
    }
    if options.minutes:
        sets = [
            measured_set(find_sources([path])[0]) for name, path in folders.items() if name not in LEFT_OUT
        ]
        train_estimator(sets, options.out, options.minutes, options.out.with_suffix(".checkpoint"), print)
    network = ReliefNetwork("cpu", path=options.out)
    rows = {
        name: correlations(find_sources([folders[name]])[0], network) for name in LEFT_OUT if name in folders
    }
    for label, names in (("Walls and pavings", WALLS), ("All", LEFT_OUT)):
        rows[f"**{label}**"] = np.mean([rows[name] for name in names if name in rows], 0).tolist()
    print("| Left out | Colour map | Sunlit | Colour map, with bulges |\n|---|---|---|---|")
    for name, row in rows.items():
        cells = (f"{learnt:.2f} ({plain:.2f})" for learnt, plain in zip(row[::2], row[1::2], strict=True))
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
