"""Runs inside Blender for `benchmarks.click`: `click_probe.py ZIP SIDE ROUNDS` prints seconds as JSON."""

import json
import os
import sys
import time
from collections.abc import Callable
from importlib import import_module

import bpy

_ADDON = "bl_ext.user_default.texgan"


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def synthesis(addon: str) -> float:
    """Of all the maps that the panel asks for, in memory, on the back end that the engine picks."""
    chosen, core = bpy.context.scene.texgan, import_module(f"{addon}.core")
    import_module(f"{addon}.core.base.allocator").keep_freed_memory()  # as the engine's process does
    size, model = (chosen.width, chosen.height), core.load_model(chosen.model)
    texture = core.Texture(model, size, detail=int(chosen.sharpness))
    texture.maps(core.Window(0, 0, 256, 256))  # to wake the back end
    return seconds(texture.maps)


def _decode() -> list[int]:
    """Blender puts this off until it first draws a map."""
    return [image.size[0] for image in bpy.data.images if image.get("texgan")]


def main(archive: str, side: int, rounds: int) -> None:
    bpy.ops.extensions.package_install_files(filepath=archive, repo="user_default", enable_on_install=True)
    bpy.ops.texgan.set_size(side=side)
    bpy.ops.texgan.generate()  # after which Python has compiled the engine
    rows = []
    for _ in range(rounds):
        import_module(f"{_ADDON}.tasks.process").detach()
        row = {}
        for state in ("cold", "warm"):
            bpy.ops.texgan.roll_seed()
            row[state] = seconds(bpy.ops.texgan.generate)
        rows.append(row | {"decoded": row["warm"] + seconds(_decode), "synthesis": synthesis(_ADDON)})
    backend = import_module(f"{_ADDON}.tasks.preferences").backend_label()
    print(json.dumps({"backend": backend, "rows": rows}), flush=True)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
    os._exit(0)  # the bpy module can hang as Python shuts down
