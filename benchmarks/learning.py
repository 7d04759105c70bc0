"""`python -m benchmarks.learning DATA JUDGE`: likeness during a default run, on photos left out of tuning."""

import shutil
import time
from pathlib import Path

from core import BakeJob, bake
from core.base.allocator import keep_freed_memory
from core.readers.exemplar.sources import find_sources
from core.train.job import TrainJob, Watcher
from core.train.start import train

from .judge import parser_for, scores

PHOTOS = (
    "materials/cobblestones",
    "materials/clay_roof_tiles",
    "materials/concrete",
    "materials/sand",
    "terrain/zion/zion_landsat8_rgb.png",
)
MINUTES = (0.5, 1, 2, 3, 5)


def likeness_over_time(photo: Path, judge: Path, folder: Path) -> list[float]:
    """Of the models that the run saved nearest to `MINUTES`."""
    job, began = TrainJob((photo,), folder / "model.safetensors"), time.monotonic()
    saved: dict[float, Path | str] = {}

    def keep(_: Path) -> None:
        saved[(time.monotonic() - began) / 60] = shutil.copy(job.out, folder / f"{len(saved)}.safetensors")

    train(job, Watcher(saved=keep))
    models = [saved[min((abs(when - minutes), when) for when in saved)[1]] for minutes in MINUTES]
    pictures = [bake(BakeJob(str(model), folder, seed=7, maps=("color",))).files["color"] for model in models]
    found = scores(judge, photo, pictures, "--exemplar-size", str(job.longer_side))
    return [score["likeness"] for score in found]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument(
        "photos", nargs="*", default=PHOTOS, help="in DATA; of a set, only the colour is used"
    )
    parser.add_argument("--out", type=Path, default=Path("out/learning"))
    options = parser.parse_args()
    keep_freed_memory()
    for path in map(Path, options.photos):
        photo = find_sources([options.data / path])[0].files["color"]
        row = likeness_over_time(photo, options.judge, options.out / path.stem)
        print(f"| {path.stem} | {' | '.join(f'{score:.0f}' for score in row)} |", flush=True)


if __name__ == "__main__":
    main()
