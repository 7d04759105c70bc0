import os
import shutil
import subprocess
from pathlib import Path

import pytest

from package import build_zip

from ..making import BPY_PYTHON


@pytest.fixture(scope="session")
def addon_zip(tmp_path_factory):
    return build_zip(tmp_path_factory.mktemp("dist"))


@pytest.fixture(scope="session")
def bpy_python(tmp_path_factory):
    """Runs a script in Blender 4.5, which has a clean profile and neither torch nor Pillow."""
    if not BPY_PYTHON.exists():
        pytest.skip("Blender 4.5 is not set up; `python dev.py test` does that")
    usual = tmp_path_factory.mktemp("pröfile with spaces")

    def run(*arguments, profile=usual):
        environment = os.environ | {"BLENDER_USER_RESOURCES": str(profile), "XDG_DATA_HOME": str(profile)}
        return subprocess.run(
            [BPY_PYTHON, *arguments],
            env=environment,
            cwd=profile,
            capture_output=True,
            text=True,
            timeout=240,
        )

    return run


@pytest.fixture(scope="session")
def play(bpy_python, addon_zip, tmp_path_factory):
    """Runs one function of a script of scenarios, in a Blender that has the zip installed."""

    def run(name, *arguments, script="scenarios.py"):
        done = bpy_python(Path(__file__).parent / script, name, tmp_path_factory.mktemp("scene"), *arguments)
        assert done.returncode == 0, done.stdout + done.stderr

    run("install", addon_zip)
    yield run
    run("uninstall")


@pytest.fixture
def blender_environment(tmp_path):
    """For the `blender` program, which finds its Python on the PATH."""
    if not shutil.which("blender"):
        pytest.skip("there is no `blender` on the PATH")
    path = os.pathsep.join([os.path.dirname(shutil.which("blender")), os.defpath])
    return os.environ | {"PATH": path, "HOME": str(tmp_path), "XDG_CONFIG_HOME": str(tmp_path / "config")}
