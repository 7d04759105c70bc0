"""`python -m benchmarks.land DATA JUDGE`: the terrain models' scores, beside fractal noise's."""

import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from core import Terrain, load_model
from core.base.arrays import Array
from core.export.writers.png import save_png
from core.model.model import TILE_CELLS
from core.readers.exemplar.filters import blur, frequencies, resize
from weights.render import GUIDES

from .judge import in_short, parser_for, scores

SIDE, SEED = 2048, 7
EXAMPLES = Path(__file__).parents[1] / "examples"
REAL = {
    "mountains": "terrain/white_mountains/N44W072_height_m.png",
    "canyon": "terrain/grand_canyon/N36W113_south_height_m.png",
    "alpine": "terrain/pyrenees/aiguestortes_20m.png",
}
AERIAL = {
    "canyonlands": "terrain/aerial/canyonlands.jpg",
    "savanna": "terrain/aerial/camp_roberts.jpg",
}


def following(picture: Array, guide: Array) -> float:
    """The correlation of the guide's brightness with the picture's, shrunk to its size."""
    shrunk = resize(picture, len(guide), guide.shape[1], Image.Resampling.BOX)
    return float(np.corrcoef(shrunk.mean(2).ravel(), guide.mean(2).ravel())[0, 1])


def grid_strength(picture: Array, pitch: int) -> float:
    """How far the steps between rows or columns, averaged by their place in a tile, stray from their mean."""
    strays = []
    for axis in (0, 1):
        steps = np.abs(np.diff(picture, axis=axis)).mean((1 - axis, 2))
        by_place = steps[: len(steps) // pitch * pitch].reshape(-1, pitch).mean(0)
        strays.append(np.abs(by_place / by_place.mean() - 1).max())
    return float(max(strays))


def fractal_like(heights: Array, smoothing: float) -> Array:
    """The same large forms, under as much Brownian noise as `heights` has detail."""
    smooth, frequency = blur(heights, smoothing, wrap=False), np.hypot(*frequencies(heights.shape))
    white = np.fft.rfft2(np.random.default_rng(SEED).standard_normal(heights.shape[:2]))
    noise = np.fft.irfft2(white / (frequency**2 + 1 / 256**2))[..., None]
    detail = noise - blur(noise, smoothing, wrap=True)
    return smooth + detail * ((heights - smooth).std() / detail.std())


def judged(judge: Path, real: Path, pictures: list[Array], *flags: str) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{number}.png") for number in range(len(pictures))]
        for path, values in zip(paths, pictures, strict=True):
            save_png(path, values, 16 if "--height" in flags else 8)
        return [in_short(score) for score in scores(judge, real, paths, *flags)]


def relief(heights: Array) -> Array:
    slope = sum(np.gradient(heights, axis=axis) for axis in (0, 1))
    return 0.55 + 0.2 * slope / np.std(slope)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("models", nargs="*", default=list(GUIDES), help="names, or files named like them")
    parser.add_argument("--pictures", type=Path, default=Path("out/land"), help="ours beside the noise")
    parser.add_argument("--seed", type=int, default=SEED)
    options = parser.parse_args()
    print("| Model | Guide | Follows | Grid | Likeness (copied) | Fractal noise |\n|---|---|---|---|---|---|")
    for model in map(load_model, options.models):
        assert model.info.tiles is not None
        path = EXAMPLES / "guides" / f"{GUIDES[model.name]}.png"
        metres = SIDE * model.info.metres / model.info.exemplar_size  # at the data's own pixels
        maps = Terrain(
            model, (SIDE, SIDE), options.seed, guide=path, metres=metres, maps=model.info.maps
        ).maps()
        guide, shown = np.asarray(Image.open(path).convert("RGB")) / 255, maps[model.info.maps[0]]
        grid = max(grid_strength(values, TILE_CELLS * model.info.network.stride) for values in maps.values())
        cells, follows = ["", ""], following(shown, guide)
        if model.name in REAL:
            noise = fractal_like(shown, 2 * model.info.tiles.smoothing)
            cells = judged(options.judge, options.data / REAL[model.name], [shown, noise], "--height")
            shown = np.hstack([relief(shown), relief(noise)])
        elif model.name in AERIAL:
            flags = ("--exemplar-size", str(model.info.exemplar_size))
            cells[:1] = judged(options.judge, options.data / AERIAL[model.name], [shown], *flags)
        save_png(options.pictures / f"{model.name}.png", shown)
        print(
            f"| {model.name} | {path.stem} | {follows:.2f} | {grid:.1%} | {' | '.join(cells)} |", flush=True
        )


if __name__ == "__main__":
    main()
