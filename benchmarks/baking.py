"""`python -m benchmarks.baking`: the CPU time of a unique bake beside a plain one, in the bare Blender."""

import argparse
import os
import subprocess
import tempfile
from importlib import import_module
from pathlib import Path

_ROOT = Path(__file__).parents[1]
# It runs in Blender, on a wall of 12 x 3 x 0.3 m. The time counts the engine's process too.
_PROBE = """
import os, sys
import bpy, addon_utils
checkout, model, size, mode = sys.argv[1:]
sys.path[:0] = [checkout + "/addon", checkout]
addon_utils.enable("texgan_blender", default_set=True)
bpy.data.objects["Cube"].scale = (6, 0.15, 1.5)
bpy.context.scene.texgan.model = model
bpy.ops.texgan.generate()
start = sum(os.times()[:4])
bpy.ops.texgan.bake_to_uvs(size=int(size), **({"unique": True} if mode == "unique" else {}))
print(sum(os.times()[:4]) - start, flush=True)
os._exit(0)
"""


def cpu_seconds(checkout: Path, model: str, size: int, mode: str) -> float:
    python = import_module("tests.making").BPY_PYTHON  # untyped, as tests are
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"BLENDER_USER_RESOURCES": folder, "XDG_DATA_HOME": folder}
        command = [python, "-c", _PROBE, checkout.resolve(), model, str(size), mode]
        return float(subprocess.check_output(command, env=environment, text=True).split()[-1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=4096)
    parser.add_argument("--model", default="old_bricks")
    parser.add_argument("--against", type=Path, default=_ROOT, help="the checkout whose plain bake is timed")
    options = parser.parse_args()
    unique = cpu_seconds(_ROOT, options.model, options.size, "unique")
    print(f"unique: {unique:.1f} CPU seconds", flush=True)
    plain = cpu_seconds(options.against, options.model, options.size, "plain")
    print(f"plain: {plain:.1f} CPU seconds\nratio: {unique / plain:.2f}")


if __name__ == "__main__":
    main()
