"""A graph that takes a seed and a window gives the engine's own pixels."""

import json
from dataclasses import replace

import numpy as np
import onnx
import onnxruntime
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import Blend, TexganError, Texture, Window, load_model
from core.cli.main import main
from core.export.onnx.seeded import export_seeded

from ..making import difference, pixels, python, tiny_model, with_random_traits, with_stages

COURSES = tiny_model("courses")
PLANKS = replace(COURSES, info=replace(COURSES.info, courses=replace(COURSES.info.courses, length=0)))
CASES = {
    "noise": (tiny_model(), 1, (64, 96), ""),
    "endless courses": (COURSES, 1, None, ""),
    "sharp courses": (with_stages(COURSES), 4, (256, 320), ""),
    "no cross joints": (PLANKS, 1, (96, 96), ""),
    "a look": (with_stages(tiny_model("mix"), 1), 2, (128, 128), "b"),
    "a mixture": (tiny_model("mix"), 1, None, "a:2+c:1"),
    "bricks": (load_model("bricks"), 1, (1024, 1024), ""),
    "upright planks": (load_model("wood_floor"), 1, (512, 1024), ""),
}
places, lengths = st.integers(-(10**6), 10**6), st.integers(1, 70)


@pytest.fixture(scope="module", params=CASES)
def exported(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("graph") / "material.onnx"
    export_seeded(CASES[request.param][0], path, *CASES[request.param][1:])
    onnx.checker.check_model(path, full_check=True)
    return onnxruntime.InferenceSession(path), *CASES[request.param]


@given(st.integers(0, 2**63 - 1), st.tuples(places, places, lengths, lengths))
def test_a_seed_and_a_window_are_all_that_it_takes(exported, seed, window):
    session, model, detail, size, look = exported
    assert [entry.name for entry in session.get_inputs()] == ["seed", "window"]
    made = session.run(list(model.info.maps), {"seed": np.array([seed]), "window": np.array(window)})
    theirs = {name: values[0].transpose(1, 2, 0) for name, values in zip(model.info.maps, made, strict=True)}
    options = {"wrap": "xy" if size else "none", "blend": Blend((look,)) if look else None, "detail": detail}
    ours = Texture(model, size or (64, 64), seed, backend="numpy", **options)
    assert difference(theirs, ours.maps(Window(*window))) < 0.5
    assert json.loads(session.get_modelmeta().custom_metadata_map["texgan"])["version"] == 2


@pytest.mark.parametrize("case", ["noise", "endless courses", "sharp courses", "no cross joints", "a look"])
def test_a_graph_follows_trait_maps_as_the_engine_does(case, tmp_path):
    model, detail, size, look = CASES[case]
    model = with_random_traits(model)
    export_seeded(model, tmp_path / "m.onnx", detail, size, look, traits=True)
    onnx.checker.check_model(tmp_path / "m.onnx", full_check=True)
    session = onnxruntime.InferenceSession(tmp_path / "m.onnx")
    maps = np.random.default_rng(0).uniform(-1, 1, (1, 2, 5, 7)).astype(np.float32)
    window = (-21, 30, 90, 100)
    feed = {"seed": np.array([3]), "window": np.array(window), "traits": maps}
    (made,) = session.run(["color"], feed if size else feed | {"span": np.array([0, 0, 48, 80])})
    options = {"wrap": "xy" if size else "none", "blend": Blend((look,)) if look else None, "detail": detail}
    traits = {"rust": maps[0, 0], "moss": maps[0, 1]}
    ours = Texture(model, size or (80, 48), 3, maps=["color"], traits=traits, backend="numpy", **options)
    assert difference({"color": made[0].transpose(1, 2, 0)}, ours.maps(Window(*window))) < 0.5
    about = json.loads(session.get_modelmeta().custom_metadata_map["texgan"])
    assert (about["version"], about["traits"]) == (3, ["rust", "moss"])


@pytest.mark.parametrize(
    ("kind", "options", "words"),
    [
        ("sgan", {"size": (100, 96)}, "that 16 divides"),
        ("sgan", {"look": "a"}, "one texture"),
        ("sgan", {"traits": True}, "no traits"),
        ("mix", {"look": "random"}, "Name one"),
        ("mix", {"look": "d"}, "Choose from"),
    ],
)
def test_what_a_graph_cannot_do_is_refused(kind, options, words, tmp_path):
    with pytest.raises(TexganError, match=words):
        export_seeded(tiny_model(kind), tmp_path / "m.onnx", **options)


def test_the_example_gives_our_pixels(tmp_path):
    assert main(["export", "bricks", "--onnx", "--seeded", "--size", "1024", "--out", str(tmp_path)]) == 0
    assert python("-m", "examples.onnx_seeded", tmp_path / "bricks.onnx", tmp_path / "a.png").returncode == 0
    ours = Texture(load_model("bricks"), (1024, 1024), 7).maps(Window(900, 900, 124, 124))["color"]
    assert np.abs(pixels(tmp_path / "a.png")[900:, 900:] - 255 * ours).max() < 1


@pytest.mark.parametrize(
    ("line", "words"), [("mountains --seeded", "Export a material"), ("bricks --size 512", "Add --seeded")]
)
def test_the_command_refuses_what_it_cannot_export(line, words, tmp_path, capsys):
    assert main(["export", *line.split(), "--onnx", "--out", str(tmp_path)]) == 2
    assert words in capsys.readouterr().err
