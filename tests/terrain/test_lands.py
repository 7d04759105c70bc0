"""The lands that keep to their sketch. They are small here, so that they solve quickly."""

from dataclasses import replace

import numpy as np
import pytest
import rasterio
from PIL import Image
from rasterio.transform import Affine
from scipy import ndimage

from core import Layer, Stroke, Terrain, TerrainJob, TexganError, Window, bake, load_model
from core.cli.main import main
from core.maps.kinds import LAYER_ROLES

from ..making import ROOT, difference, pixels

LANDS = ("alpine_2", "hills", "island", "mesas")
ACROSS, DOWN = np.meshgrid(*[np.linspace(0, 1, 128)] * 2)
RADIUS = np.hypot(ACROSS - 0.5, DOWN - 0.5)
VALLEY = 0.05 + 0.15 * ACROSS + 1.5 * np.abs(DOWN - 0.5)  # which falls to the west
ISLAND = (1 - np.hypot(1.2 * (ACROSS - 0.5), DOWN - 0.5 + 0.1 * np.sin(9 * ACROSS)) / 0.36).clip(0) ** 0.7
EIGHT = np.ones((3, 3))


def land(name="hills", size=256, seed=2, **options):
    return Terrain(load_model(name), (size, size), seed, **{"metres": 1024, "backend": "numpy"} | options)


def metres(terrain, maps, name="height"):
    low, high = terrain.heights
    return low + (high - low) * maps[name][..., 0].astype(float)


def degrees(heights, pixel):
    return np.degrees(np.arctan(np.hypot(*np.gradient(heights, pixel))))


def weights(maps):
    return dict(zip(LAYER_ROLES, np.dstack([maps["splat"], maps["splat2"]]).transpose(2, 0, 1), strict=True))


@pytest.fixture(scope="module")
def valley():
    terrain = land(size=512, guide=VALLEY)
    return terrain, terrain.maps()


@pytest.mark.parametrize("name", LANDS)
def test_a_land_is_the_same_in_any_chunks_and_on_any_back_end(name):
    maps = land(name, 128).maps()
    other = land(name, 128, chunk=70, backend="onnx").maps()
    assert np.allclose(sum(weights(maps).values()), 1, atol=1e-5)
    assert difference({"height": other["height"]}, {"height": maps["height"]}) < 0.1
    assert all((np.abs(maps[key] - other[key]) > 2 / 255).mean() < 0.002 for key in maps)


@pytest.mark.parametrize("name", LANDS)
def test_a_land_gives_the_heights_that_it_gave(name):
    """On average, since another processor's rounding may move a gully."""
    ours = 65535 * land(name, 64, 7, maps=["height"]).maps()["height"][..., 0]
    assert np.abs(ours - pixels(ROOT / "tests/samples/v3/lands" / f"{name}.png")).mean() < 100


def test_a_wrapped_land_repeats_without_a_seam():
    terrain = land("alpine_2", 128, wrap="xy")
    assert difference(terrain.maps(Window(128, -128, 128, 128)), terrain.maps()) < 1
    steps = np.abs(np.diff(terrain.maps(Window(0, 120, 128, 16))["height"], axis=1)).mean((0, 2))
    assert steps.max() < 1.5 * np.median(steps)


@pytest.mark.parametrize("width", [500, 1800])
def test_a_drawn_coast_is_kept_with_sea_all_round_and_a_beach(width):
    terrain = land("island", 128, guide=ISLAND, metres=width)
    maps = terrain.maps()
    heights = metres(terrain, maps)
    dry, drawn, border = heights > 0, ISLAND > 0, np.pad(np.zeros((124, 124), bool), 2, constant_values=True)
    assert (dry & drawn).sum() / (dry | drawn).sum() > 0.9
    assert maps["water"][border].min() == 1
    assert heights[border].max() < -1
    assert np.abs(metres(terrain, maps, "water_level")[border]).max() < 0.01
    assert weights(maps)["beach"][dry & (heights < 1)].mean() > 0.7
    assert weights(maps)["snow"].max() == 0


@pytest.mark.parametrize("name", ["alpine_2", "mesas"])
def test_a_step_stays_a_cliff_and_flat_paint_stays_flat(name):
    guide = np.where(ACROSS < 0.35, 0.8, 0.05 + 0.4 * DOWN)
    guide[np.hypot(ACROSS - 0.7, DOWN - 0.5) < 0.12] = 0.3
    terrain = land(name, guide=guide, maps=["height"], rivers=0)
    slopes = degrees(metres(terrain, terrain.maps()), 4)
    assert np.median(slopes[:, 78:102].max(1)) > 65
    assert np.percentile(slopes[:, :70], 95) < 3
    assert np.percentile(slopes[112:144, 163:195], 95) < 3


def test_the_sketch_decides_the_large_forms(valley):
    heights = metres(*valley).reshape(16, 32, 16, 32).mean((1, 3))
    assert np.corrcoef(heights.ravel(), VALLEY.reshape(16, 8, 16, 8).mean((1, 3)).ravel())[0, 1] > 0.97


def test_erosion_sets_how_deeply_the_slopes_are_cut():
    def cut(erosion):
        terrain = land("alpine_2", guide=VALLEY, erosion=erosion, maps=["height"], rivers=0)
        heights = metres(terrain, terrain.maps())
        return np.abs(heights - ndimage.gaussian_filter(heights, 4)).mean()

    assert cut(1) > 1.3 * cut(0)


def test_mesas_have_their_cliffs_at_the_same_heights_everywhere():
    terrain = land("mesas", guide=(1 - RADIUS / 0.5).clip(0), maps=["height"], relief=150)
    heights = metres(terrain, terrain.maps())
    slopes, bands = degrees(heights, 4), (heights // 4).astype(int).clip(0, 36)
    west, east = (
        ndimage.median(slopes[:, half], bands[:, half], range(1, 36))
        for half in (slice(128), slice(128, None))
    )
    assert np.corrcoef(west, east)[0, 1] > 0.8
    assert min(west) < 12 < 50 < max(west)


@pytest.fixture(scope="module")
def place(tmp_path_factory):
    """A GeoTIFF of 6 km with pixels of 30 m, and its heights."""
    noise = np.random.default_rng(1).standard_normal((200, 200))
    heights = 1200 + sum(9 * sigma**1.7 * ndimage.gaussian_filter(noise, sigma) for sigma in (1, 3, 9, 20))
    path = tmp_path_factory.mktemp("place") / "place.tif"
    options = {
        "crs": "EPSG:32615",
        "transform": Affine(30, 0, 500_000, 0, -30, 4_200_000),
        "dtype": "float32",
    }
    with rasterio.open(path, "w", "GTiff", 200, 200, 1, **options) as file:
        file.write(heights.astype(np.float32), 1)
    return path, heights


def test_a_real_place_keeps_its_width_and_heights_and_gains_only_finer_detail(place):
    path, true = place
    terrain = land("alpine_2", 600, guide=path, follow=1, metres=0, maps=["height"])
    heights = metres(terrain, terrain.maps())
    assert terrain.metres_per_pixel == pytest.approx(10, rel=0.01)
    assert np.sqrt(((heights.reshape(200, 3, 200, 3).mean((1, 3)) - true) ** 2).mean()) < 2
    smooth = ndimage.zoom(true, 3, grid_mode=True, mode="nearest")
    assert ndimage.laplace(heights).std() > 1.2 * ndimage.laplace(smooth).std()


def test_a_real_place_s_scale_can_be_overruled_and_an_older_land_says_that_it_ignores_it(place):
    measures = land(guide=place[0], metres=900, relief=80).measures
    assert (measures.metres[0], measures.span) == (900, (0, 80))
    notes = []
    land("alpine", guide=place[0], notify=notes.append)
    assert "ignores a guide's scale" in notes[0]


def test_a_river_has_a_bed_a_tenth_as_deep_as_wide_and_falls_to_the_edge(valley):
    terrain, maps = valley
    bed, surface, water = metres(terrain, maps), metres(terrain, maps, "water_level"), maps["water"][..., 0]
    rivers, _ = ndimage.label(water > 0.5, EIGHT)
    river = rivers == np.bincount(rivers[rivers > 0]).argmax()
    assert river[:, 0].any()
    assert river[:, 256].any()
    inside = ndimage.distance_transform_edt(river)
    middle = river & (inside == ndimage.maximum_filter(inside, 3))
    assert 0.07 < np.median((surface - bed)[middle] / (2 * (2 * inside[middle] - 0.5))) < 0.14
    levels = np.where(river, surface, np.inf)[:, :256].min(0)
    assert (np.maximum.accumulate(levels) - levels).max() < 0.1
    assert (surface < bed)[water == 0].all()
    assert weights(maps)["river_bank"][river].mean() > 0.8


def test_rivers_reach_the_sea_and_their_density_goes_down_to_none():
    shares = []
    for rivers in (0, 0.5, 1):
        terrain = land("island", guide=ISLAND, rivers=rivers, maps=["water", "height"])
        maps = terrain.maps()
        waters, _ = ndimage.label(maps["water"][..., 0] > 0.5, EIGHT)
        assert (waters[waters > 0] == waters[0, 0]).mean() > 0.998
        shares.append((waters > 0)[metres(terrain, maps) > 1].mean())
    assert 0 == shares[0] <= shares[1] < shares[2]


def test_a_hollow_is_a_level_lake_unless_the_land_is_dry():
    crater = np.interp(RADIUS, (0, 0.3, 0.55), (0.3, 0.9, 0.1))
    terrain = land(guide=crater)
    maps = terrain.maps()
    surface, middle = metres(terrain, maps, "water_level"), (slice(108, 148), slice(108, 148))
    assert np.ptp(surface[middle]) < 0.01
    assert (surface - metres(terrain, maps))[middle].min() > 2
    assert land(guide=crater, rivers=0, size=64).maps()["water"].max() == 0


def test_a_road_is_a_smooth_curve_of_a_limited_grade_that_leaves_the_river_open(valley):
    terrain, before = land(size=512, guide=VALLEY), valley[1]
    points = ((0.1, 0.2), (0.25, 0.5), (0.5, 0.7), (0.9, 0.75))
    terrain.set_strokes([Stroke("road", points, metres=4, grade=0.08)])
    maps, (road,) = terrain.maps(), terrain.roads
    steps = np.diff(road.points, axis=0)
    assert np.abs(steps[:, 2] / np.hypot(*steps.T[:2])).max() <= 0.08
    assert np.abs(np.diff(np.unwrap(np.arctan2(*steps.T[:2])))).max() < 0.05
    assert all(np.hypot(*(road.points[:, :2] - np.multiply(point, 1024)).T).min() < 3 for point in points)
    on_line = road.points[:, 1::-1].T / 2 - 0.5
    ground, mask = (
        ndimage.map_coordinates(one, on_line, order=1)
        for one in (metres(terrain, maps), maps["road"][..., 0])
    )
    assert mask.min() > 0.95
    assert np.abs(ground - road.points[:, 2])[~ndimage.binary_dilation(road.bridges)].max() < 0.15
    assert road.bridges.any()
    assert (road.points[:, 2] - ground)[road.bridges].max() > 1
    assert maps["water"][before["water"] > 0.9].min() > 0.5
    assert maps["water"][before["water"] == 0].max() < 0.5
    assert weights(maps)["road"][maps["road"][..., 0] == 1].min() == 1


def test_snow_and_woods_keep_to_their_lines_in_metres():
    terrain = land(guide=VALLEY, relief=200, snow_line=140, tree_line=70)
    maps = terrain.maps()
    heights, layers = metres(terrain, maps), weights(maps)
    assert layers["snow"][heights > 155].mean() > 0.8
    assert layers["snow"][heights < 120].max() < 0.01
    assert layers["forest_floor"][heights > 80].max() < 0.01
    assert 0.05 < layers["forest_floor"][heights < 60].mean() < 0.9


def test_a_layer_is_named_masked_and_painted(tmp_path):
    Image.fromarray(np.uint8(255 * (ACROSS < 0.3))).save(tmp_path / "west.png")
    layers = (Layer(name="meadow"), Layer(name="snow", mask=tmp_path / "west.png"))
    job = TerrainJob("hills", tmp_path / "out", (64, 64), metres=600, layers=layers, preset="none")
    baked = bake(replace(job, strokes=(Stroke("paint", ((0.7, 0.5),), metres=60, layer=6),)))
    snow, beach = pixels(baked.files["splat"])[..., 3], pixels(baked.files["splat2"])[..., 2]
    assert (snow[:, :18].min(), snow[:, 21:].max()) == (255, 0)
    assert (beach[32, 45], beach[:20].max()) == (255, 0)
    assert '"meadow"' in baked.record.read_text()


def test_the_site_is_the_same_at_any_size():
    window = Window(40, 60, 30, 30)
    small, large = (land(size=size, maps=["height"]) for size in (32, 2048))
    assert np.array_equal(small.weights(small.site(window)), large.weights(large.site(window)))


def test_edits_give_what_a_new_terrain_gives():
    strokes = [
        Stroke("flatten", ((0.3, 0.3),), metres=80),
        Stroke("road", ((0.1, 0.9), (0.9, 0.6)), metres=5),
    ]
    strokes += [Stroke("cluster", ((0.6, 0.4),), 0.2, 3), Stroke("river", ((0.7, 0.1), (0.7, 0.5)), metres=4)]
    edited = land(size=96)
    edited.maps()
    edited.set_strokes(strokes)
    edited.set_guide(VALLEY)
    assert difference(edited.maps(), land(size=96, guide=VALLEY, strokes=strokes).maps()) < 1


@pytest.mark.parametrize("name", ["canyonlands_2", "savanna_2"])
def test_a_painter_s_colours_become_the_land_s_and_lines_of_three_pixels_stay_whole(name):
    paint = np.where(ACROSS.repeat(2, 0).repeat(2, 1)[..., None] < 0.5, (0.2, 0.7, 0.2), (0.95, 0.85, 0.2))
    paint[80:83], paint[170:173] = (0.15, 0.4, 0.9), 0.5
    colour = Terrain(load_model(name), (256, 256), guide=paint, backend="numpy").maps()["color"]
    own = load_model(name).weights["bank.levels"]
    for patch in (colour[100:160, 20:100], colour[100:160, 150:230]):
        assert np.abs(own - patch.mean((0, 1))).max(1).min() < 0.04
    assert colour[81].mean(1).max() < 0.42 < 0.65 < colour[171].mean(1).min()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("hills --erosion 2", "erosion = 2.0 is out of range"),
        ("hills --rivers nan", "rivers = nan is out of range"),
        ("hills --snow-line 100 --tree-line 300", "lies above snow_line"),
        ("hills --guide-heights 0 100", "there is none"),
        ("hills --guide-heights 100 0", "out of order"),
        ("hills --metres 10", "out of this model's range"),
        ("island --metres 600 --sea 500", "would cover all"),
        ("mesas --metres 100 --relief 9000", "needles"),
        ("alpine --erosion 0.5", "has no option erosion"),
    ],
)
def test_values_that_make_no_sense_say_why(tmp_path, capsys, arguments, words):
    assert main(["terrain", *arguments.split(), "--size", "64", "--out", str(tmp_path)]) == 2
    assert words in capsys.readouterr().err


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Stroke("road", ((0, 0),), grade=12), "0.12 is 12%"),
        (lambda: Layer(name="../up"), "cannot have the name"),
        (lambda: land(layers=[Layer(name="Mud"), Layer(name="mud")]), "Two layers"),
        (lambda: land(layers=[Layer()] * 9), "at most 8"),
        (lambda: land("alpine", layers=[Layer()] * 5), "Give that layer a material"),
        (lambda: land("alpine", strokes=[Stroke("paint", ((0, 0),), layer=5)]), "has 0 to 3"),
        (lambda: land(layers=[Layer("alpine")]), "makes terrains"),
    ],
)
def test_layers_and_strokes_that_make_no_sense_are_refused(make, words):
    with pytest.raises(TexganError, match=words):
        make()
