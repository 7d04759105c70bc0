import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import TexganError
from core.cli.main import main
from core.jobs.batch import read_batch
from core.jobs.ready_maps import write_maps
from core.maps.colour import to_linear
from core.material.adjust.adjustments import Adjustments, parse_tint

from ..making import pixels


def some_maps():
    dice = np.random.default_rng(0)
    tilted = np.dstack([dice.normal(0, 0.3, (8, 8, 2)), np.ones((8, 8))])
    maps = {
        "color": dice.uniform(0.1, 0.6, (8, 8, 3)),
        "roughness": dice.random((8, 8, 1)),
        "normal": 0.5 + 0.5 * tilted / np.linalg.norm(tilted, axis=2, keepdims=True),
    }
    return {name: values.astype(np.float32) for name, values in maps.items()}


def adjusted(**sliders):
    maps = some_maps()
    Adjustments(**sliders).apply(maps)
    return maps


def test_each_adjustment_does_what_it_says():
    plain = some_maps()
    assert all((values == plain[name]).all() for name, values in adjusted(scale=2, rotation=30).items())
    tinted = adjusted(tint=(1, 0.5, 0.25), brightness=2)["color"]
    assert to_linear(tinted) == pytest.approx(to_linear(plain["color"]) * (2, 1, 0.5), abs=1e-5)
    assert np.ptp(adjusted(saturation=0)["color"], axis=2).max() < 1e-6
    assert adjusted(roughness=0.5)["roughness"] == pytest.approx(plain["roughness"] / 2)
    steep, usual = (2 * maps["normal"] - 1 for maps in (adjusted(normal_strength=2), plain))
    assert steep[..., 0] / steep[..., 2] == pytest.approx(2 * usual[..., 0] / usual[..., 2], abs=1e-5)


@given(st.tuples(*[st.floats(0, 10)] * 4))
def test_adjusted_maps_stay_legal(values):
    maps = adjusted(
        **dict(zip(("brightness", "saturation", "roughness", "normal_strength"), values, strict=True))
    )
    assert all(values.min() >= 0 and values.max() <= 1 + 1e-6 for values in maps.values())
    assert np.linalg.norm(2 * maps["normal"] - 1, axis=2) == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("wrong", [{"scale": 0}, {"depth": float("nan")}, {"tint": (255, 0, 0)}])
def test_a_value_out_of_range_is_refused(wrong):
    with pytest.raises(TexganError, match="out of range"):
        Adjustments(**wrong)


def test_a_tint_is_typed_as_a_picker_shows_it():
    assert parse_tint("#FF8800") == parse_tint(" f80") == pytest.approx((1, 0.246201, 0))
    assert parse_tint("1, 0.5 0") == (1, 0.5, 0)
    with pytest.raises(TexganError, match="not a tint"):
        parse_tint("red")


def test_flags_the_record_and_a_job_file_carry_the_same_adjustments(tmp_path):
    def bake(model, folder, *flags):
        assert main(["bake", model, "--out", str(tmp_path / folder), "--backend", "numpy", *flags]) == 0
        return json.loads((tmp_path / folder / "bricks.json").read_text())

    plain = bake("bricks", "plain", "--size", "32")
    record = bake("bricks", "a", "--size=32", "--tint=#ff8080", "--scale=2", "--depth=3", "--rotation=90")
    assert record["metres_per_pixel"] == pytest.approx(2 * plain["metres_per_pixel"])
    assert record["relief_pixels"] == pytest.approx(3 * plain["relief_pixels"])
    bake(str(tmp_path / "a" / "bricks.json"), "again")
    before, first, again = (pixels(tmp_path / name / "bricks_Color.png") for name in ("plain", "a", "again"))
    assert (first == again).all()
    assert first[..., 1].mean() < 0.6 * before[..., 1].mean()
    (tmp_path / "jobs.toml").write_text(
        'scale = 2\n[[job]]\nmodel = "bricks"\ntint = "#ff8080"\ndepth = 3\nrotation = 90\n'
    )
    assert (
        read_batch(tmp_path / "jobs.toml").jobs[0].adjust
        == read_batch(tmp_path / "a/bricks.json").jobs[0].adjust
    )


def test_ready_maps_are_packed_for_a_preset(tmp_path):
    maps = some_maps()
    files = write_maps(maps, tmp_path, "a/b", "unreal", "png")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["T_a_b_D.png", "T_a_b_N.png", "T_a_b_ORM.png"]
    assert pixels(files["normal"])[..., 1] == pytest.approx(255 * (1 - maps["normal"][..., 1]), abs=0.51)
