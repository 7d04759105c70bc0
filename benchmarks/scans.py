"""`python -m benchmarks.scans`: scans and `maps` beside a bake of pebbles, and a scan's bake beside G'MIC."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

from core import BakeJob, ScanJob, bake, make_scan
from core.base.allocator import keep_freed_memory
from core.readers.exemplar.sources import find_sources

from .timing import in_turns, machine, ratio, seconds

SIDE = 4096
REFERENCE = "pebbles at 2048 on NumPy"
_COMMAND = (sys.executable, "-m", "core")
_WITHOUT_ONNX = (
    sys.executable,
    "-c",
    "import runpy, sys; sys.modules['onnxruntime'] = None; runpy.run_module('core', run_name='__main__')",
)


def exemplar(folder: Path, side: int) -> Path:
    """A PBR set of our own, since no scan is shipped."""
    bake(BakeJob("pebbles", folder / str(side), (side, side), device="cpu"))
    return folder / str(side)


def report_maps(folder: Path, rounds: int) -> None:
    """Whole commands, by CPU time and peak memory, which other work on the machine hardly changes."""
    out = ("--out", str(folder / "maps"))
    commands: dict[str, tuple[str, ...]] = {
        REFERENCE: (*_COMMAND, "bake", "pebbles", "--size", "2048", "--backend", "numpy", *out)
    }
    for side in (512, 2048, SIDE):
        job = BakeJob(
            "pebbles", folder / f"photo{side}", (side, side), maps=("color",), wrap="none", device="cpu"
        )
        photo = ("maps", str(bake(job).files["color"]), "--device", "cpu", *out)
        commands[f"maps at {side}, onnxruntime"] = (*_COMMAND, *photo)
        if side == 2048:
            commands[f"maps at {side}, NumPy"] = (*_WITHOUT_ONNX, *photo)
    runs = [{label: _usage(command) for label, command in commands.items()} for _ in range(rounds)]
    times = {label: [run[label][0] for run in runs] for label in commands}
    print(f"| Command | CPU seconds | times {REFERENCE} | MB at most |\n|---|---|---|---|")
    for label, took in times.items():
        print(f"| {label} | {median(took):.1f} | {ratio(took, times[REFERENCE])} | {runs[0][label][1]:.0f} |")


def _usage(command: tuple[str, ...]) -> tuple[float, float]:
    """CPU seconds and peak megabytes, on Linux. A child's peak is never less than this process's own."""
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def report_making(sets: dict[str, Path], folder: Path, rounds: int) -> None:
    cases = {
        REFERENCE: partial(bake, BakeJob("pebbles", folder / "reference", (2048, 2048), backend="numpy"))
    }
    scans = {
        label: partial(make_scan, ScanJob((path,), folder / f"{label}.safetensors"))
        for label, path in sets.items()
    }
    times = in_turns({**cases, **scans}, rounds)
    print(f"| Making a scan of | seconds | times {REFERENCE} |\n|---|---|---|")
    for label in sets:
        print(f"| {label} | {median(times[label]):.1f} | {ratio(times[label], times[REFERENCE])} |")


def report_baking(sets: dict[str, Path], folder: Path, slow: bool) -> None:
    times = {
        label: seconds(
            partial(bake, BakeJob(str(folder / f"{label}.safetensors"), folder / "out", (SIDE, SIDE)))
        )
        for label in sets
    }
    theirs = None
    if slow and shutil.which("gmic"):
        colour = find_sources([*sets.values()])[0].files["color"]
        command = f"syntexturize_matchpatch {SIDE},{SIDE} output".split()
        theirs = seconds(
            partial(
                subprocess.run,
                ["gmic", colour, *command, folder / "gmic.bmp"],
                check=True,
                capture_output=True,
            )
        )
        times[f"G'MIC patch synthesis, colour alone, from {next(iter(sets))}"] = theirs
    print(f"\n| All maps at {SIDE} as PNGs, one run | seconds | times as fast as G'MIC |\n|---|---|---|")
    for label, took in times.items():
        print(f"| {label} | {took:.1f} | {f'{theirs / took:.1f}' if theirs else ''} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="+", type=Path, help="in place of bakes of pebbles at 1024 and 4096")
    parser.add_argument("--rounds", type=int, default=2)
    parser.add_argument("--quick", action="store_true", help="leave out G'MIC, which takes a minute or more")
    parser.add_argument("--maps", action="store_true", help="measure the command `maps` in place of scans")
    options = parser.parse_args()
    keep_freed_memory()  # as our commands do
    print(machine(), end="\n\n")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if options.maps:
            report_maps(folder, options.rounds)
            return
        sets = {path.name: path for path in options.sets or ()} or {
            f"a {side // 1024}K set": exemplar(folder, side) for side in (1024, SIDE)
        }
        report_making(sets, folder, options.rounds)
        report_baking(sets, folder, not options.quick)


if __name__ == "__main__":
    main()
