"""Training on devices and systems that are simulated, or whose errors are injected."""

import numpy as np
import pytest
import torch

from core import TexganError
from core.inference.backends.torch_backend import TorchDecoder
from core.train import loop
from core.train.parts.sizes import SMALLEST, Sizes, sizes_to_try
from core.train.recipes.detail.recipe import DetailRecipe
from core.train.recipes.fast.recipe import FastRecipe
from core.train.recipes.tiles.recipe import TileRecipe

from ..apple import MPS, apple_gpu
from ..learning import run, scheduled
from ..making import clouds, save

pytestmark = pytest.mark.usefixtures("resnet")


def test_the_simulated_apple_gpu_refuses_what_the_real_one_does():
    with apple_gpu():
        there = torch.ones(1, 1, 6, 6, device=MPS)
        for refused in (
            there.double,
            there.numpy,
            lambda: there + torch.ones(6),
            lambda: torch.nn.functional.adaptive_avg_pool2d(there, 4),
        ):
            with pytest.raises((TypeError, RuntimeError), match=r"(?i)mps"):
                refused()
        assert (there * 2).cpu().double().numpy().sum() == 72


@pytest.mark.parametrize("recipe", ["fast and detail", "looks", "paper", "tilegan"])
def test_every_recipe_runs_within_an_apple_gpu_s_limits(recipe, wall_set, tmp_path, out, monkeypatch):
    exemplars, options = [wall_set], {"exemplar_size": 128}
    if recipe == "looks":
        exemplars, options = [wall_set, save(tmp_path / "moss.png", clouds())], {"detail": 1}
    elif recipe == "paper":
        options = {"recipe": "paper", "depth": 4}
    elif recipe == "tilegan":
        exemplars = [save(tmp_path / "land.png", clouds(600, 1, 12))]
        options = {"method": "tilegan", "tiles": 1024}
        scheduled(monkeypatch, TileRecipe, 3)
    else:
        scheduled(monkeypatch, DetailRecipe, 3)
    with apple_gpu() as gpu:
        model, said = run(1 if recipe == "paper" else 3, *exemplars, out=out, device="mps", **options)
    assert "Training on mps" in said
    assert {"conv2d", "grad"} & gpu.used
    assert model.info.detail == (2 if "detail" in recipe else 1)


def test_a_card_without_kernels_is_passed_over(wall_set, out, monkeypatch):
    def no_kernels(self, *_):
        raise RuntimeError("CUDA error: no kernel image is available for execution on the device\nMore words")

    monkeypatch.setattr(TorchDecoder, "decode", no_kernels)
    monkeypatch.setattr(loop, "_write_preview", lambda *_: None)
    with apple_gpu():
        _, said = run(1, wall_set, out=out)
    assert "mps is not used, as it fails a trial (CUDA error: no kernel image" in said
    assert "Training on cpu" in said


def test_batch_and_crop_follow_the_device_s_memory(monkeypatch):
    def first_choice(gigabytes):
        monkeypatch.setattr(torch.cuda, "mem_get_info", lambda _: (gigabytes << 30, 0))
        choices = sizes_to_try(torch.device("cuda"))
        assert choices[-1] == SMALLEST
        return choices[0].batch * choices[0].crop ** 2

    pixels = [first_choice(gigabytes) for gigabytes in (1, 4, 8, 24)]
    assert pixels == sorted(set(pixels))


def test_out_of_memory_goes_on_from_the_checkpoint_with_smaller_steps(wall_set, out, monkeypatch):
    step = FastRecipe.step

    def cramped(self, count, done):
        if count == 2 and self._batch > SMALLEST.batch:
            raise RuntimeError("CUDA error: CUBLAS_STATUS_ALLOC_FAILED when calling `cublasCreate(handle)`")
        return step(self, count, done)

    monkeypatch.setattr(FastRecipe, "step", cramped)
    monkeypatch.setattr(loop, "sizes_to_try", lambda _: [Sizes(3, 192), SMALLEST])
    monkeypatch.setattr(loop, "_FIRST_SAVE", 0)
    model, said = run(3, wall_set, out=out)
    assert "Out of memory on cpu with 3 crops of 192 pixels. " in said
    assert ("from step 2" in said, model.info.steps) == (True, 3)


def test_no_memory_at_all_is_a_clear_error(wall_set, out, monkeypatch):
    monkeypatch.setattr(loop, "recipe_for", lambda *_: np.empty(1 << 60, np.uint8))
    with pytest.raises(TexganError, match="not enough memory to train"):
        run(1, wall_set, out=out)


def test_a_preview_that_cannot_be_replaced_does_not_end_the_run(wall_set, out):
    for suffix in (".png", ".preview.png"):
        (out.with_suffix(suffix) / "held").mkdir(parents=True)
    model, said = run(2, wall_set, out=out)
    assert "The preview is not renewed" in said
    assert model.info.steps == 2
