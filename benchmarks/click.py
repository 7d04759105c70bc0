"""`python -m benchmarks.click`: from Generate texture to a finished material, beside its synthesis alone."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path
from statistics import median

from .timing import ratio

SIDE = 2048
_PROBE = Path(__file__).with_name("click_probe.py")
_CASES = {
    "cold": "a first click, which starts the engine",
    "warm": "a click within a minute of the last",
    "decoded": "the same, until Blender has decoded every map",
}


def _package(*options: str) -> str:
    return subprocess.check_output([sys.executable, "build.py", "package", *options], text=True).strip()


def in_blender(rounds: int, folder: str) -> None:
    """The operator, in the tests' Blender with the Linux zip."""
    python = import_module("tests.making").BPY_PYTHON  # untyped, as tests are
    command = [python, _PROBE, _package("--platform", "linux", "--python", "3.11"), str(SIDE), str(rounds)]
    environment = os.environ | {"BLENDER_USER_RESOURCES": folder, "XDG_DATA_HOME": folder}
    found = json.loads(subprocess.check_output(command, env=environment, text=True).splitlines()[-1])
    times = {key: [row[key] for row in found["rows"]] for key in found["rows"][0]}
    print(f"Synthesis alone, with {found['backend']}: {median(times['synthesis']):.2f} s\n")
    print(f"| To a finished {SIDE} material | seconds | times its synthesis |\n|---|---|---|")
    for key, label in _CASES.items():
        print(f"| {label} | {median(times[key]):.2f} | {ratio(times[key], times['synthesis'])} |")


def in_a_window(rounds: int, folder: str) -> None:
    """Real clicks, in Debian's Blender with the universal zip."""
    driver, rows = import_module("tests.blender.window"), []
    environment = os.environ | {"PATH": os.defpath, "HOME": folder}
    with driver.open_window(_package(), Path(folder), environment) as window:
        window.ask(f"bpy.ops.texgan.set_size(side={SIDE})")
        button = window.find("generate")
        for _ in range(rounds):
            window.point(*button)
            window.ask("seen.update(materials={}, longest_pause=0)")
            start = time.time()
            window.send("click", 1)
            window.wait_for("'TexGAN preview' in seen['materials']")
            pause = window.ask("seen['longest_pause']")
            window.wait_for("not texgan.tasks.background.running")
            whole, preview = time.time() - start, window.ask("seen['materials']['TexGAN preview']") - start
            alone = window.ask(f"__import__('runpy').run_path({str(_PROBE)!r})['synthesis']('texgan')")
            rows.append((preview, whole, pause, alone))
    previews, wholes, pauses, alones = map(list, zip(*rows, strict=True))
    print(f"In a window, on NumPy: {median(wholes):.1f} s, {ratio(wholes, alones)} times its synthesis.")
    print(f"The preview comes after {median(previews):.2f} s, with no pause over {median(pauses):.2f} s.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--window", action="store_true", help="click in a real window, under Xvfb")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        (in_a_window if options.window else in_blender)(options.rounds, folder)


if __name__ == "__main__":
    main()
