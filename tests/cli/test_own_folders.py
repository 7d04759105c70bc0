"""The user's gallery, and the private environment with torch."""

import os
import shutil
import sys

import pytest

from core import list_models
from core.cli import environment
from core.model import library


def test_models_move_to_the_user_s_gallery_and_are_found_by_name(tmp_path, monkeypatch):
    monkeypatch.setattr(library, "user_folder", lambda: tmp_path / "data")
    old, gallery = tmp_path / "old", library.user_gallery()
    for folder, files in ((old, {"a": "1", "b": "2", "rock": "3"}), (gallery, {"a": "1", "b": "other"})):
        folder.mkdir(parents=True)
        for name, content in files.items():
            (folder / f"{name}.safetensors").write_text(content)
    (old / "b.png").write_text("thumbnail")
    library.move_models(old, gallery)
    assert not list(old.iterdir())
    own = {name: path.read_text() for name, path in list_models().items() if path.parent == gallery}
    assert sorted(own.values()) == ["1", "2", "3", "other"]
    assert (own["b"], own["b_2"], (gallery / "b_2.png").read_text()) == ("other", "2", "thumbnail")


def test_a_model_that_ships_later_does_not_take_the_name_of_a_user_s(tmp_path, monkeypatch):
    monkeypatch.setattr(library, "user_folder", lambda: tmp_path / "data")
    monkeypatch.setenv("TEXGAN_MODELS", str(tmp_path))
    for name in ("snow", "rock"):
        (tmp_path / f"{name}.safetensors").write_text(name)
    assert (list_models()["snow"].parent, list_models()["rock"].parent) == (tmp_path, library.SHIPPED)
    library.move_models(tmp_path, library.user_gallery())
    assert list_models()["snow"].parent == library.user_gallery()


def test_editions_are_of_shipped_models_alone(tmp_path):
    shipped = {name: library.SHIPPED / name for name in ("rock_10", "rock", "rock_2", "rock_slabs", "sand")}
    assert library.editions(shipped | {"sand_2": tmp_path / "sand_2"}) == {
        "rock": ["rock", "rock_2", "rock_10"],
        "rock_slabs": ["rock_slabs"],
        "sand": ["sand"],
    }


@pytest.fixture
def card(tmp_path, monkeypatch):
    """Simulates what the driver says."""

    def plug_in(answer):
        (tmp_path / "nvidia-smi").write_text(f"#!/bin/sh\nprintf '{answer}\\n'\n")
        (tmp_path / "nvidia-smi").chmod(0o755)

    if os.name != "posix":
        pytest.skip("the simulated driver is a shell script")
    monkeypatch.setenv("PATH", str(tmp_path))
    return plug_in


@pytest.mark.parametrize(
    ("answer", "linux", "windows"),
    [
        ("5.2, 560.94", "cu126", "cu126"),
        ("6.1, 580.65.06", "cu126", "cu126"),
        ("3.5, 470.1", "cpu", "cpu"),
        ("8.6, 550.54", "cu128", "cu128"),
        ("6.1, 581.2\\n12.0, 581.2", "", "cu128"),
        ("Field compute_cap is not a valid field to query.", "cu126", "cu126"),
    ],
)
def test_the_torch_build_follows_the_card(card, monkeypatch, answer, linux, windows):
    assert environment.build_for_card() == ""
    card(answer)
    monkeypatch.setattr(shutil, "which", lambda name: os.path.join(os.environ["PATH"], name))
    for platform, build in (("linux", linux), ("win32", windows)):
        monkeypatch.setattr(sys, "platform", platform)
        assert environment.build_for_card() == build


def test_an_environment_whose_python_is_gone_is_mended_and_follows_a_new_card(card, tmp_path, monkeypatch):
    folder, run, installs = tmp_path / "torch", environment._run, []
    packages = folder / "lib" / "python{}.{}".format(*sys.version_info) / "site-packages"

    def without_downloads(command, *rest):
        if "pip" in command:
            installs.append(" ".join(command))
        else:
            run(command + ["--without-pip"] * ("venv" in command), *rest)

    def set_up():
        installs.clear()
        environment.set_up(folder, print, lambda: False)
        return environment.ready_python(folder)

    monkeypatch.setattr(environment, "_run", without_downloads)
    packages.mkdir(parents=True)
    (packages / "torch.py").touch()
    python = set_up()
    for link in python.parent.glob("python*"):
        link.unlink()
        link.symlink_to(tmp_path / "old Blender" / "python")
    assert environment.is_orphaned(folder)
    assert environment.ready_python(folder) is None
    assert set_up() == python
    assert "--force-reinstall" not in installs[0]

    card("6.1, 560.94")
    set_up()
    assert "cu126 --force-reinstall" in installs[0]

    (folder / "pyvenv.cfg").write_text(f"home = {tmp_path / 'old Blender'}\nversion = 3.10.1\n")
    assert environment.ready_python(folder) is None
    with pytest.raises(environment.TexganError, match="No module named 'torch'"):
        set_up()  # another Python's packages are cleared, and nothing is downloaded here


def test_an_intel_mac_is_told_that_it_has_no_torch(tmp_path, monkeypatch):
    monkeypatch.setattr(environment.platform, "system", lambda: "Darwin")
    monkeypatch.setattr(environment.platform, "machine", lambda: "x86_64")
    with pytest.raises(environment.TexganError, match="does not exist for Intel Macs"):
        environment.set_up(tmp_path, print, lambda: False)


def test_a_folder_too_deep_for_torch_is_refused_before_the_download(tmp_path, monkeypatch):
    monkeypatch.setattr(environment, "_allows_long_paths", lambda: False)
    environment._check_machine(r"C:\Users\Alexandra Konstantinova\AppData\Local\TexGAN\torch311")
    with pytest.raises(environment.TexganError, match="Turn on long paths"):
        environment.set_up(tmp_path / ("deep" * 20), print, lambda: False)
