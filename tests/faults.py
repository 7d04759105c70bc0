"""`python -m tests.faults [ROUNDS]`: kill a bake, a scan, a training run and the engine under Blender.

Each is killed at seeded random moments, 50 times by default. What was stored before must stay whole,
no process may be left, and the next run must work. test_faults.py runs a few rounds.
"""

import contextlib
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from core import load_model
from core.model.file import write_model
from core.model.library import checkpoint_of
from core.train.checkpoint import Checkpoint

from .making import BPY_PYTHON, ROOT, clouds, pixels, save, tiny_model

# The commands, but saving as often as they can, so that most kills fall near a write.
BAKE = """
import sys, core.cli.main, core.export.writers.drafts
core.export.writers.drafts.SECONDS_BETWEEN_NOTES = 0
print("ready", flush=True)
sys.exit(core.cli.main.main())
"""
TRAIN = """
import sys, core.cli.train, core.train.loop
core.train.loop._FIRST_SAVE = core.train.loop._LONGEST_GAP = 0
core.cli.train.say = lambda line: line.startswith("Training on") and print("ready", flush=True)
sys.exit(core.cli.train.main())
"""


def run(script, *arguments, kill_after=None):
    """The seconds that it ran for, from when it was ready."""
    command = [sys.executable, "-c", script, *map(str, arguments)]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "ready\n"
        start = time.monotonic()
        if kill_after is None:
            assert process.wait() == 0
        else:
            time.sleep(kill_after)
            children = []
            with contextlib.suppress(psutil.NoSuchProcess):  # on Windows, if it has ended already
                children = psutil.Process(process.pid).children(recursive=True)
            process.kill()
            assert not psutil.wait_procs(children, 10)[1]
    return time.monotonic() - start


def visible(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*")}


def kill_bakes(folder, rounds, command="bake bricks", *more):
    def bake(seed, out, **options):
        words = f"{command} --size 256x768 --chunk 128 --backend numpy --seed {seed}".split()
        return run(BAKE, *words, *more, "--out", folder / out, **options)

    dice, seconds = random.Random(1), min(bake(seed, str(seed)) for seed in (0, 1))
    wanted = [visible(folder / str(seed)) for seed in (0, 1)]
    bake(1, "out")
    for number in range(rounds):
        bake(number % 2, "out", kill_after=dice.uniform(0, seconds))
        assert visible(folder / "out").keys() == wanted[0].keys()
        assert all(
            data in (wanted[0][name], wanted[1][name]) for name, data in visible(folder / "out").items()
        )
        bake(number % 2, "out")
        assert visible(folder / "out") == wanted[number % 2]
        assert not list(folder.glob("out/.*"))


def kill_sharp_bakes(folder, rounds):
    kill_bakes(folder, rounds, "bake bark --detail 2")


def kill_scans(folder, rounds):
    """The making of one, and then bakes of it."""

    def scan(seed, out, **options):
        photo = save(folder / f"{seed}.png", clouds(256, seed=seed))
        return run(BAKE, "scan", photo, "--out", folder / out / "m.safetensors", **options)

    dice, seconds = random.Random(3), min(scan(seed, f"made{seed}") for seed in (0, 1))
    wanted = [visible(folder / f"made{seed}") for seed in (0, 1)]
    scan(1, "model")
    for number in range(rounds):
        scan(number % 2, "model", kill_after=dice.uniform(0.5, 1) * seconds)  # it writes at the end
        found = visible(folder / "model")
        assert found.keys() == wanted[0].keys()
        assert all(data in (wanted[0][name], wanted[1][name]) for name, data in found.items())
        scan(number % 2, "model")
        assert visible(folder / "model") == wanted[number % 2]
        assert not list(folder.glob("model/.*"))
    kill_bakes(folder, rounds, "bake", folder / "model" / "m.safetensors")


def kill_levels(folder, rounds):
    """The water is solved anew, and the layers' textures are published with the maps."""
    kill_bakes(folder, rounds, "terrain alpine --metres 200 --preset godot")


def kill_training(folder, rounds, *options):
    dice, out = random.Random(2), folder / "out" / "m.safetensors"
    save(folder / "set" / "a_color.png", clouds())
    save(folder / "set" / "a_height.png", clouds(channels=1))
    arguments, steps = (folder / "set", "--out", out, *options, "--minutes"), 1
    run(TRAIN, *arguments, 0.001)
    for _ in range(rounds):
        run(TRAIN, *arguments, 5, "--resume", kill_after=dice.uniform(0, 1.5))
        checkpoint = Checkpoint.read(checkpoint_of(out))
        assert checkpoint.is_finite()
        assert checkpoint.steps >= steps
        assert load_model(out).info.steps in (checkpoint.steps, checkpoint.steps - 1, steps - 1)
        assert pixels(out.with_suffix(".png")).shape == (512, 512, 3)
        steps = checkpoint.steps
    run(TRAIN, *arguments, 0.001, "--resume")
    assert load_model(out).info.steps > steps
    assert not list(out.parent.glob(".*"))


def kill_stage_training(folder, rounds):
    model = tiny_model()  # it stands for the exemplar at half its size
    write_model(folder / "base.safetensors", model)
    kill_training(folder, rounds, "--base", folder / "base.safetensors")
    sharper = load_model(folder / "out" / "m.safetensors")
    assert sharper.info.detail == 2
    assert all((sharper.weights[name] == array).all() for name, array in model.weights.items())


def kill_engines(folder, rounds):
    script = Path(__file__).parent / "blender" / "killed_engine.py"
    environment = os.environ | {"BLENDER_USER_RESOURCES": str(folder), "TMPDIR": str(folder)}
    subprocess.run([BPY_PYTHON, script, ROOT, str(rounds)], env=environment, check=True)
    engines = [p for p in psutil.process_iter(["cmdline"]) if f"{folder}/texgan-" in str(p.info["cmdline"])]
    assert not psutil.wait_procs(engines, 10)[1]  # one that waits for the next bake ends with Blender
    assert not list(folder.glob("texgan-*"))


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 50
    for trial in (
        kill_bakes,
        kill_sharp_bakes,
        kill_scans,
        kill_levels,
        kill_engines,
        kill_training,
        kill_stage_training,
    ):
        with tempfile.TemporaryDirectory() as place:
            trial(Path(place), count)
        print(f"{trial.__name__}: {count} rounds, nothing lost", flush=True)
