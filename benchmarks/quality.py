"""`python -m benchmarks.quality DATA JUDGE RAKE`: the shipped materials' scores, unlit and lit."""

import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import mean

import numpy as np

from core import BakeJob, Blend, bake, list_models, load_model
from core.base.progress import ignore
from core.export.writers.png import save_png
from core.model.library import editions
from core.readers.exemplar.load import load_exemplar
from core.readers.exemplar.sources import find_sources
from weights.retrain import RECIPES, exemplars_of

from .judge import parser_for, scores

LEAST_SIDE = 1024
SEEDS = (1, 2, 3)  # training passes are chosen on seed 7


def raked(rake: Path, folder: Path, picture: Path) -> Path:
    """The set in `folder`, lit from the side."""
    subprocess.run([sys.executable, rake, folder, picture], check=True)
    return picture


def with_normals(exemplar: Path, side: int, scratch: Path) -> Path:
    """The exemplar's folder, or one with the normals of its height map if it has none of its own."""
    source = find_sources([exemplar])[0]
    if "normal" in source.files:
        return exemplar
    maps = load_exemplar(source, side, False, ignore).maps
    folder = scratch / "exemplar"
    save_png(folder / "color.png", maps["color"])
    tilt = maps["normal"]  # the rake works out the third channel itself
    save_png(folder / "normal_gl.png", np.dstack([tilt, np.ones_like(tilt[..., 0])]))
    return folder


def row(name: str, look: str, exemplar: Path, judge: Path, rake: Path, seeds: Sequence[int]) -> str:
    """For a model's name or file: at its best detail, against the exemplar at that scale."""
    model = load_model(name)
    info = model.info
    blend = Blend((look,) if look else ())
    scale = info.exemplar_size * info.detail
    size = (max(scale, LEAST_SIDE),) * 2
    flags = ("--exemplar-size", str(scale))
    with tempfile.TemporaryDirectory() as scratch:
        colours, lit = [], []
        for seed in seeds:
            out = Path(scratch, str(seed))
            job = BakeJob(name, out, size, seed, ("color", "normal"), blend=blend, detail=info.detail)
            colours.append(bake(job).files["color"])
            lit.append(raked(rake, out, out.with_suffix(".png")))
        plain = scores(judge, find_sources([exemplar])[0].files["color"], colours, *flags)
        real = raked(rake, with_normals(exemplar, scale, Path(scratch)), Path(scratch, "exemplar.png"))
        shaded = scores(judge, real, lit, *flags)
    cells = [f"{model.name}: {look}" if look else model.name, f"{info.exemplar_size} x {info.detail}"]
    cells += [f"{mean(score['likeness'] for score in found):.0f}" for found in (plain, shaded)]
    cells += [f"{max(score[key] for score in plain):.2f}" for key in ("copied", "seam")]
    cells.append(f"{min(score['courses'] for score in plain):.2f}" if info.courses else "")
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("rake", type=Path, help="the script that lights a set from the side")
    parser.add_argument("names", nargs="*", default=[names[-1] for names in editions(list_models()).values()])
    parser.add_argument("--seeds", type=int, nargs="+", default=SEEDS)
    options = parser.parse_args()
    for model in map(load_model, options.names):
        if not model.info.tiles and RECIPES[model.name].get("exemplars") != ["derived"]:
            looks = [look.name for look in model.info.looks] or [""]
            for look, exemplar in zip(looks, exemplars_of(model.name, options.data), strict=True):
                print(row(model.name, look, exemplar, options.judge, options.rake, options.seeds), flush=True)


if __name__ == "__main__":
    main()
