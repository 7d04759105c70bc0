"""`python -m core`."""

from collections.abc import Sequence

from .. import __version__
from .commands import bake, batch, doctor, export, maps, models, scan, terrain
from .console import Parser, run_command


def main(arguments: Sequence[str] | None = None) -> int:
    def command() -> int:
        options = vars(build_parser().parse_args(arguments))
        return int(options.pop("run")(**options))

    return run_command(command)


def build_parser() -> Parser:
    parser = Parser(prog="texgan", description="Seamless PBR materials and terrains of any size.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in (models, bake, scan, maps, terrain, export, batch, doctor):
        command.add_to(commands)
    return parser
