"""The zips that bring their libraries along."""

import os
import platform
import sys
import tomllib
import zipfile
from pathlib import Path

import OpenEXR
import pillow_heif
import pytest
import rasterio

import package
from wheels import PLATFORMS, PYTHONS, PackagingError

from ..making import BPY_PYTHON, clouds, save

SCENARIOS = Path(__file__).with_name("platform_scenarios.py")
HERE = {("linux", "x86_64"): "linux-x64", ("win32", "AMD64"): "windows-x64"}.get(
    (sys.platform, platform.machine())
)


def write_what_needs_a_wheel(folder):
    pillow_heif.register_heif_opener()
    for name in ("a.webp", "a.heic"):
        save(folder / name, clouds(64))
    OpenEXR.File({}, {"RGB": clouds(64).astype("f4")}).write(str(folder / "a.exr"))
    place = {"crs": "EPSG:32612", "transform": rasterio.Affine(30, 0, 500_000, 0, -30, 4_000_000)}
    with rasterio.open(
        folder / "land.tif", "w", "GTiff", 256, 256, 1, dtype="float32", compress="zstd", **place
    ) as land:
        land.write(2000 * clouds(256, 1, 8)[..., 0], 1)


@pytest.mark.skipif(not HERE, reason="it is for Linux and Windows on x86-64")
def test_this_platform_s_zip_installs_and_uses_its_wheels(bpy_python, tmp_path):
    try:
        archive = package.build_zip(tmp_path, HERE, pip=False)
    except PackagingError as error:
        pytest.skip(str(error))
    with zipfile.ZipFile(archive) as opened:
        wheels = [Path(name).name.lower() for name in opened.namelist() if name.endswith(".whl")]
        models = {Path(name).stem for name in opened.namelist() if "/weights/" in name}
    assert {"bricks", "mountains"} <= models
    assert not {"alpine", "volcanic", "desert"} & models
    assert {"onnxruntime", "onnxruntime_ep_webgpu", "pillow"} <= {name.partition("-")[0] for name in wheels}
    assert not [name for name in wheels if name.startswith("numpy")]
    write_what_needs_a_wheel(tmp_path)
    (tmp_path / "profile").mkdir()
    for command in (
        [next(BPY_PYTHON.parent.parent.rglob("blender_ext.py")), "validate", archive],
        [SCENARIOS, "install", tmp_path, archive],
        [SCENARIOS, "the_wheels_are_used", tmp_path],
        [SCENARIOS, "the_engine_loads_our_wheels_whatever_else_is_installed", tmp_path],
    ):
        done = bpy_python(*command, profile=tmp_path / "profile")
        assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize(("system", "python"), [*zip(PLATFORMS, [*PYTHONS] * 2, strict=True)])
def test_a_manifest_names_its_platform_its_blenders_and_its_wheels(system, python):
    text = (package.ROOT / "blender_manifest.toml").read_text()
    manifest = tomllib.loads(package._for_platform(text, system, python, [Path("wheels/a.whl")]))
    assert (manifest["platforms"], manifest["wheels"]) == ([system], ["./wheels/a.whl"])
    assert (manifest["blender_version_min"], manifest.get("blender_version_max")) == PYTHONS[python]


def test_intel_macs_get_no_zip_for_a_python_that_their_blenders_lack(capsys):
    assert package.main(["--platform", "macos-x64", "--python", "3.13"]) == 2
    assert "Give --python 3.11" in capsys.readouterr().err
    assert package._pythons("macos-x64", None, skip_missing=True) == ["3.11"]


def test_offline_only_a_platform_s_zip_is_refused(tmp_path, monkeypatch):
    for name, value in {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": "", "PIP_CONFIG_FILE": os.devnull}.items():
        monkeypatch.setenv(name, value)
    with pytest.raises(PackagingError, match="Go online, or leave out --platform"):
        package.build_zip(tmp_path, "windows-x64")
    assert not list(tmp_path.iterdir())
