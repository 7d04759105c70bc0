"""`python -m benchmarks.papers DATA JUDGE RAKE`: the papers' recipes beside the default, after equal times.

Run it again to go on where it stopped.
"""

from pathlib import Path

from PIL import Image

from core import BakeJob, bake
from core.train.job import TrainJob
from weights.retrain import exemplars_of, finish

from .judge import parser_for
from .quality import SEEDS, raked, row

MATERIAL, MINUTES, SIDE = "slates", 45, 512


def jobs_for(exemplar: Path, out: Path) -> list[TrainJob]:
    """None has a detail stage. Of the papers' depths, 4 is the one that takes thousands of steps on a CPU."""
    source = (exemplar,)
    return [
        TrainJob(source, out / "paper_sgan.safetensors", MINUTES, method="sgan", recipe="paper", depth=4),
        TrainJob(source, out / "paper_psgan.safetensors", MINUTES, method="psgan", recipe="paper", depth=4),
        TrainJob(source, out / "default.safetensors", MINUTES, detail=1),
    ]


def draw(exemplar: Path, models: list[Path], rake: Path, out: Path) -> None:
    """The exemplar and a bake of each model, side by side and lit from the side."""
    folders = [exemplar, *(out / model.stem for model in models)]
    for model, folder in zip(models, folders[1:], strict=True):
        bake(BakeJob(str(model), folder, (SIDE, SIDE), SEEDS[0], ("color", "normal")))
    sheet = Image.new("RGB", (len(folders) * (SIDE + 4) - 4, SIDE), "white")
    for number, folder in enumerate(folders):
        with Image.open(raked(rake, folder, out / "lit.png")) as lit:
            sheet.paste(lit.resize((SIDE, SIDE), Image.Resampling.LANCZOS), (number * (SIDE + 4), 0))
    sheet.save(out / "papers.jpg", quality=88)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("rake", type=Path, help="the script that lights a set from the side")
    parser.add_argument("--out", type=Path, default=Path("out/papers"), help="for the models and the picture")
    options = parser.parse_args()
    (exemplar,) = exemplars_of(MATERIAL, options.data)
    jobs = jobs_for(exemplar, options.out)
    for job in jobs:
        finish(job)
        print(row(str(job.out), "", exemplar, options.judge, options.rake, SEEDS), flush=True)
    draw(exemplar, [job.out for job in jobs], options.rake, options.out)


if __name__ == "__main__":
    main()
