"""`python -m benchmarks.terrain`: what matching and refinement add to decoding, and what a stroke costs."""

import argparse
from collections import deque
from functools import partial
from itertools import count
from pathlib import Path
from statistics import median

from core import Model, Stroke, Terrain, TerrainJob, Window, load_model
from core.base.allocator import keep_freed_memory
from core.base.progress import ignore
from core.inference.field.latent import Latent, Latents
from core.jobs.editing import Editing
from core.terrain.sources.tiles import PlainTiles
from core.terrain.strokes import Tool

from .timing import Work, in_turns, machine, ratio

GUIDE = Path(__file__).parents[1] / "examples" / "guides" / "ridge.png"
SIDES = (2048, 4096, 8192)
RADIUS, LENGTH = 32, 64  # of a stroke, in pixels
ON_A_LEVEL: dict[str, tuple[Tool, bool]] = {
    "a sculpting stroke": ("raise", True),
    "a latent stroke, under the brush": ("cluster", False),
    "the same, everywhere": ("cluster", True),
}


class Remembered:
    """A field that is computed only once, in the round that warms up."""

    def __init__(self, field: Latents) -> None:
        self._field = field
        self._known: dict[tuple[int, Window], Latent] = {}

    def latent(self, index: int, cells: Window) -> Latent:
        if (index, cells) not in self._known:
            self._known[index, cells] = self._field.latent(index, cells)
        return self._known[index, cells]


def new_terrain(model: Model, side: int) -> Terrain:
    return Terrain(model, (side, side), guide=GUIDE, device="cpu")


def make_all(terrain: Terrain) -> None:
    deque(terrain.each(terrain.tile.chunks(terrain.chunk, terrain.chunk)), 0)


def whole_job(model: Model, side: int) -> None:
    make_all(new_terrain(model, side))


def decoding_alone(model: Model, side: int) -> Work:
    terrain = new_terrain(model, side)
    source = terrain.editor.source
    assert isinstance(source, PlainTiles)
    source.field = Remembered(source.field)  # type: ignore[assignment]
    return partial(make_all, terrain)


def ten_strokes(model: Model, side: int) -> Work:
    """Each at a new place of a part that is on show, with the maps of all that it changes."""
    terrain, strokes, numbers = new_terrain(model, side), [], count()
    terrain.maps(Window(0, 0, 2048, 2048))

    def paint() -> None:
        for _ in range(10):
            number = next(numbers)
            x, y = 300 + number * 617 % 1400, 300 + number * 389 % 1400
            points = ((x / side, y / side), ((x + LENGTH) / side, y / side))
            strokes.append(Stroke("cluster", points, RADIUS / side, number % 10))
            deque(terrain.each(terrain.set_strokes(strokes)), 0)

    return paint


def level_strokes(tool: Tool, whole: bool) -> Work:
    """Ten on a default `alpine`, as the add-on sends them: until the brush's patch shows, or all have."""
    job = TerrainJob("alpine", Path(), guide=GUIDE, device="cpu")
    editing, strokes = Editing(job, 1024, True, ignore), list[Stroke]()

    def paint() -> None:
        for number in range(len(strokes), len(strokes) + 10):
            x, y = 0.15 + number * 0.301 % 0.7, 0.15 + number * 0.19 % 0.7
            strokes.append(Stroke(tool, ((x, y), (x + 0.03, y)), 0.016, number % 10))
            editing.change(strokes, GUIDE)
            while editing.next_patch() and whole and editing.progress < 1:
                pass

    return paint


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", default="mountains")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    keep_freed_memory()
    model = load_model(options.model)
    cases: dict[str, Work] = {str(side): partial(whole_job, model, side) for side in SIDES}
    cases |= {"decoding": decoding_alone(model, 8192)}
    cases |= {f"strokes {side}": ten_strokes(model, side) for side in (2048, 8192)}
    cases |= {label: level_strokes(*how) for label, how in ON_A_LEVEL.items()}
    times = in_turns(cases, options.rounds)
    rows = [("the whole job at 8192", "8192", "its decoding alone", "decoding", 1.0)]
    rows += [
        (f"the whole job at {s}", str(s), "that at 2048, per pixel", "2048", (2048 / s) ** 2)
        for s in SIDES[1:]
    ]
    print(f"{machine()}\n\n| | seconds | against | ratio (least to most) |\n|---|---|---|---|")
    for label, ours, against, theirs, factor in rows:
        print(
            f"| {label} | {median(times[ours]):.1f} | {against} "
            f"| {ratio(times[ours], times[theirs], factor)} |"
        )
    small, large = times["strokes 2048"], times["strokes 8192"]
    print(f"| a stroke at 8192 | {median(large) / 10:.3f} | one at 2048 | {ratio(large, small)} |")
    print(f"| the job at 2048 | {median(times['2048']):.1f} | a stroke | {ratio(times['2048'], small, 10)} |")
    for label in ON_A_LEVEL:
        took = times[label]
        print(f"| `alpine`: {label} | {median(took) / 10:.3f} | a stroke at 2048 | {ratio(took, small)} |")


if __name__ == "__main__":
    main()
