"""`export`: a network for another runtime."""

from pathlib import Path

from ...base.errors import TexganError
from ...base.files import reading, safe_name
from ...export.onnx.network import export_onnx
from ...export.onnx.seeded import export_seeded
from ...jobs.job import parse_size
from ...model.library import find_model, load_model
from ..console import say
from .shared import Commands


def add_to(commands: Commands) -> None:
    export = commands.add_parser("export", help="write a material's network for another runtime")
    export.add_argument("model", help="a model's name or file")
    export.add_argument("--onnx", action="store_true", required=True, help="as ONNX")
    export.add_argument(
        "--out", type=Path, default=Path("out"), help="a folder, or a file.onnx (default: out)"
    )
    export.add_argument("--detail", type=int, default=1, metavar="1|2|4", help="as for bake (default: 1)")
    add = export.add_argument_group("a graph that needs only a seed and a window").add_argument
    add("--seeded", action="store_true", help="make the noise and the waves inside the graph")
    add("--size", type=parse_size, help="the pixels after which the plane repeats (default: never)")
    add("--look", default="", help="of a model with several, as for bake (default: the first)")
    add("--traits", action="store_true", help="also take a map for each of the model's traits")
    export.set_defaults(run=_export)


def _export(
    model: str,
    onnx: bool,
    out: Path,
    detail: int,
    seeded: bool,
    size: tuple[int, int] | None,
    look: str,
    traits: bool,
) -> int:
    if not seeded and (size or look or traits):
        raise TexganError("--size, --look and --traits are for the seeded graph. Add --seeded.")
    loaded = load_model(model)
    path = (out if out.suffix.lower() == ".onnx" else out / f"{safe_name(loaded.name)}.onnx").expanduser()
    with reading([find_model(model)]):
        if seeded:
            export_seeded(loaded, path, detail, size, look, traits)
        else:
            export_onnx(loaded, path, detail)
    if not seeded:
        say("This graph is fed its latent field. With --seeded, it takes only a seed and a window.")
    print(path)
    return 0
