"""Usage:
blender -b -P build.py [-- jobs.toml]   bake a batch (by default examples/jobs.toml)
python build.py package [--help]        build the add-on's zip in dist/
"""

import sys
import traceback
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parent
sys.path[:0] = [str(ROOT), str(ROOT / "addon")]


def main() -> int:
    if sys.argv[1:2] == ["package"]:
        import package

        return package.main(sys.argv[2:])
    arguments = sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else []
    if len(arguments) > 1 or not ("bpy" in sys.modules or find_spec("bpy")):
        print(__doc__, file=sys.stderr)
        return 2

    import bpy

    import texgan_blender
    from texgan_blender.export.batch import run_batch

    installed = hasattr(bpy.types.Material, "texgan")
    if not installed:
        texgan_blender.register()
    try:
        return run_batch(Path(arguments[0]) if arguments else ROOT / "examples" / "jobs.toml")
    finally:
        if not installed:  # the bpy module never exits while classes are registered
            texgan_blender.unregister()


if __name__ == "__main__":
    try:
        sys.exit(main())
    except Exception:  # Blender would print it, and still exit with 0
        traceback.print_exc()
        sys.exit(1)
