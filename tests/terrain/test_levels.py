"""Terrains of real scale: measures, water, layers and sculpting. Small ones solve quickly."""

import json
import shutil
import threading
import time
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

from core import Layer, Stroke, Terrain, TerrainJob, TexganError, Window, bake, load_model
from core.base.progress import ignore
from core.cli.main import main
from core.inference.backends import products
from core.inference.backends.numpy_backend import NumpyDecoder
from core.jobs.editing import Editing
from core.jobs.layers import texture_of
from core.model.library import find_model
from core.terrain.grid import Grid, resampled
from core.terrain.sources import tiles
from core.terrain.tilegan.bank import TileMaker
from core.terrain.water.routing import route

from ..making import difference, pixels

ALPINE = load_model("alpine")
ACROSS, DOWN = np.meshgrid(*[np.linspace(0, 1, 32)] * 2)
VALLEY = 0.1 + 0.35 * ACROSS + np.abs(DOWN - 0.5)  # which falls to the west
CRATER = np.interp(np.hypot(ACROSS - 0.5, DOWN - 0.5), (0.1, 0.3, 0.55), (0.55, 0.9, 0.1))


def level(size=256, **options):
    return Terrain(ALPINE, (size, size), 3, **{"guide": VALLEY, "metres": 1280, "backend": "numpy"} | options)


def metres(land, maps=None, name="height"):
    low, high = land.heights
    return low + (high - low) * (maps or land.maps())[name][..., 0].astype(float)


def flooded(heights):
    """By a plain flood from the edges, which shares nothing with the routing."""
    water = heights.copy()
    water[1:-1, 1:-1] = np.inf
    while not np.array_equal(
        lower := np.maximum(heights, ndimage.minimum_filter(water, footprint=CROSS)), water
    ):
        water = lower
    return water


CROSS = ndimage.generate_binary_structure(2, 1)


def ponded(heights):
    return flooded(heights) - heights > np.hypot(*np.gradient(heights)).mean()


@pytest.fixture(scope="module")
def valley():
    land = level()
    return land, land.maps()


@given(st.integers(0, 1000), st.integers(3, 20), st.booleans(), st.booleans(), st.sampled_from([3, 1000]))
def test_all_rain_reaches_an_outlet_over_the_lowest_pass(seed, rows, wrap_y, wrap_x, steps):
    heights = np.random.default_rng(seed).integers(steps, size=(rows, 17)).astype(np.float32)
    routes = route(Grid(heights.shape, (1, 1), (wrap_y, wrap_x), 0), heights, -np.inf, seed)
    ends = np.unique(routes.outlets)
    assert routes.flow_accumulation(np.ones_like(heights)).take(ends).sum() == heights.size
    row, column = np.divmod(ends, 17)
    edge = np.isin(row, (0, rows - 1)) & (not wrap_y) | np.isin(column, (0, 16)) & (not wrap_x)
    assert (heights.take(ends) == heights.min()).all() if wrap_y and wrap_x else edge.all()
    assert wrap_y or wrap_x or (routes.filled(heights) <= flooded(heights)).all()


@given(st.floats(0.05, 3), st.integers(-50, 50))
def test_an_even_slope_stays_even_at_any_sharpness(ratio, top):
    def slope(cells):
        return np.add(*cells.indices()).astype(np.float32)[None]

    heights = resampled(slope, Window(top, 0, 40, 2), (ratio, 1))[0]
    assert np.diff(heights, axis=0) == pytest.approx(ratio, rel=0.003)


def test_size_says_only_how_sharp_the_land_is(valley):
    land, maps = valley
    coarse, sharp = metres(land, maps), metres(level(768, maps=["height"]))
    assert np.abs(sharp.reshape(256, 3, 256, 3).mean((1, 3)) - coarse).mean() < 0.002 * np.ptp(coarse)
    enlarged = ndimage.zoom(coarse, 3, grid_mode=True, mode="nearest")
    assert ndimage.laplace(sharp).std() > 1.2 * ndimage.laplace(enlarged).std()
    assert 15 < np.median(np.degrees(np.arctan(np.hypot(*np.gradient(coarse, 5))))) < 40


@pytest.mark.parametrize("name", ["alpine", "mountains"])
def test_relief_is_the_height_from_the_lowest_point_to_the_highest(name):
    heights = metres(Terrain(load_model(name), (200, 200), metres=1500, relief=300, maps=["height"]))
    assert (heights.min(), heights.max()) == pytest.approx((0, 300), abs=20)


@pytest.mark.parametrize("name", ["alpine", "mountains"])
def test_drained_land_holds_no_ponds(name):
    wet, dry = (
        ponded(
            metres(
                Terrain(
                    load_model(name), (320, 320), 2, guide=VALLEY, metres=6400, drain=drain, maps=["height"]
                )
            )
        )
        for drain in (False, True)
    )
    assert dry.mean() < min(0.002, wet.mean() / 5)


def test_a_river_runs_to_the_edge_and_widens_on_the_way(valley):
    water = valley[1]["water"][..., 0]
    rivers, _ = ndimage.label(water > 0.3, np.ones((3, 3)))
    main_river = rivers == np.bincount(rivers[rivers > 0]).argmax()
    assert main_river[:, 0].any()
    assert main_river[:, 128].any()
    assert (water * main_river)[:, :20].sum() > 1.2 * (water * main_river)[:, 128:148].sum()
    assert valley[1]["flow"][main_river].mean() > 4 * valley[1]["flow"].mean()


def test_a_hollow_in_the_guide_is_a_level_lake_and_the_sea_is_where_it_is_asked_for():
    land = level(guide=CRATER, metres=2560, sea=150, maps=["height", "water", "water_level"])
    maps = land.maps()
    heights, surface, water = metres(land, maps), metres(land, maps, "water_level"), maps["water"][..., 0]
    lake = ndimage.binary_erosion(water == 1, iterations=2) & np.pad(np.ones((100, 100), bool), 78)
    assert lake.sum() > 200
    assert np.ptp(surface[lake]) < 0.2
    assert surface[lake].mean() == pytest.approx(flooded(heights)[lake].mean(), abs=10)
    assert (heights < 149).mean() > 0.03
    assert (water[heights < 149] > 0.5).all()
    assert np.median(surface[heights < 149]) == pytest.approx(150, abs=0.01)
    assert (ponded(heights) & (water < 0.5)).mean() < 0.005


def test_without_a_guide_volcanic_is_a_volcano():
    land = Terrain(load_model("volcanic"), (64, 64), drain=False, maps=["height"])
    heights = metres(land)
    assert np.allclose(np.unravel_index(heights.argmax(), heights.shape), 32, atol=12)
    assert heights.max() - heights[[0, -1]].mean() > 500


def test_rock_is_steep_snow_is_high_silt_is_wet_and_the_weights_sum_to_one(valley):
    land, maps = valley
    heights, (ground, loose, rock, snow) = metres(land, maps), maps["splat"].transpose(2, 0, 1)
    slopes = np.hypot(*np.gradient(heights))
    assert np.allclose(maps["splat"].sum(2), 1, atol=1e-5)
    assert np.average(slopes, weights=rock) > 1.3 * np.average(slopes, weights=ground)
    assert np.average(heights, weights=snow) > np.percentile(heights, 80)
    assert loose[maps["water"][..., 0] > 0.5].mean() > 0.7


def test_a_job_file_changes_a_layer_s_rule_and_material(tmp_path):
    (tmp_path / "jobs.toml").write_text(
        '[[terrain]]\nmodel = "alpine"\nmetres = 800\nsize = 64\n'
        'layers = [{}, {}, {}, { material = "rust", slope = [0, 90], height = [0, 1] }]\n'
    )
    assert main(["batch", str(tmp_path / "jobs.toml")]) == 0
    (folder,) = (tmp_path / "out").iterdir()
    assert pixels(next(folder.glob("*_Splat.png")))[..., 3].min() == 255
    red, green, blue = pixels(next(folder.glob("*_Color.png"))).mean((0, 1))
    assert red > green > blue
    assert json.loads(next(folder.glob("*.json")).read_text())["layers"]["snow"] == "rust"


@settings(max_examples=3)
@given(st.integers(40, 150), st.sampled_from(["xy", "x", "none"]))
def test_any_window_shows_the_same_land_and_a_wrapped_side_has_no_seam(chunk, wrap):
    strokes = [Stroke("raise", ((0.98, 0.3),), metres=90), Stroke("road", ((0.8, 0.7), (1.1, 0.8)), metres=9)]
    whole, parts = (level(200, wrap=wrap, strokes=strokes, chunk=side) for side in (None, chunk))
    maps = whole.maps()
    assert difference(parts.maps(Window(0, 200 * ("x" in wrap), 200, 200)), maps) < 1
    steps = np.abs(np.diff(whole.maps(Window(0, 150, 200, 100))["height"], axis=1)).mean((0, 2))
    # Nor has the endless plane one past its edge.
    assert (steps[47:70] / ndimage.median_filter(steps, 7)[47:70]).max() < 1.3


def test_each_sculpting_tool_does_what_it_says(valley):
    land, before, spot = level(maps=["height", "water"]), metres(*valley), (slice(58, 70), slice(122, 134))

    def after(tool, *points, **options):
        land.set_strokes([Stroke(tool, points or ((0.5, 0.25),), **{"metres": 100} | options)])
        return metres(land)

    assert (after("raise", rise=30) - before)[63:65, 127:129].mean() == pytest.approx(30, abs=1)
    assert (after("lower", rise=20) - before)[63:65, 127:129].mean() == pytest.approx(-20, abs=2)
    assert np.ptp(after("flatten")[spot]) < 0.1 * np.ptp(before[spot])
    assert ndimage.laplace(after("smooth"))[spot].std() < 0.3 * ndimage.laplace(before)[spot].std()
    road = after("road", (0.2, 0.25), (0.8, 0.25), metres=10)[63:65, 60:190]
    assert np.abs(np.diff(road, axis=0)).mean() < 0.1 * np.abs(np.diff(before[63:65], axis=0)).mean()
    bed = after("river", (0.5, 0.45), (0.5, 0.1), metres=8)[30:105, 126:130].min(1)
    assert (bed - np.minimum.accumulate(bed)).max() < 1
    assert land.maps()["water"][30:105, 123:133].max(1).mean() > 0.9


def test_a_wide_edit_shows_first_under_the_brush(tmp_path):
    editing = Editing(TerrainJob("alpine", tmp_path, (640, 640), metres=2560, drain=False), 640, True, ignore)
    editing.change([Stroke("cluster", ((0.9, 0.85),), 0.3, 3)], None)
    places = [(patch.top, patch.left) for patch in (editing.next_patch() for _ in range(4))]
    assert (places[0], places[-1]) == ((512, 512), (0, 0))


def test_a_growing_stroke_shows_at_once_near_its_end_and_settles_to_the_full_bake(tmp_path):
    job = TerrainJob("alpine", tmp_path, (256, 256), metres=1280, backend="numpy")
    editing, shown = Editing(job, 4096, False, ignore), {}

    def paste():
        area = 0
        for patch in iter(editing.next_patch, None):
            for name, values in patch.maps.items():
                whole = shown.setdefault(name, np.zeros((256, 256, values.shape[2]), np.float32))
                whole[patch.top :, patch.left :][: len(values), : values.shape[1]] = values
            area += values.shape[0] * values.shape[1]
        return area

    paste()
    for count in (1, 2, 3):
        before, strokes = (
            shown["height"].copy(),
            (Stroke("raise", ((0.2, 0.5), (0.4, 0.5), (0.6, 0.5))[:count], metres=60),),
        )
        editing.change(strokes, None)
        assert 0 < paste() < 85 * 35
        assert (shown["height"] - before).max() > 0.005
    while editing.settling:
        time.sleep(0.05)
        paste()
    assert difference(shown, replace(job, strokes=strokes).surface(ALPINE, ignore).maps()) < 0.5


def test_a_closely_followed_height_map_keeps_its_small_forms():
    ripples = 0.04 * np.sin(np.linspace(0, 16 * np.pi, 128))
    guide = np.linspace(0.1, 0.9, 128)[:, None] + ripples
    loose, close = (metres(level(128, guide=guide, follow=f, maps=["height"])).mean(0) for f in (0.85, 1))
    kept = [np.corrcoef(np.diff(one), np.diff(ripples))[0, 1] for one in (loose, close)]
    assert kept[0] < 0.4 < 0.8 < kept[1]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("alpine --relief -5", "relief = -5.0 is out of range"),
        ("alpine --relief nan", "relief = nan is out of range"),
        ("mountains --metres 100 --relief 9000", "needles"),
        ("alpine --metres 3", "out of this model's range"),
        ("alpine --metres 800 --sea 9000", "would cover all"),
        ("alpine --metres 800 --sea -9000", "far below"),
        ("alpine --metres 4e9", "out of this model's range"),
        ("alpine --triangles 1", "triangles = 1 is out of range"),
        ("night_sky --sea 3", "no heights"),
        ("night_sky --relief 3", "no heights"),
    ],
)
def test_measures_that_make_no_sense_say_why(tmp_path, capsys, arguments, words):
    assert main(["terrain", *arguments.split(), "--size", "64", "--out", str(tmp_path)]) == 2
    assert words in capsys.readouterr().err


@pytest.mark.parametrize("options", [{"color": "green"}, {"slope": (50, 20)}, {"flow": 3}])
def test_a_rule_that_makes_no_sense_is_refused(options):
    with pytest.raises(TexganError, match=next(iter(options))):
        Layer(**options)


def test_a_record_repeats_the_bake(tmp_path):
    job = TerrainJob(
        "alpine", tmp_path, (96, 64), metres=900, relief=200, sea=40, layers=(Layer(color="#ff0000"),)
    )
    first = bake(job)
    assert main(["terrain", str(first.record), "--out", str(tmp_path / "again")]) == 0
    assert {path.stem for path in first.files.values()} == {
        f"alpine_{suffix}" for suffix in ("Displacement", "NormalGL", "Color", "Flow", "Water", "Splat")
    }
    assert all(
        path.read_bytes() == (tmp_path / "again" / path.name).read_bytes() for path in first.files.values()
    )


@pytest.mark.parametrize(("side", "metres"), [(256, 1), (512, 2), (1024, 2)])
def test_a_layer_is_sharpened_once_it_shows_its_exemplars_ground(side, metres):
    texture = texture_of(Layer("pebbles"), side)
    assert (texture.metres, len(texture.maps["color"])) == (pytest.approx(metres), side)


@pytest.mark.parametrize("size", [128, 256, 512])
def test_no_worker_of_onnxruntime_waits_for_tiles(size, monkeypatch):
    """On few cores, none would be left to make them."""
    tiles, asked = TileMaker.tiles, []

    def from_the_caller(maker, numbers):
        assert threading.current_thread() is threading.main_thread()
        asked.append(numbers)
        return tiles(maker, numbers)

    monkeypatch.setattr(TileMaker, "tiles", from_the_caller)
    level(size, metres=20480, drain=False, maps=["height"], backend="onnx").maps()
    assert asked


def test_a_level_chooses_its_decoder_for_its_size_and_passes_on_the_notes(monkeypatch):
    sizes, notes = [], []

    def choose(program, backend, device, notify, pixels=0):
        sizes.append(pixels)
        notify("The card is passed over.")
        return NumpyDecoder(program)

    monkeypatch.setattr(tiles, "choose_decoder", choose)
    level(4096, backend="auto", drain=False, maps=["height"], notify=notes.append).maps(Window(0, 0, 8, 8))
    assert set(sizes) == {4096**2}
    assert notes == ["The card is passed over."]


def test_a_window_of_a_small_map_takes_no_more_memory_than_the_land():
    land = level(16, maps=["height"])
    land.maps()
    tracemalloc.start()
    land.exact_maps(Window(0, 0, 16, 16))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200 << 20


def test_no_timing_moves_the_survey(monkeypatch):
    surveys = []
    for convolve in (products.with_blas, products.with_einsum):
        monkeypatch.setattr(products, "quickest", lambda convolve=convolve: convolve)
        surveys.append(level(metres=640).editor.source.survey().heights)
    assert np.array_equal(*surveys)


def test_a_renamed_canyon_is_still_a_desert(tmp_path):
    copy = shutil.copy(find_model("canyon"), tmp_path / "gorge.safetensors")
    assert Terrain(load_model(copy), (64, 64)).layers[0].material == "sand_2"


def test_a_layer_has_its_material_s_colour_however_it_is_given(tmp_path):
    layers = (Layer("rust"),)
    direct = level(layers=layers).layers[0]
    assert direct == TerrainJob("alpine", tmp_path, layers=layers).surface(ALPINE, ignore).layers[0]
    assert direct.srgb[0] > direct.srgb[1] > direct.srgb[2]
