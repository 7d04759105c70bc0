"""`python -m benchmarks.memory [BAKE'S ARGUMENTS]`: a bake's peak memory, and that at ten times the area."""

import os
import subprocess
import sys
import tempfile

SIZES = ("4096x2048", "10240x8192")
USUAL = ("pebbles", "--detail", "2", "--maps", "color,height", "--format", "tiff")


def peak_mebibytes(arguments: list[str]) -> float:
    """The largest resident set of the whole process, on Linux."""
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "core", *arguments, "--out", out]
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        sys.exit("The bake failed.")
    return usage.ru_maxrss / 1024


def main() -> None:
    small, large = (peak_mebibytes(["bake", *(sys.argv[1:] or USUAL), "--size", size]) for size in SIZES)
    print(f"{small:.0f} MiB at {SIZES[0]}, {large:.0f} MiB at {SIZES[1]}: {large / small:.2f} times.")


if __name__ == "__main__":
    main()
