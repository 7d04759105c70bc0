"""The models that ship."""

from pathlib import Path

import numpy as np
import pytest

from benchmarks.traits import following
from core import Terrain, Texture, Window, load_model
from core.model.file import read_info
from core.model.library import SHIPPED, models_in, thumbnail_of
from core.readers.exemplar.relief import slopes_of_height, slopes_of_normal
from weights.describe import DESCRIPTIONS
from weights.retrain import jobs_for

from ..making import difference

MODELS = models_in(SHIPPED)
INFOS = {name: read_info(path) for name, path in MODELS.items()}
MATERIALS = [name for name, info in INFOS.items() if not info.tiles]
TERRAINS = [name for name, info in INFOS.items() if info.tiles and not info.tiles.land]


def seam_errors(texture, maps):
    """Down and across, in 8-bit steps: how far a repeat of the tile is from what the generator draws there.

    The window straddles the tile's edge and is decoded in one piece, so it has no seam of its own.
    """
    height, width = texture.tile.height, texture.tile.width
    for window in (Window(height - 8, 100, 16, 64), Window(100, width - 8, 64, 16)):
        rows, columns = window.indices()
        repeated = {name: values[rows % height, columns % width] for name, values in maps.items()}
        yield difference(repeated, texture.maps(window))


@pytest.mark.parametrize("name", ["bricks", "floor_tiles", "round_tiles", "snow"])
def test_the_seam_test_fails_without_wrapping(name):
    texture = Texture(load_model(name), (200, 176), 7, wrap="none", backend="numpy")
    assert min(seam_errors(texture, texture.maps())) > 5


def test_every_model_has_its_recipe_thumbnail_and_credit():
    assert all(thumbnail_of(path).exists() for path in MODELS.values())
    for name, info in INFOS.items():
        if info.weights_of:
            continue
        job = jobs_for(name, Path("data"), Path("out"))[0]
        assert (info.credit, info.exemplar_size) == (job.credit, job.exemplar_size or info.exemplar_size)


@pytest.mark.parametrize("name", MATERIALS)
def test_a_material_is_seamless_the_same_everywhere_and_has_normals_that_follow_its_height(name):
    model = load_model(name)
    texture = Texture(model, (500, 384), 7, backend="torch")
    maps = texture.maps()
    assert difference(maps, Texture(model, (500, 384), 7, backend="numpy", chunk=300).maps()) <= 1
    assert difference(maps, Texture(model, (500, 384), 7, backend="onnx").maps()) <= 1
    assert max(seam_errors(texture, maps)) <= 1
    ours, theirs = slopes_of_normal(maps["normal"]), slopes_of_height(maps["height"])
    assert np.corrcoef((ours - ours.mean((0, 1))).ravel(), theirs.ravel())[0, 1] > 0.7


@pytest.mark.parametrize("name", MATERIALS)
def test_a_material_has_the_category_grain_and_traits_that_traits_toml_lists(name):
    info, listed = INFOS[name], DESCRIPTIONS[name]
    assert info.category
    assert info.traits
    assert (info.category, info.grain) == (listed.category, listed.grain)
    for trait, chosen in zip(info.traits, listed.traits, strict=True):
        assert (trait.name, trait.wear, trait.reach) == (
            chosen.name,
            chosen.wear,
            chosen.reach or trait.reach,
        )


@pytest.mark.parametrize("name", ["rust_2", "rock_slabs", "mossy_stones", "rocky_ground"])
def test_a_material_follows_a_trait_map(name):
    assert following(load_model(name), 7) > 0.8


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
