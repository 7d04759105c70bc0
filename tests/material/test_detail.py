"""Detail stages: more pixels on the same ground, through the same path as everything else."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import BakeJob, Blend, Model, TexganError, Texture, Window, bake, load_model
from core.cli.main import main
from core.model.file import write_model
from core.model.library import checkpoint_of
from core.model.network import NetworkLayer
from core.readers.exemplar.filters import resize
from core.train.checkpoint import Checkpoint
from core.train.recipes.detail.recipe import DetailRecipe

from ..learning import run, scheduled
from ..making import clouds, difference, save, tiny_model, with_stages

MODELS = {kind: with_stages(tiny_model(kind)) for kind in ("sgan", "courses", "mix")}
cases = st.sampled_from([("sgan", None), ("courses", None), ("mix", Blend(layout="quilt", cells=2))])
details, seeds = st.sampled_from([2, 4]), st.integers(0, 2**63 - 1)
sizes = st.tuples(st.integers(16, 200), st.integers(16, 200))


def texture(case, size, seed=0, backend="numpy", **options):
    return Texture(MODELS[case[0]], size, seed, blend=case[1], backend=backend, **options)


def shrunk(picture, factor):
    return picture.reshape(len(picture) // factor, factor, -1, factor, picture.shape[2]).mean((1, 3))


def finest(picture):
    return np.abs(picture - resize(shrunk(picture, 2), *picture.shape[:2])).mean()


@given(cases, sizes, seeds, details, st.integers(24, 100), st.sampled_from(["numpy", "torch", "onnx"]))
def test_neither_chunk_size_nor_back_end_changes_the_picture(case, size, seed, detail, chunk, backend):
    whole = texture(case, size, seed, detail=detail).maps()
    assert difference(texture(case, size, seed, backend, detail=detail, chunk=chunk).maps(), whole) < 0.1


@given(cases, sizes, seeds, details)
def test_it_is_seamless(case, size, seed, detail):
    plane, corner = texture(case, size, seed, detail=detail), Window(-8, -8, 16, 16)
    assert difference(plane.maps(corner.moved(size[1], size[0])), plane.maps(corner)) < 0.1


@given(cases, st.integers(3, 6), seeds, details, st.sampled_from([1, 4]))
def test_the_ground_stays_where_it_was(case, cells, seed, detail, variants):
    """With stages that add nothing, detail is a plain enlargement."""
    model, side = MODELS[case[0]], 48 * cells
    silent = {
        name: 0 * array for name, array in model.weights.items() if name.startswith("d") and ".out." in name
    }
    model = replace(model, weights=model.weights | silent)
    options = {"blend": case[1], "variants": variants, "maps": ["color"], "backend": "numpy"}
    plain, sharp = (
        Texture(model, (side * k, side * k), seed, detail=k, **options).maps(
            Window(side * k, 0, side * k, 64 * k)
        )
        for k in (1, detail)
    )
    assert np.corrcoef(shrunk(sharp["color"], detail).ravel(), plain["color"].ravel())[0, 1] > 0.85


@pytest.mark.parametrize("kind", ["sgan", "courses"])
def test_variants_share_their_borders(kind):
    plane = texture((kind, None), (768, 768), detail=4, variants=4)
    edges = [plane.maps(Window(top - 4, left + 300, 8, 100)) for top in (0, 768) for left in (0, 768)]
    assert max(difference(edge, edges[0]) for edge in edges) < 0.1
    assert difference(*(plane.maps(Window(350, left + 350, 64, 64)) for left in (0, 768))) > 5


@pytest.mark.parametrize("name", ["color", "height", "normal"])
def test_a_map_is_the_same_whichever_others_are_asked_for(name):
    alone = texture(("sgan", None), (64, 64), detail=4, maps=[name]).maps()
    assert difference(alone, {name: texture(("sgan", None), (64, 64), detail=4).maps()[name]}) < 0.01


def test_the_record_follows_the_density_and_repeats_the_bake(tmp_path):
    plain, sharp = (
        json.loads(bake(BakeJob("bark", tmp_path / str(k), (64, 64), detail=k)).record.read_text())
        for k in (1, 2)
    )
    assert sharp["metres_per_pixel"] == plain["metres_per_pixel"] / 2
    assert sharp["relief_pixels"] == plain["relief_pixels"] * 2
    assert main(["bake", str(tmp_path / "2" / "bark.json"), "--out", str(tmp_path / "again")]) == 0
    assert len({(tmp_path / folder / "bark_Color.png").read_bytes() for folder in ("2", "again")}) == 1


def test_a_job_file_asks_for_detail(tmp_path):
    (tmp_path / "jobs.toml").write_text('[[job]]\nmodel = "bark"\nsize = 64\ndetail = 2\n')
    assert main(["batch", str(tmp_path / "jobs.toml")]) == 0
    assert json.loads(next(tmp_path.glob("out/*/*.json")).read_text())["job"]["detail"] == 2


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("bake bark --detail 4", "from: 1, 2."),
        ("bake rock --detail 2", "from: 1."),
        ("bake bark --detail 0", "1, 2"),
        ("export bark --onnx --detail 3", "from: 1, 2."),
    ],
)
def test_a_level_that_the_model_lacks_is_refused(line, words, tmp_path, capsys):
    assert main([*line.split(), "--out", str(tmp_path / "out")]) == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "damage",
    [
        lambda stages: stages * 2,
        lambda stages: (stages[0], stages[0]),
        lambda stages: (stages[0][1:],),
        lambda stages: ((),),
        lambda stages: ((*stages[0][:3], NetworkLayer("up"), *stages[0][3:]),),
    ],
)
def test_a_file_with_absurd_stages_is_refused(damage, tmp_path):
    model = MODELS["sgan"]
    write_model(
        tmp_path / "m.safetensors",
        Model("m", replace(model.info, stages=damage(model.info.stages)), model.weights),
    )
    with pytest.raises(TexganError, match="Cannot use the model"):
        load_model(tmp_path / "m.safetensors")


@pytest.mark.usefixtures("resnet")
def test_stages_are_learnt_by_default_and_a_run_with_them_resumes(wall_set, out, monkeypatch):
    scheduled(monkeypatch, DetailRecipe, 6)
    model, said = run(8, wall_set, out=out, exemplar_size=64)
    assert "Detail: up to 4" in said
    assert (model.info.exemplar_size, model.info.detail) == (64, 4)
    before = Checkpoint.read(checkpoint_of(out)).tensors
    monkeypatch.setattr(DetailRecipe, "step", lambda *_: True)
    again, _ = run(1, wall_set, out=out, exemplar_size=64, resume=True)
    assert difference(*(Texture(m, (64, 64), detail=4).maps() for m in (model, again))) == 0
    assert before.keys() == Checkpoint.read(checkpoint_of(out)).tensors.keys()


@pytest.mark.usefixtures("resnet")
def test_a_run_that_began_without_stages_goes_on_without(wall_set, out):
    run(1, wall_set, out=out, exemplar_size=128, detail=1)
    model, said = run(1, wall_set, out=out, exemplar_size=128, resume=True)
    assert (model.info.detail, "from step 1" in said) == (1, True)


@pytest.mark.usefixtures("resnet")
def test_a_stage_is_added_without_touching_the_base(tmp_path, out, monkeypatch):
    """The exemplar is the base's own output, enlarged and given a grain that the base cannot know."""
    base = load_model("rock")
    base = replace(base, info=replace(base.info, exemplar_size=128))
    write_model(tmp_path / "base.safetensors", base)
    colour = resize(Texture(base, (128, 128), 1, maps=["color"]).maps()["color"], 256, 256)
    colour = colour + 0.4 * (clouds(256, 1, 0.4) - 0.5)
    scheduled(monkeypatch, DetailRecipe, 25)
    model, _ = run(25, save(tmp_path / "rock.png", colour), out=out, base=str(tmp_path / "base.safetensors"))
    assert (model.info.credit, model.info.metres, model.info.detail) == (
        base.info.credit,
        base.info.metres,
        2,
    )
    plain = Texture(base, (128, 128), 5).maps()
    assert difference(Texture(model, (128, 128), 5).maps(), plain) == 0
    sharp = Texture(model, (256, 256), 5, detail=2).maps()["color"]
    assert finest(sharp) == pytest.approx(finest(colour), rel=0.4)
    assert np.corrcoef(shrunk(sharp, 8).ravel(), shrunk(plain["color"], 4).ravel())[0, 1] > 0.9


@pytest.mark.usefixtures("resnet")
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"detail": 2}, "at least 725 pixels"),
        ({"detail": 3}, "Give 1, 2 or 4"),
        ({"base": "mountains"}, "makes terrains"),
        ({"base": "bark"}, "has the map 'ao'"),
        ({"base": "bark", "exemplar_size": 256}, "Leave out"),
    ],
)
def test_detail_that_cannot_be_learnt_is_refused(wall_set, out, options, words):
    with pytest.raises(TexganError, match=words):
        run(1, wall_set, out=out, **options)
    assert not out.exists()
