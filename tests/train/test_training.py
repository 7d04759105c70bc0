import signal
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import pytest
import torch

from core import Terrain, TexganError, Texture, load_model
from core.model.library import checkpoint_of, thumbnail_of
from core.model.model import TILE_CELLS
from core.readers.exemplar.load import Exemplar
from core.train.checkpoint import Checkpoint
from core.train.job import TrainJob
from core.train.recipes.fast.recipe import FastRecipe
from core.train.recipes.tiles.recipe import TileRecipe
from core.train.subject.regions import split_regions

from ..learning import run, scheduled
from ..making import ROOT, clouds, difference, python, save

pytestmark = pytest.mark.usefixtures("resnet")


def test_a_wall_is_learnt_with_maps_that_line_up(wall_set, out, monkeypatch):
    scheduled(monkeypatch, FastRecipe, 90)
    model, said = run(90, wall_set, out=out)
    assert "PSGAN, for a pattern of courses 32.0 pixels wide" in said
    assert (model.info.method, model.info.exemplar_size, model.info.steps) == ("psgan", 256, 90)
    assert model.info.maps == ("color", "height", "normal", "roughness")
    assert str(wall_set.parent) not in model.info.command
    maps = Texture(model, (256, 256)).maps()
    rows = maps["color"].mean((1, 2))
    assert np.abs(np.fft.rfft(rows - rows.mean())).argmax() % 8 == 0
    assert np.corrcoef(maps["color"][..., 1].ravel(), maps["height"].ravel())[0, 1] < -0.7
    assert np.median(maps["color"], (0, 1)) == pytest.approx((0.6, 0.25, 0.2), abs=0.08)


def test_a_small_grey_photo_gets_estimated_maps(tmp_path, out):
    model, said = run(3, save(tmp_path / "grey.jpg", clouds(90, 1)[:70]), out=out)
    assert model.info.method == "sgan"
    assert model.info.estimated == ("height", "normal", "roughness", "ao")
    assert "estimated" in said


@pytest.mark.parametrize(("method", "looks"), [("auto", ["moss", "wall"]), ("sgan", [])])
def test_several_exemplars_are_looks_or_one_mixed_texture(wall_set, tmp_path, out, method, looks):
    model, _ = run(8, save(tmp_path / "Moss.png", clouds()), wall_set, out=out, method=method)
    assert [look.name for look in model.info.looks] == looks
    if looks:
        moss, bricks = (model.lattice(np.array(look.code)) for look in model.info.looks)
        assert np.abs(moss).max() < 1e-4
        assert bricks[0, 0] == pytest.approx(1 / 64, rel=0.01)


@pytest.mark.parametrize(("split", "pitch"), [(2, 128), (3, 64), (4, 32)])
def test_a_height_map_with_voids_becomes_a_terrain_model(tmp_path, out, monkeypatch, split, pitch):
    scheduled(monkeypatch, TileRecipe, 12)
    metres = 1000 + 3000 * clouds(600, 1, 24)[..., 0] + 200 * clouds(600, 1, 2)[..., 0]
    low, high, metres[:60, :90] = metres.min(), metres.max(), -32768
    metres.astype(">i2").tofile(tmp_path / "N44W072.hgt")
    model, said = run(4, tmp_path / "N44W072.hgt", out=out, method="tilegan", split=split, tiles=1024)
    assert "TileGAN, of height" in said
    assert (model.info.tiles.count, TILE_CELLS * model.info.network.stride) == (1024, pitch)
    guide = np.linspace(0, 1, 16) * np.ones((8, 1))
    land = Terrain(model, (1024, 256), guide=guide, maps=["height"])
    heights = np.interp(land.maps()["height"], (0, 1), land.heights)
    assert low < heights[:, :100].mean() < heights[:, -100:].mean() - 0.3 * (high - low) < high


def test_a_picture_becomes_a_terrain_model_that_knows_how_its_colour_varies(tmp_path, out, monkeypatch):
    scheduled(monkeypatch, TileRecipe, 12)
    picture = 0.5 + (clouds(512, 1, 14) - 0.5) * (1, 0, -1) + 0.2 * (clouds(512, 3, 1) - 0.5)
    model, _ = run(4, save(tmp_path / "land.png", picture), out=out, method="tilegan", tiles=1024)
    assert np.linalg.norm(model.info.tiles.mottle, axis=0) == pytest.approx((0.08, 0, 0.08), abs=0.02)
    land = Terrain(model, (256, 256), guide=np.full((4, 4, 3), 0.5)).maps()["color"]
    assert np.corrcoef(land[..., 0].ravel(), land[..., 2].ravel())[0, 1] < -0.5


def test_one_varied_picture_is_split_into_its_textures():
    colour = np.hstack([clouds(256, sigma=1) * (0.4, 1, 0.3), clouds(256, sigma=5)]).astype(np.float32)
    regions = split_regions(Exemplar("field", {"color": colour}, False), 2, torch.device("cpu"))
    assert sorted(region.region[:, :256].mean() for region in regions) == pytest.approx([0, 1], abs=0.15)


def test_ctrl_c_leaves_a_usable_model_and_resume_goes_on(wall_set, out):
    arguments = ["-m", "core.train", str(wall_set), "--out", str(out)]
    with subprocess.Popen(
        [sys.executable, *arguments], cwd=ROOT, stderr=subprocess.PIPE, text=True
    ) as process:
        while not thumbnail_of(out).exists() and process.poll() is None:
            time.sleep(0.1)
        process.send_signal(signal.SIGINT)
        assert "Stopped early" in process.communicate(timeout=120)[1]
    first = load_model(out).info.steps
    resumed = python(*arguments, "--resume", "--minutes", "0.01")
    assert f"from step {first}" in resumed.stderr
    assert load_model(out).info.steps > first
    assert sorted(out.parent.iterdir()) == [checkpoint_of(out), thumbnail_of(out), out]


def test_a_checkpoint_restores_everything_and_only_to_its_own_kind_of_run(wall_set, out, monkeypatch):
    run(3, wall_set, out=out)
    before = Checkpoint.read(checkpoint_of(out))
    monkeypatch.setattr(FastRecipe, "step", lambda *_: True)
    run(1, wall_set, out=out, resume=True)
    for name, array in Checkpoint.read(checkpoint_of(out)).tensors.items():
        np.testing.assert_array_equal(array, before.tensors[name])
    with pytest.raises(TexganError, match="other exemplars or options"):
        run(1, wall_set, out=out, resume=True, method="sgan")


def test_a_run_can_start_from_a_model(wall_set, out, monkeypatch):
    first, _ = run(3, wall_set, out=out)
    monkeypatch.setattr(FastRecipe, "step", lambda *_: True)
    second, _ = run(1, wall_set, out=out.with_stem("second"), start=str(out), seed=5)
    assert difference(*(Texture(model, (64, 64)).maps() for model in (first, second))) < 1


def test_a_diverging_run_goes_back_to_its_last_good_state(wall_set, out, monkeypatch):
    step, poisoned = FastRecipe.step, []

    def diverge_once(self, count, done):
        if count == 2 and not poisoned:
            poisoned.append(self.state()["generator"]["weight.out.bias"].detach().fill_(torch.nan))
        return step(self, count, done)

    monkeypatch.setattr(FastRecipe, "step", diverge_once)
    model, said = run(5, wall_set, out=out)
    assert "diverged" in said
    assert 0 < model.info.steps < 5


def test_offline_without_the_frozen_network_says_what_to_do(wall_set, out, tmp_path, monkeypatch):
    monkeypatch.setenv("HF_HUB_CACHE", str(tmp_path / "empty"))
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    done = python("-m", "core.train", wall_set, "--out", out)
    assert done.returncode == 2
    assert "Go online" in done.stderr.splitlines()[-1]


def test_the_recorded_command_repeats_the_job(tmp_path):
    job = TrainJob((tmp_path / "my wall",), tmp_path / "m.safetensors")
    assert replace(job, minutes=2, keep_lighting=True).command() == (
        "python -m core.train 'my wall' --out m.safetensors --minutes 2 --keep-lighting"
    )


@pytest.mark.parametrize("dtype", [torch.float32, torch.bfloat16])
def test_both_precisions_train(wall_set, out, monkeypatch, dtype):
    monkeypatch.setattr("core.train.recipes.fast.recipe.working_dtype", lambda _: dtype)
    model, said = run(2, wall_set, out=out)
    assert model.info.steps == 2
    assert "diverged" not in said
