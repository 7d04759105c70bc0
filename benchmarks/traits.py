"""`python -m benchmarks.traits`: how closely materials follow a trait's map, and what steering costs."""

import argparse
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

from core import BakeJob, Model, ScanJob, Texture, bake, load_model, make_scan
from core.base.allocator import keep_freed_memory
from core.base.arrays import Array
from core.base.grids import enlarged, shrunk, smoothed
from core.export.writers.png import save_png

from .timing import machine, ratio

SIDE = 1024
BLOCK = 32
FOLLOWERS = ("rust_2", "rock_slabs", "mossy_stones", "rocky_ground", "old_bricks")


def clouds(seed: int) -> Array:
    """A seamless map in -1..1, whose forms are about a quarter of it wide."""
    values = smoothed(np.random.default_rng(seed).standard_normal((128, 128)), 8, wrap=True)
    return ((values - values.mean()) / values.std()).clip(-1, 1)


def following(model: Model, seed: int, contrast: float = 1.0) -> float:
    """The correlation of a map with the result's first principal colour, both averaged over blocks."""
    wanted = contrast * clouds(seed)
    traits = {model.info.traits[0].name: wanted}
    colour = Texture(model, (SIDE, SIDE), seed, maps=["color"], traits=traits).maps()["color"]
    blocks = shrunk(colour.transpose(2, 0, 1), BLOCK).reshape(3, -1)
    shown = np.linalg.eigh(np.cov(blocks))[1][:, -1] @ blocks
    return float(
        abs(np.corrcoef(shown, shrunk(enlarged(wanted, SIDE, SIDE, wrap=True), BLOCK).ravel())[0, 1])
    )


def costs(name: str, folder: Path, rounds: int) -> list[str]:
    """Bakes to files, in turns, by CPU time: with one map, and with a map for each trait and `vary`."""
    picture = folder / "map.png"
    save_png(picture, enlarged(clouds(0), 512, 512, wrap=True)[..., None].repeat(3, 2) / 2 + 0.5)
    names = [trait.name for trait in load_model(name).info.traits]
    cases: list[dict[str, Any]] = [
        {},
        {"traits": {names[0]: picture}},
        {"traits": dict.fromkeys(names, picture), "vary": 0.5},
    ]

    def seconds(options: dict[str, Any]) -> float:
        start = time.process_time()
        bake(BakeJob(name, folder / "out", (SIDE, SIDE), device="cpu", **options))
        return time.process_time() - start

    table = [[seconds(options) for options in cases] for _ in range(rounds + 1)][1:]
    plain, *steered = np.transpose(table).tolist()
    return [ratio(times, plain) for times in steered]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", type=Path, help="photos or PBR sets to scan, and measure too")
    parser.add_argument("--maps", type=int, default=3)
    parser.add_argument("--rounds", type=int, default=9)
    options = parser.parse_args()
    keep_freed_memory()
    print(machine())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        scans = [folder / f"scan of {path.stem}.safetensors" for path in options.sets]
        for path, scan in zip(options.sets, scans, strict=True):
            make_scan(ScanJob((path,), scan))
        print("| Model | Trait | Maps from -1 to 1 | From -0.5 to 0.5 |\n|---|---|---|---|")
        for model in map(load_model, [*FOLLOWERS, *map(str, scans)]):
            cells = [model.name, model.info.traits[0].name]
            for contrast in (1, 0.5):
                found = [following(model, 100 + number, contrast) for number in range(options.maps)]
                cells.append(f"{np.mean(found):.2f} ({min(found):.2f} to {max(found):.2f})")
            print(f"| {' | '.join(cells)} |")
        print("\n| Model | One map | Every trait, and vary |\n|---|---|---|")
        for timed in ["rust_2", "old_bricks", *map(str, scans[:1])]:
            print(f"| {Path(timed).stem} | {' | '.join(costs(timed, folder, options.rounds))} |")


if __name__ == "__main__":
    main()
