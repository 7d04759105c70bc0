"""Runs inside Blender, for tests/faults.py: `killed_engine.py CHECKOUT ROUNDS`."""

import os
import random
import sys
import threading
import time
import traceback

import bpy
from helping import generate, pixels


def main(checkout, rounds):
    sys.path[:0] = [checkout, f"{checkout}/addon"]
    import texgan_blender

    texgan_blender.register()
    running, dice, killed = texgan_blender.tasks.background.running, random.Random(3), 0
    start = time.monotonic()
    material = generate(seed=0)
    seconds, wanted = time.monotonic() - start, {0: pixels(material), 1: pixels(generate(seed=1))}
    while killed < rounds:
        before = material.texgan.seed
        killer = threading.Timer(
            dice.uniform(0, seconds), lambda: [t._process.kill() for t in running.values()]
        )
        killer.start()
        try:
            generate(seed=1 - before)
        except RuntimeError as error:
            message, killed = str(error), killed + 1
            assert "Try again" in message, message
            assert material.texgan.seed == before
        killer.cancel()
        assert not running
        assert (pixels(material) == wanted[material.texgan.seed]).all()
    assert (pixels(generate(seed=0)) == wanted[0]).all()
    assert bpy.context.object.active_material == material


if __name__ == "__main__":
    try:
        main(sys.argv[1], int(sys.argv[2]))
    except BaseException:
        traceback.print_exc()
        os._exit(1)
    os._exit(0)
