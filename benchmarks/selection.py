"""`.venv/blender/bin/python -m benchmarks.selection`: Generate texture on 500 objects, beside 50."""

import sys
import time
from pathlib import Path
from statistics import median

import bpy

COUNTS = (50, 500)
ROUNDS = 3


def cpu_seconds(count: int) -> float:
    """Of Blender's own process, for that many cubes. The engine's share does not depend on the count."""
    bpy.data.batch_remove([*bpy.data.objects, *bpy.data.meshes])
    bpy.ops.mesh.primitive_cube_add()
    cube = bpy.context.object
    for _ in range(count - 1):
        bpy.context.collection.objects.link(bpy.data.objects.new("Cube", cube.data.copy()))
    bpy.ops.object.select_all(action="SELECT")
    start = time.process_time()
    bpy.ops.texgan.generate()  # type: ignore[attr-defined]
    return time.process_time() - start


def main() -> None:
    sys.path.append(str(Path(__file__).resolve().parents[1] / "addon"))
    import texgan_blender

    texgan_blender.register()
    try:
        bpy.context.scene.texgan.width = bpy.context.scene.texgan.height = 64
        few, many = COUNTS
        ratios = [cpu_seconds(many) / cpu_seconds(few) for _ in range(ROUNDS)]
        print(f"{many} objects take {median(ratios):.1f} times the CPU time of {few}.")
    finally:
        texgan_blender.unregister()  # or the bpy module hangs at exit


if __name__ == "__main__":
    main()
