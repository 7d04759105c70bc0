"""`export`: a network for another runtime."""

from pathlib import Path

from ...base.errors import TexganError
from ...base.files import safe_name
from ...decoder.onnx_export import export_onnx
from ...model.library import load_model
from .shared import Commands


def add_to(commands: Commands) -> None:
    export = commands.add_parser("export", help="write a material's network for another runtime")
    export.add_argument("model", help="a model's name or file")
    export.add_argument("--onnx", action="store_true", required=True, help="as ONNX")
    export.add_argument(
        "--out", type=Path, default=Path("out"), help="a folder, or a file.onnx (default: out)"
    )
    export.add_argument("--detail", type=int, default=1, metavar="1|2|4", help="as for bake (default: 1)")
    export.set_defaults(run=_export)


def _export(model: str, onnx: bool, out: Path, detail: int) -> int:
    loaded = load_model(model)
    if loaded.info.scan:
        raise TexganError(
            f"The model {loaded.name!r} is a scan: it has pieces of a picture, and no network to export. "
            "Bake it, or train a generator on the picture."
        )
    path = out if out.suffix.lower() == ".onnx" else out / f"{safe_name(loaded.name)}.onnx"
    export_onnx(loaded, path.expanduser(), detail)
    print(path)
    return 0
