"""`python -m benchmarks.drainage [ponds|time|memory]`: what draining a terrain gives, and what it costs."""

import argparse
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

from core import Terrain, TerrainJob, bake, load_model
from core.base.allocator import keep_freed_memory
from core.terrain.grid import Grid, steepness
from core.terrain.water.routing import route

from .memory import peak_mebibytes
from .timing import in_turns, machine, ratio

SEED = 7
PONDED = ("alpine", "volcanic", "desert", "mountains", "canyon")
STREAMED = ("mountains", "--drain", "--maps", "height", "--format", "tiff", "--backend", "numpy")
SIDES = (5120, 10240)


def ponded(name: str, drain: bool) -> float:
    """The share of the map that would stand under water deeper than the mean step between pixels."""
    terrain = Terrain(load_model(name), (2048, 2048), SEED, drain=drain, maps=["height"])
    heights = terrain.maps()["height"][..., 0]
    routes = route(Grid(heights.shape, heights.shape, (False, False), 0), heights, -np.inf, SEED)
    return float((routes.filled(heights) - heights > steepness(heights, 1).mean()).mean())


def ponds() -> None:
    print("| Model | Undrained at 2048 | Drained |\n|---|---|---|")
    for name in PONDED:
        print(f"| {name} | {ponded(name, False):.2%} | {ponded(name, True):.2%} |", flush=True)


def time() -> None:
    """Of the heights alone, since the wet maps solve the water with or without draining."""
    with tempfile.TemporaryDirectory() as out:
        job = partial(TerrainJob, "alpine", Path(out), (4096, 4096), SEED, ("height",))
        times = in_turns({str(drain): partial(bake, job(drain=drain)) for drain in (False, True)}, 2)
    print(
        f"{machine()}\nalpine at 4096 takes {median(times['True']):.1f} s drained: "
        f"{ratio(times['True'], times['False'])} times as long as without."
    )


def memory() -> None:
    small, large = (peak_mebibytes(["terrain", *STREAMED, "--size", str(side)]) for side in SIDES)
    print(f"{small:.0f} MiB at {SIDES[0]}, {large:.0f} MiB at {SIDES[1]}: {large / small:.2f} times.")


def main() -> None:
    parts = {part.__name__: part for part in (ponds, time, memory)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", default="time", choices=parts)
    keep_freed_memory()
    parts[parser.parse_args().part]()


if __name__ == "__main__":
    main()
