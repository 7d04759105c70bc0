"""`python -m benchmarks.sharpness DATA [NAME...]`: the maps' finest octaves against the scan's."""

import argparse
from pathlib import Path

import numpy as np

from core import Maps, Texture, list_models, load_model
from core.base.arrays import Array
from core.base.progress import ignore
from core.readers.exemplar.filters import frequencies, resize
from core.readers.exemplar.load import load_exemplar
from core.readers.exemplar.sources import find_sources
from weights.retrain import exemplars_of

SEED = 7


def octaves(picture: Array) -> Array:
    """The amplitude in each of the three finest octaves, the finest last."""
    power = (np.abs(np.fft.rfft2(picture[..., :2], axes=(0, 1))) ** 2).sum(2)
    radius = np.hypot(*frequencies(picture.shape))
    return np.sqrt([power[(radius > top / 2) & (radius <= top)].sum() for top in (1 / 8, 1 / 4, 1 / 2)])


def alignment(maps: Maps, name: str) -> float:
    """The correlation of a map's finest detail with that of the brightness."""

    def finest(values: Array) -> Array:
        fine = np.hypot(*frequencies(values.shape)) > 1 / 4
        return np.fft.irfft2(np.fft.rfft2(values.mean(2)) * fine).ravel()

    return float(np.corrcoef(finest(maps["color"]), finest(maps[name]))[0, 1])


def row(name: str, data: Path) -> str:
    model = load_model(name)
    base, detail = model.info.exemplar_size, model.info.detail
    side = base * detail
    scan = load_exemplar(find_sources(exemplars_of(model.name, data))[0], side, False, ignore).maps
    ours = Texture(model, (side, side), SEED, detail=detail).maps()
    enlarged = resize(Texture(model, (base, base), SEED, maps=["normal"]).maps()["normal"], side, side)
    cells = [model.name]
    cells += [
        ", ".join(f"{share:.2f}" for share in octaves(normals) / octaves(scan["normal"]))
        for normals in (enlarged, ours["normal"])
    ]
    cells += [f"{alignment(ours, key):.2f} ({alignment(scan, key):.2f})" for key in ("height", "roughness")]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that weights/recipes.toml names files in")
    parser.add_argument("names", nargs="*", default=list(list_models()))
    options = parser.parse_args()
    for name in options.names:
        if (info := load_model(name).info).stages and not info.looks:
            print(row(name, options.data), flush=True)


if __name__ == "__main__":
    main()
