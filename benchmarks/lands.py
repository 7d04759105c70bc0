"""`python -m benchmarks.lands slopes|likeness|place|time|memory|strokes`: alpine_2, hills, island, mesas.

Times are CPU seconds, which hold on a busy machine. `likeness` needs --data and --judge, and `place` --data.
"""

import argparse
import tempfile
import time as clock
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from core import Stroke, Terrain, TerrainJob, bake, load_model
from core.base.allocator import keep_freed_memory
from core.base.arrays import Array
from core.base.grids import shrunk
from core.terrain.grid import steepness
from core.terrain.places import read_place

from .memory import peak_mebibytes

GUIDES = Path(__file__).parents[1] / "examples" / "guides"
PIXEL = 20  # metres, as in the heights of the Pyrenees
PYRENEES = "terrain/pyrenees/aiguestortes_20m.png"
PLACES = ("terrain/ozarks/srtm_lake_ozarks_30m_composite.tif", "terrain/white_mountains/N44W072.hgt")


def heights_of(name: str, size: tuple[int, int], seed: int, **options: Any) -> Array:
    terrain = Terrain(load_model(name), size, seed, maps=["height"], **options)
    low, high = terrain.heights
    return low + (high - low) * terrain.maps()["height"][..., 0]


def cpu_seconds(work: Callable[[], object]) -> float:
    start = clock.process_time()
    work()
    return clock.process_time() - start


def slopes(_: argparse.Namespace) -> None:
    print("| Land | Width | Seed | Median slope | Under 10 degrees | Under 15 |\n|---|---|---|---|---|---|")
    for name, metres in (("alpine_2", 5120), ("alpine_2", 20_480), ("island", 3080)):
        for seed in (1, 2, 3):
            heights = heights_of(name, (metres // PIXEL,) * 2, seed, metres=metres)
            degrees = np.degrees(np.arctan(steepness(heights, PIXEL)))[(heights > 0) | (name != "island")]
            shares = f"{(degrees < 10).mean():.0%} | {(degrees < 15).mean():.0%}"
            print(f"| {name} | {metres} | {seed} | {np.median(degrees):.1f} | {shares} |", flush=True)


def likeness(options: argparse.Namespace) -> None:
    from .land import judged

    names = ("ridge", "valley", "gorge")
    lands = [
        heights_of("alpine_2", (1024, 1024), 7, metres=1024 * PIXEL, guide=GUIDES / f"{n}.png") for n in names
    ]
    pictures = [((heights - heights.min()) / np.ptp(heights))[..., None] for heights in lands]
    print(dict(zip(names, judged(options.judge, options.data / PYRENEES, pictures, "--height"), strict=True)))


def place(options: argparse.Namespace) -> None:
    for path in (options.data / name for name in PLACES):
        real = read_place(path)
        assert real is not None
        (rows, columns), (low, high) = real.values.shape, real.heights
        ours = shrunk(heights_of("hills", (2 * columns, 2 * rows), 1, guide=path, follow=1), 2)
        print(
            f"{path.name}: {np.sqrt(np.mean((ours - low - (high - low) * real.values) ** 2)):.2f} m RMS",
            flush=True,
        )


def time(options: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as out:
        jobs = [TerrainJob(name, Path(out), (4096, 4096), 7) for name in ("alpine", *options.lands)]
        old, *new = (cpu_seconds(partial(bake, job)) for job in jobs)
    for name, seconds in zip(options.lands, new, strict=True):
        print(f"{name} at 4096 takes {seconds:.1f} s, {seconds / old:.2f} times alpine's.")


def memory(options: argparse.Namespace) -> None:
    """Ten times the pixels and ten times the land."""
    command = ["terrain", options.lands[0], "--maps", "height,water", "--format", "tiff"]
    small, large = (
        peak_mebibytes([*command, "--size", str(side), "--metres", str(4 * side)]) for side in (1280, 4048)
    )
    print(f"{small:.0f} MiB, and {large:.0f} MiB at ten times the area: {large / small:.2f} times.")


def strokes(options: argparse.Namespace) -> None:
    def sculpt(terrain: Terrain) -> None:
        drawn = []
        for number in range(30):
            x, y = 0.15 + number * 0.301 % 0.7, 0.15 + number * 0.19 % 0.7
            drawn.append(Stroke("raise", ((x, y), (x + 0.03, y)), 0.016))
            list(terrain.each(terrain.editor.draft_strokes(drawn)))

    for name in ("alpine", *options.lands):
        terrain = Terrain(load_model(name), (1024, 1024))
        terrain.maps()
        print(f"{name}: {cpu_seconds(partial(sculpt, terrain)) / 30 * 1000:.1f} ms a stroke")


def main() -> None:
    parts = {part.__name__: part for part in (slopes, likeness, place, time, memory, strokes)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("lands", nargs="*", default=["alpine_2"])
    parser.add_argument("--data", type=Path, help="the folder that weights/recipes.toml names files in")
    parser.add_argument("--judge", type=Path, help="the scoring script that docs/scores.md describes")
    options = parser.parse_args()
    keep_freed_memory()
    parts[options.part](options)


if __name__ == "__main__":
    main()
