"""`python -m benchmarks.quality DATA JUDGE`: the shipped materials' scores, as a table."""

import tempfile
from pathlib import Path

from core import BakeJob, Blend, bake, list_models, load_model
from core.model.library import editions
from core.readers.exemplar.sources import find_sources
from weights.retrain import RECIPES, exemplars_of

from .judge import parser_for, scores

LEAST_SIDE, SEED = 1024, 7


def row(name: str, look: str, exemplar: Path, judge: Path) -> str:
    """At the model's best detail, against the exemplar at that scale."""
    model = load_model(name)
    info, blend = model.info, Blend((look,) if look else ())
    scale = info.exemplar_size * info.detail
    size = (max(scale, LEAST_SIDE),) * 2
    with tempfile.TemporaryDirectory() as out:
        job = BakeJob(name, Path(out), size, SEED, ("color",), blend=blend, detail=info.detail)
        colour = find_sources([exemplar])[0].files["color"]
        (score,) = scores(judge, colour, [bake(job).files["color"]], "--exemplar-size", str(scale))
    cells = [f"{model.name}: {look}" if look else model.name, f"{info.exemplar_size} x {info.detail}"]
    cells += [f"{score[key]:.0f}" for key in ("likeness", "real")]
    cells += [f"{score[key]:.2f}" for key in ("copied", "seam")]
    cells.append(f"{score['courses']:.2f}" if info.courses else "")
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("names", nargs="*", default=[names[-1] for names in editions(list_models()).values()])
    options = parser.parse_args()
    for name in options.names:
        model = load_model(name)
        if not model.info.tiles and RECIPES[model.name].get("exemplars") != ["derived"]:
            looks = [look.name for look in model.info.looks] or [""]
            for look, exemplar in zip(looks, exemplars_of(model.name, options.data), strict=True):
                print(row(name, look, exemplar, options.judge), flush=True)


if __name__ == "__main__":
    main()
