"""The CPU time of Generate terrain with the panel's defaults, from the click to the finished level.

    PYTHON_WITH_BPY benchmarks/level_click.py [--against OTHER_CHECKOUT] [--rounds N]

It counts Blender and the engine together, in a new process each time. The level with its scatter is set
against a bare `alpine`, from this checkout or from another, such as an earlier release. Not for Windows.
"""

import argparse
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def click(root: Path, model: str) -> tuple[float, float]:
    """The seconds of CPU time in Blender, and in the engine."""
    sys.path[:0] = [str(root), str(root / "addon")]
    import bpy

    import texgan_blender
    from texgan_blender.tasks import background

    texgan_blender.register()
    bpy.context.scene.texgan_terrain.model = model
    start = time.process_time()
    bpy.ops.texgan.generate_terrain()  # type: ignore[attr-defined]
    bpy.context.evaluated_depsgraph_get()  # which makes the instances
    seconds = time.process_time() - start
    background.close("terrain", patience=5)
    return seconds, os.times().children_user + os.times().children_system


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=["alpine_2"])
    parser.add_argument("--against", type=Path, default=ROOT)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--once", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.once:
        print(*click(options.against, options.models[0]), flush=True)
        os._exit(0)  # the bpy module can hang as Python shuts down
    cases = [(options.against, "alpine"), *((ROOT, model) for model in options.models)]
    totals: list[list[float]] = [[] for _ in cases]
    for _ in range(options.rounds):
        for (root, model), found in zip(cases, totals, strict=True):
            command = [sys.executable, __file__, model, "--once", "--against", str(root.resolve())]
            said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
            blender, engine = map(float, said.splitlines()[-1].split())
            found.append(blender + engine)
            print(f"{model}: {blender:.1f} s in Blender and {engine:.1f} s in the engine", flush=True)
    for (_, model), found in zip(cases[1:], totals[1:], strict=True):
        ratios = [level / bare for level, bare in zip(found, totals[0], strict=True)]
        print(
            f"{model}: {statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f}) times alpine"
        )


if __name__ == "__main__":
    main()
