"""`python -m benchmarks.scatter [LAND ...]`: what `--scatter` adds to a job's time, and its peak memory."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

LANDS = ("island", "hills", "alpine_2")
WINDOWS = ("1024x1024", "5120x2048")  # of a land that wraps, so the second is ten times its tile


def run(*arguments: str) -> tuple[float, float, int]:
    """A terrain job's CPU seconds, its peak memory in MiB (on Linux), and its number of points."""
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "core", "terrain", *arguments, "--out", out]
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
        if status:
            sys.exit("The bake failed.")
        points = sum(table.read_bytes().count(b"\n") - 1 for table in Path(out).glob("*_Scatter.csv"))
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, points


def time_added(land: str, size: str, rounds: int) -> str:
    """Single runs differ by tens of points, so the two jobs take turns."""
    shares = []
    for _round in range(rounds):
        plain, _, _ = run(land, "--size", size)
        planted, _, points = run(land, "--size", size, "--scatter")
        shares.append(planted / plain - 1)
    return f"{land}: {points} points add {median(shares):.0%} ({min(shares):.0%} to {max(shares):.0%})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lands", nargs="*", default=LANDS)
    parser.add_argument("--size", default="1024")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--memory", action="store_true", help="compare ten times the area instead")
    options = parser.parse_args()
    for land in options.lands:
        if options.memory:
            for window in WINDOWS:
                job = (land, "--wrap", "xy", "--window", window)
                (_, plain, _), (_, peak, points) = run(*job), run(*job, "--scatter")
                print(f"{land}, window {window}: {plain:.0f} MiB, and {peak:.0f} MiB with {points} points")
        else:
            print(time_added(land, options.size, options.rounds))


if __name__ == "__main__":
    main()
