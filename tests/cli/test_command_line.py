import json
import shutil
import zipfile

import pytest
from PIL import Image

from core.cli import train
from core.cli.main import main
from core.jobs.job import parse_size

from ..making import ROOT, python

BARE = """
import runpy, sys
sys.modules.update(dict.fromkeys(["torch", "onnxruntime", "PIL", "rich", "OpenEXR"]))
runpy.run_module("core", run_name="__main__")
"""


def test_models_are_listed_as_json(capsys):
    assert main(["models", "--json"]) == 0
    models = {model["name"]: model for model in json.loads(capsys.readouterr().out)}
    assert [models[name]["method"] for name in ("pebbles", "bark", "bricks")] == ["sgan", "sgan", "psgan"]
    assert {"color", "height", "normal", "roughness", "ao"} == set(models["bricks"]["maps"])
    assert models["bricks"]["exemplar_size"] >= 512


def test_baking_needs_nothing_but_numpy(tmp_path):
    done = python("-c", BARE, "bake", "bark", "--size", "96x40", "--maps", "color,normal", "--out", tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.split() == [str(tmp_path / f"bark_{name}.png") for name in ("Color", "NormalGL")]
    with Image.open(tmp_path / "bark_Color.png") as image:
        assert image.size == (96, 40)
    asking = python("-c", BARE, "bake", "bark", "--backend", "torch", "--out", tmp_path)
    assert asking.returncode == 2
    assert "pip install torch" in asking.stderr


def test_training_names_all_that_it_lacks_at_once(wall_set, tmp_path):
    done = python("-c", BARE.replace('"core"', '"core.train"'), wall_set, "--out", tmp_path / "m.safetensors")
    assert done.returncode == 2
    assert "`pip install torch safetensors huggingface_hub`" in done.stderr


@pytest.mark.parametrize(
    ("command", "line", "words"),
    [
        (main, "bake briks --out OUT", "Did you mean 'bricks'?"),
        (main, "bake missing.safetensors --out OUT", "Cannot read the model"),
        (main, "bake bricks --size 0 --out OUT", "16 to 16777216"),
        (main, "bake bricks --size 99999999 --out OUT", "16 to 16777216"),
        (main, "bake bricks --size 999999 --out OUT", "GB free"),
        (main, "bake bricks --size 2000000x16 --out OUT", "Use --format tiff"),
        (main, "bake bricks --preset gltf --format exr --out OUT", "Choose from: png"),
        (main, "bake bricks --size 4k --tile 64 --udim --out OUT", "UDIM has at most"),
        (main, "bake bricks --variants 4 --wrap x --out OUT", "must be seamless"),
        (main, "bake mountains --out OUT", "makes terrains"),
        (main, "terrain bricks --out OUT", "makes materials"),
        (main, "terrain mountains --guide JUNK --out OUT", "Cannot read the picture"),
        (main, "terrain mountains --guide nowhere.png --out OUT", "no picture at"),
        (main, "terrain mountains --follow 2 --out OUT", "Give 0 to 1"),
        (main, "export mountains --onnx --out OUT", "Export a material"),
        (main, "bake bricks --size big --out OUT", "not a size"),
        (main, "bake bricks --seed -1 --out OUT", "seed -1"),
        (main, "bake bricks --chunk 0 --out OUT", "chunk size 0"),
        (main, "bake bricks --wrap z --out OUT", "invalid choice"),
        (main, "bake bricks --maps shine --out OUT", "Unknown map 'shine'"),
        (main, "bake bricks --maps opacity --out OUT", "has no opacity map"),
        (main, "bake bricks --device tpu --out OUT", "no device 'tpu'"),
        (main, "bake bricks --size 32 --out JUNK/below", "Cannot write"),
        (main, "batch JUNK", "not valid TOML"),
        (train.main, "JUNK --out OUT/m.safetensors", "Cannot read the picture"),
        (train.main, "nowhere.png --out OUT/m.safetensors", "no picture at"),
        (train.main, "JUNK --out JUNK/m.safetensors", "Cannot write"),
        (train.main, "JUNK --out OUT/m.pt", "ends in .safetensors"),
        (train.main, "JUNK --out OUT/m.safetensors --minutes nan", "--minutes nan"),
        (train.main, "JUNK --out OUT/m.safetensors --resume", "Cannot resume"),
    ],
)
def test_a_mistake_gets_one_line_and_status_2_and_leaves_no_file(command, line, words, tmp_path, capsys):
    junk = tmp_path / "junk.png"
    junk.write_text("not a picture")
    assert (
        command(
            [word.replace("OUT", str(tmp_path / "out")).replace("JUNK", str(junk)) for word in line.split()]
        )
        == 2
    )
    (message,) = capsys.readouterr().err.splitlines()
    assert words in message
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [junk]


@pytest.mark.parametrize(
    ("text", "size"),
    [
        ("2048", (2048, 2048)),
        ("4K", (4096, 4096)),
        ("2k x 1k", (2048, 1024)),
        ("640\N{MULTIPLICATION SIGN}480", (640, 480)),
    ],
)
def test_sizes_are_read_as_people_type_them(text, size):
    assert parse_size(text) == size


def test_doctor_checks_the_back_end_against_numpy(capsys):
    assert main(["doctor"]) == 0
    assert "good." in capsys.readouterr().out


def test_doctor_notices_a_device_that_is_wrong(capsys, monkeypatch):
    monkeypatch.setattr("core.inference.backends.onnx.ops.LEAK", 0.3)
    assert main(["doctor"]) == 1
    assert "WRONG" in capsys.readouterr().out


def test_the_wheel_bakes_outside_the_checkout(tmp_path):
    source = tmp_path / "source"
    for folder in ("core", "weights"):
        shutil.copytree(ROOT / folder, source / folder)
    for file in ("pyproject.toml", "setup.py", "README.md"):
        shutil.copy(ROOT / file, source)
    built = python("-m", "pip", "wheel", "--no-deps", "--no-build-isolation", "-w", tmp_path, source)
    assert built.returncode == 0, built.stderr
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        shipped = {name.replace("texgan/", "core/") for name in wheel.namelist()}
    assert {path.relative_to(ROOT).as_posix() for path in ROOT.glob("core/**/*.py")} <= shipped
    script = (
        "import sys; sys.path.insert(0, sys.argv.pop(1)); from texgan.cli.main import main; sys.exit(main())"
    )
    done = python(
        "-I",
        "-c",
        script,
        tmp_path / "site",
        "bake",
        "bricks",
        "--size",
        "32",
        "--backend",
        "numpy",
        "--out",
        tmp_path,
    )
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "bricks_Color.png").exists()
