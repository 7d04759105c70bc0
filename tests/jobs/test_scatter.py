"""Where plants and rocks stand."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import ScatterRule, Stroke, Terrain, TerrainJob, TexganError, Window, bake, load_model
from core.base.grids import sampled
from core.export.writers.table import csv_rows
from core.terrain.scatter.scatter import Scatter

from ..making import pixels, save

METRES = 800
STROKES = (
    Stroke("road", ((0.25, 0.4), (0.5, 0.55), (0.75, 0.45)), metres=3),
    Stroke("flatten", ((0.45, 0.35),), metres=35),
)


def island(size):
    return Terrain(load_model("island"), (size, size), 1, metres=METRES, strokes=STROKES, backend="numpy")


@pytest.fixture(scope="module")
def land():
    return island(400)


def points_of(terrain, *rules, window=None):
    return np.sort(np.concatenate(list(Scatter(terrain, rules).points(window))), order=["kind", "x", "y"])


def of_kind(points, kind):
    return points[points["kind"] == ("conifer", "broadleaf", "shrub", "rock").index(kind)]


def under(values, points):
    rows, columns = ((points[axis] * len(values) / METRES).astype(int) for axis in "yx")
    return values[rows, columns]


def test_the_points_are_the_same_at_any_size_and_in_any_window(land):
    whole = points_of(land)
    assert set(whole["kind"]) == {0, 1, 2, 3}
    assert (points_of(island(150)) == whole).all()
    halves = [points_of(land, window=Window(0, left, 400, width)) for left, width in ((0, 133), (133, 267))]
    assert (np.sort(np.concatenate(halves), order=["kind", "x", "y"]) == whole).all()


def test_even_a_white_mask_leaves_water_roads_and_sites_free(land, tmp_path):
    white = save(tmp_path / "white.png", np.ones((8, 8, 3)))
    points, maps = points_of(land, ScatterRule("shrub", mask=white)), land.maps()
    assert len(of_kind(points, "shrub")) > 0.6 * (maps["water"] == 0).mean() * (METRES / 6) ** 2
    assert maps["road"].max() == 1
    assert under(maps["water"], points).max() < 0.5
    assert under(maps["road"], points).max() == 0
    assert np.hypot(points["x"] - 0.45 * METRES, points["y"] - 0.35 * METRES).min() > 25


def test_trees_stand_in_the_woods_and_leave_clearings(land):
    floor = land.maps()["splat2"][..., 0]
    points = points_of(land)
    assert np.mean(under(floor, points[points["kind"] < 2]) > 0.3) > 0.85


def test_a_mask_clears_where_it_is_black_and_changes_nothing_where_it_is_grey(land, tmp_path):
    mask = np.full((64, 64, 3), 128 / 255)
    mask[:, :32] = 0
    before = of_kind(points_of(land), "broadleaf")
    after = of_kind(
        points_of(land, ScatterRule("broadleaf", mask=save(tmp_path / "m.png", mask))), "broadleaf"
    )
    assert before["x"].min() < 0.45 * METRES < after["x"].min()
    assert (after[after["x"] > 0.55 * METRES] == before[before["x"] > 0.55 * METRES]).all()


def test_a_rule_changes_its_own_kind_alone(land):
    before = points_of(land)
    after = points_of(land, ScatterRule("broadleaf", density=0.5, height=(0, 25), size=(2, 3)))
    trees = of_kind(after, "broadleaf")
    low = of_kind(before, "broadleaf")["z"] < 25
    assert 0.2 * low.sum() < len(trees) < 0.6 * low.sum()
    assert trees["z"].max() < 28
    assert 2 <= trees["size"].min() < trees["size"].max() <= 3
    assert (after[after["kind"] != 1] == before[before["kind"] != 1]).all()


def test_woods_thin_out_and_shrink_towards_the_tree_line():
    terrain = Terrain(load_model("alpine_2"), (64, 64), 1, metres=METRES, tree_line=120, backend="numpy")
    trees = of_kind(points_of(terrain), "conifer")
    assert 100 < trees["z"].max() < 130
    assert trees["size"][trees["z"] > 105].mean() < trees["size"][trees["z"] < 80].mean() - 0.1


def test_a_wrapped_land_repeats_its_points():
    terrain = Terrain(load_model("hills"), (64, 64), metres=METRES, wrap="xy", backend="numpy")
    first, second = (points_of(terrain, window=Window(0, left, 64, 64)) for left in (0, 64))
    assert len(first) == len(second) > 100
    assert np.sort(second["x"] - METRES) == pytest.approx(np.sort(first["x"]), abs=0.011)


def test_a_bake_writes_the_points_on_its_height_map_and_a_mask_for_each_kind(tmp_path):
    job = TerrainJob("island", tmp_path, (200, 200), 1, metres=METRES, strokes=STROKES, scatter=True)
    baked = bake(replace(job, scale=(1, 1, 2)))
    with baked.files["scatter"].open() as file:
        header, *rows = csv.reader(file)
    assert (baked.files["scatter"].name, header) == (
        "island_Scatter.csv",
        ["kind", "x", "y", "z", "turn", "size"],
    )
    x, y, z = np.array([row[1:4] for row in rows], float).T
    low, high = np.multiply(island(200).heights, 2)
    heights = low + (high - low) * pixels(baked.files["height"]) / 65535
    assert np.abs(sampled(heights, y / 4 - 0.5, x / 4 - 0.5) - z).max() < 0.02
    for kind in ("conifer", "broadleaf", "shrub", "rock"):
        mask, own = pixels(baked.files[f"density_{kind}"]), np.array([row[0] == kind for row in rows])
        assert sampled(mask, y[own] / 4 - 0.5, x[own] / 4 - 0.5).mean() > 2 * mask.mean()
    roads = np.loadtxt(baked.files["roads"], delimiter=",", skiprows=1)
    assert sampled(pixels(baked.files["road"]), roads[:, 2] / 4 - 0.5, roads[:, 1] / 4 - 0.5).min() > 100


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"kind": "conifr"}, "Did you mean 'conifer'"),
        ({"kind": "../a"}, "lower-case letters"),
        ({"kind": "rock", "density": float("nan")}, "density = nan"),
        ({"kind": "rock", "slope": (40, 10)}, "out of range or of order"),
        ({"kind": "rock", "mesh": "rock.fbx"}, "not glTF"),
        ({"kind": "rock", "layer": "lava"}, "Unknown layer 'lava'"),
        ({"kind": "rock", "mask": "gone.png"}, "gone.png"),
    ],
)
def test_a_bad_rule_is_named(land, options, words):
    with pytest.raises(TexganError, match=words):
        Scatter(land, [ScatterRule(**options)])


@given(st.lists(st.floats(-1e9, 1e9), max_size=20))
def test_the_table_holds_the_numbers_as_python_would_write_them(values):
    values = np.round(np.array([*values, 0.05, -0.5, 10]), 2) + 0.0
    text = csv_rows(["a", "long"], np.arange(len(values)) % 2, [values]).decode()
    assert text.splitlines() == [f"{('a', 'long')[n % 2]},{value:.2f}" for n, value in enumerate(values)]
