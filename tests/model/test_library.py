"""The models that ship."""

from pathlib import Path

import numpy as np
import pytest

from core import Terrain, Texture, load_model
from core.model.file import read_info
from core.model.library import SHIPPED, models_in, thumbnail_of
from core.readers.exemplar.relief import slopes_of_height, slopes_of_normal
from weights.retrain import RECIPES, jobs_for

from ..making import difference

MODELS = models_in(SHIPPED)
TERRAINS = [name for name, path in MODELS.items() if read_info(path).tiles]


def test_every_model_has_its_recipe_thumbnail_and_credit():
    assert set(RECIPES) == set(MODELS)
    for name, path in MODELS.items():
        info = load_model(name).info
        assert thumbnail_of(path).exists()
        job = jobs_for(name, Path("data"), Path("out"))[0]
        assert (info.credit, info.exemplar_size) == (job.credit, job.exemplar_size or info.exemplar_size)


@pytest.mark.parametrize("name", [name for name in MODELS if name not in TERRAINS])
def test_a_material_is_seamless_the_same_everywhere_and_has_normals_that_follow_its_height(name):
    model = load_model(name)
    maps = Texture(model, (500, 384), 7, backend="torch").maps()
    assert difference(maps, Texture(model, (500, 384), 7, backend="numpy", chunk=300).maps()) <= 1
    assert difference(maps, Texture(model, (500, 384), 7, backend="onnx").maps()) <= 1
    for axis in (0, 1):
        steps = np.abs(maps["color"] - np.roll(maps["color"], 1, axis)).mean((1 - axis, 2))
        assert steps[0] < 1.2 * steps[1:].max()
    ours, theirs = slopes_of_normal(maps["normal"]), slopes_of_height(maps["height"])
    assert np.corrcoef((ours - ours.mean((0, 1))).ravel(), theirs.ravel())[0, 1] > 0.7


@pytest.mark.parametrize("name", TERRAINS)
def test_a_terrain_is_the_same_everywhere(name):
    model = load_model(name)
    maps = Terrain(model, (300, 200), 7, backend="torch").maps()
    splat = maps.pop("splat", None)
    for options in ({"backend": "numpy", "chunk": 128}, {"backend": "onnx"}):
        other = Terrain(model, (300, 200), 7, **options).maps()
        if splat is not None:  # its rules turn within a few degrees of slope, which magnifies rounding
            assert (np.abs(splat - other.pop("splat")).max(2) > 1 / 255).mean() < 0.001
        assert difference(maps, other) <= 1
    assert maps[model.info.maps[0]].std() > 0.01


@pytest.mark.parametrize("name", ["pebbles", "rust", "bricks"])
def test_nothing_repeats_inside_a_large_bake_or_from_seed_to_seed(name):
    def spectrum(seed):
        grey = Texture(load_model(name), (2048, 256), seed, maps=["color"]).maps()["color"].mean(2)
        grey -= grey.mean(1, keepdims=True)  # courses do repeat
        return np.fft.rfft2(grey / np.linalg.norm(grey))

    first, second = spectrum(1), spectrum(2)
    assert np.fft.irfft2(first * first.conj())[:, 256:-256].max() < 0.5
    assert np.fft.irfft2(first * second.conj()).max() < 0.5
