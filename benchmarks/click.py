"""`python -m benchmarks.click`: from a click in a real window to the first preview, on NumPy."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path

ROUNDS, SIDE = 5, 2048


def main() -> None:
    driver = import_module("tests.blender.window")  # untyped, as tests are
    archive = subprocess.check_output([sys.executable, "build.py", "package"], text=True).strip()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"PATH": os.defpath, "HOME": folder}
        with driver.open_window(archive, Path(folder), environment) as window:
            window.ask(f"[setattr(bpy.context.scene.texgan, side, {SIDE}) for side in ('width', 'height')]")
            for _ in range(ROUNDS):
                window.point(*driver.GENERATE)
                window.ask("seen.update(materials={}, longest_pause=0)")
                start = time.time()
                window.send("click", 1)
                window.wait_for("'TexGAN preview' in seen['materials']")
                pause = window.ask("seen['longest_pause']")
                window.wait_for("not texgan.tasks.background.running")
                rows.append(
                    (window.ask("seen['materials']['TexGAN preview']") - start, time.time() - start, pause)
                )
    preview, whole, pause = map(statistics.median, zip(*rows, strict=True))
    print(
        f"Preview after {preview:.2f} s, the {SIDE} material after {whole:.1f} s: {preview / whole:.0%} of "
        "it."
    )
    print(f"The window's longest pause until the preview: {pause:.2f} s.")


if __name__ == "__main__":
    main()
