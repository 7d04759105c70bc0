"""Runs inside a Blender with a profile of its own, for test_platform_zip.py."""

import importlib.util
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import bpy
from helping import MODULE, addon, error_of, generate, pixels, play


def install(_, archive):
    assert not importlib.util.find_spec("onnxruntime")
    bpy.ops.extensions.package_install_files(filepath=archive, repo="user_default", enable_on_install=True)
    assert MODULE in bpy.context.preferences.addons
    bpy.ops.wm.save_userpref()


def the_wheels_are_used(folder):
    assert pixels(generate(model="bricks", width=128, height=128)).std() > 0.05
    assert addon("tasks.preferences").backend_label() == "onnxruntime on the CPU"
    assert "set_up_torch" not in dir(bpy.ops.texgan)
    assert "Set up torch" not in error_of(bpy.ops.texgan.learn)
    assert "onnxruntime" not in sys.modules
    assert addon("core.base.deflate").codec().__name__ == "isal.isal_zlib"
    pictures = addon("core.readers.pictures")
    for name in ("a.webp", "a.heic", "a.exr"):
        assert pictures.read_picture(Path(folder, name), colour=True).shape[:2] == (64, 64)
    assert (
        addon("core.readers.land").load_land([Path(folder, "land.tif")], 512, 0, None, print).metres_per_pixel
        == 30
    )


def the_engine_loads_our_wheels_whatever_else_is_installed(folder):
    """A broken onnxruntime from `pip install --user`, and DLLs as early Blender 4 leaves them."""
    os.environ["PYTHONUSERBASE"] = str(folder)
    user = Path(sysconfig.get_path("purelib", f"{os.name}_user", {"userbase": str(folder)}))
    user.mkdir(parents=True)
    (user / "onnxruntime.py").write_text("raise ImportError('this is the user\\'s own')")
    (wheels,) = addon("compat").wheel_folders()
    (wheels / "some.data" / "platlib").mkdir(parents=True)
    for library in wheels.glob("*.dll"):
        library.rename(wheels / "some.data" / "platlib" / library.name)
    generate(model="bricks", width=64, height=64)
    assert addon("tasks.preferences").backend_label() == "onnxruntime on the CPU"
    process = addon("tasks.process")
    launch = process._LAUNCH.replace(
        "runpy.run_module", "import OpenEXR, pillow_heif, site; assert not site.ENABLE_USER_SITE #"
    )
    subprocess.run(
        [sys.executable, *process._flags(None), "-c", launch, ".", ".", *process._libraries(None)], check=True
    )


if __name__ == "__main__":
    play(globals())
