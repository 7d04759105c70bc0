"""What users have stored, and what their programs call, keeps working. Never remake the samples."""

import inspect
import json
import shutil

import numpy as np
import onnxruntime
import pytest
import torch
from PIL import Image

import core
from core.base.progress import ignore
from core.cli import train
from core.cli.main import build_parser, main
from core.export.onnx.seeded import export_seeded
from core.train.checkpoint import Checkpoint
from core.train.job import TrainJob
from core.train.recipes.choose import recipe_for

from .making import ROOT, pixels

SAMPLES = ROOT / "tests" / "samples"
METHODS = {"Texture": "maps bands", "Terrain": "maps bands set_strokes set_guide"}


def assert_same_picture(path, expected):
    with Image.open(path) as ours, Image.open(SAMPLES / expected) as stored:
        assert np.abs(np.asarray(ours, int) - np.asarray(stored, int)).max() <= 1


@pytest.mark.parametrize(
    "sample", ["v1/courses", "v1/mix", "v2/sharp", "v2/scan", "v2/scan_wall", "v3/steered", "v3/steered_scan"]
)
def test_stored_models_and_records_give_their_pictures(sample, tmp_path, monkeypatch):
    monkeypatch.setenv("TEXGAN_MODELS", str((SAMPLES / sample).parent))
    assert main(["bake", str(SAMPLES / f"{sample}.json"), "--out", str(tmp_path)]) == 0
    assert_same_picture(tmp_path / f"{(SAMPLES / sample).name}_Color.png", f"{sample}_Color.png")


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("v*/library/*.png")), ids=lambda path: path.stem)
def test_a_shipped_model_and_a_seed_give_the_picture_that_they_gave(sample):
    """A corner of seed 7 at 512, with the maps side by side. The name ends in the detail."""
    name, _, detail = sample.stem.rpartition("-")
    model, corner = core.load_model(name), core.Window(0, 0, 24, 24)
    if model.info.tiles:
        # Undrained, since another processor's rounding may move a gully.
        surface = core.Terrain(model, (512, 512), 7, maps=model.info.maps, drain=False)
    else:
        surface = core.Texture(model, (512, 512), 7, detail=int(detail))
    ours = np.hstack([np.broadcast_to(values, (24, 24, 3)) for values in surface.maps(corner).values()])
    assert np.abs(255 * ours - pixels(sample)).max() <= 1


def test_every_shipped_model_has_a_stored_picture():
    pinned = {path.stem.rpartition("-")[0] for path in SAMPLES.glob("v*/library/*.png")}
    pinned |= {path.stem for path in SAMPLES.glob("v*/lands/*.png")}
    assert pinned == {path.stem for path in (ROOT / "weights").glob("*.safetensors")}


def test_a_version_2_graph_keeps_its_inputs_outputs_and_metadata(tmp_path):
    export_seeded(core.load_model(SAMPLES / "v2" / "sharp.safetensors"), tmp_path / "m.onnx", 2, (64, 64))
    session = onnxruntime.InferenceSession(tmp_path / "m.onnx")
    ours = {
        "inputs": [[entry.name, entry.type, entry.shape] for entry in session.get_inputs()],
        "outputs": [[entry.name, entry.type] for entry in session.get_outputs()],
    } | json.loads(session.get_modelmeta().custom_metadata_map["texgan"])
    assert json.loads((SAMPLES / "v2" / "graph.json").read_text()).items() <= ours.items()


def test_a_version_1_job_file_gives_its_picture(tmp_path):
    folder = shutil.copytree(SAMPLES / "v1", tmp_path / "v1")
    assert main(["batch", str(folder / "jobs.toml")]) == 0
    assert_same_picture(folder / "out" / "mix_70x48_s7" / "mix_70x48_s7_Color.png", "v1/mix_Color.png")


def test_a_version_1_terrain_file_gives_its_heights(tmp_path):
    assert main(["terrain", str(SAMPLES / "v1" / "land.json"), "--out", str(tmp_path)]) == 0
    assert_same_picture(tmp_path / "land_Displacement.png", "v1/land_Displacement.png")


@pytest.mark.parametrize("version", ["v1", "v2", "v3"])
def test_a_stored_checkpoint_restores_its_state(version):
    checkpoint = Checkpoint.read(SAMPLES / version / "run.checkpoint")
    state = {"average": {"out.bias": torch.zeros(3)}}
    checkpoint.restore(state)
    assert (checkpoint.steps, checkpoint.seconds, state["average"]["out.bias"].tolist()) == (
        12,
        3.5,
        [1, 2, 3],
    )


@pytest.mark.usefixtures("resnet")
@pytest.mark.parametrize(("version", "method"), [("v1", "auto"), ("v1", "tilegan"), ("v2", "stages")])
def test_the_recipes_still_take_what_stored_checkpoints_hold(wall_set, tmp_path, version, method):
    """Whole ones take 30 MB, so the sample holds their arrays' names and shapes."""
    shapes = json.loads((SAMPLES / version / "checkpoint_shapes.json").read_text())[method]
    job = checkpointed_job(wall_set, tmp_path, method)
    tensors = {name: np.full(shape, 0.01, np.float32) for name, shape in shapes.items()}
    stored = Checkpoint(tensors, 12, 3.5)
    recipe = recipe_for(job, torch.device("cpu"), ignore)
    stored.restore(recipe.state())
    restored = Checkpoint.of(recipe.state(), 12, 3.5).tensors
    assert all(np.allclose(array, 0.01, atol=1e-4) for array in restored.values())


def test_a_version_2_terrain_file_gives_its_level(tmp_path):
    """On average, since another processor's rounding may move a gully."""
    assert main(["terrain", str(SAMPLES / "v2" / "level.json"), "--out", str(tmp_path)]) == 0
    for name, most in (("level_Displacement.png", 16), ("level_Splat.png", 2), ("level_Color.png", 1)):
        assert np.abs(pixels(tmp_path / name) - pixels(SAMPLES / "v2" / name)).mean() < most


def checkpointed_job(wall_set, folder, method):
    if method == "stages":
        return TrainJob((wall_set,), folder / "m.safetensors", exemplar_size=128)
    exemplar = wall_set if method == "auto" else next(wall_set.glob("*Displacement*"))
    return TrainJob((exemplar,), folder / "m.safetensors", method=method)


def public_surface():
    """A line for each name, parameter with its place and default, and flag with its choices."""
    for name in core.__all__:
        found = getattr(core, name)
        yield name
        members = {f"{name}.{key}": getattr(found, key) for key in METHODS.get(name, "").split()}
        for label, member in (members | {name: found}).items():
            if name in ("Maps", "TexganError"):
                continue
            for place, parameter in enumerate(inspect.signature(member).parameters.values()):
                default = getattr(parameter.default, "__name__", parameter.default)
                where = "*" if parameter.kind is parameter.KEYWORD_ONLY else place
                yield f"{label}({where}: {parameter.name} = {default!r})"
    commands = next(action for action in build_parser()._actions if action.choices).choices
    for command, parser in (commands | {"train": train.build_parser()}).items():
        for action in parser._actions:
            for choice in action.choices or [""]:
                yield f"{command} {(action.option_strings or [action.dest])[-1]} {choice}".strip()


def test_the_public_names_parameters_and_flags_stay():
    """What is new goes into a file in v3/api. Never change or remove a line."""
    samples = [SAMPLES / "api.txt", *SAMPLES.glob("v*/api/*.txt")]
    assert set(public_surface()) == {line for path in samples for line in path.read_text().splitlines()}
