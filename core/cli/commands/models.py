"""`models`: the list of models."""

import json

from ...base.errors import TexganError
from ...model.file import read_info
from ...model.library import list_models
from ..console import say
from .shared import Commands


def add_to(commands: Commands) -> None:
    models = commands.add_parser("models", help="list the models")
    models.add_argument("--json", action="store_true", dest="as_json", help="for programs")
    models.set_defaults(run=_models)


def _models(as_json: bool) -> int:
    rows = []
    for name, path in list_models().items():
        try:
            info = read_info(path)
        except TexganError as error:
            say(f"warning: {error}")
            continue
        looks = [look.name for look in info.looks]
        traits = [trait.name for trait in info.traits]
        rows.append(
            {"name": name, "method": info.method, "maps": info.maps, "exemplar_size": info.exemplar_size}
            | {"looks": looks, "estimated": info.estimated, "metres": info.metres, "credit": info.credit}
            | {"detail": info.detail, "traits": traits, "category": info.category, "grain": info.grain}
        )
        if not as_json:
            lists = {"": info.maps, "looks: ": looks, "traits: ": traits}
            contents = "; ".join(label + ", ".join(names) for label, names in lists.items() if names)
            print(f"{name:<18}{info.method:<8}{info.exemplar_size:>5} px  detail {info.detail}  {contents}")
    if as_json:
        print(json.dumps(rows, indent=2))
    return 0
