"""`doctor`: the devices, and whether they compute rightly."""

from ..doctor import examine
from .shared import Commands


def add_to(commands: Commands) -> None:
    doctor = commands.add_parser("doctor", help="time each device, and check the chosen one against NumPy")
    doctor.add_argument(
        "--device", default="auto", help="cpu, webgpu, mps, cuda or cuda:N (default: the best)"
    )
    doctor.set_defaults(run=_doctor)


def _doctor(device: str) -> int:
    found = examine(device)
    print(*found.lines, sep="\n")
    return 0 if found.healthy else 1
