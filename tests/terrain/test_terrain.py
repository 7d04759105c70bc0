"""TileGAN: guides, tiles, refinement and edits."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from benchmarks.land import following, grid_strength
from core import Stroke, Terrain, TerrainJob, TexganError, Window, bake, load_model
from core.base.progress import ignore
from core.cli.main import main
from core.jobs.editing import Editing
from core.jobs.record import write_job
from core.readers.exemplar.filters import blur, resize
from core.terrain.tilegan.bank import CLASS_SIDE, Bank
from core.terrain.tilegan.guide import Guide
from core.terrain.tilegan.mrf import TileChooser
from core.terrain.tilegan.sketch import guide_values

from ..making import clouds, difference, pixels, save

MOUNTAINS = load_model("mountains")
SKETCH = (2 * clouds(32, 1, 3) - 0.5).clip(0, 1)


def terrain(size=(384, 256), **options):
    return Terrain(MOUNTAINS, size, 5, **{"guide": SKETCH, "backend": "numpy"} | options)


def chooser(picture, rounds=2):
    guide = Guide(guide_values(picture, MOUNTAINS, (2048, 2048)), (2048, 2048), (False, False))
    return TileChooser(Bank.of(MOUNTAINS), guide, 64, 5, 0.85, rounds)


@settings(max_examples=6)
@given(st.integers(48, 300), st.sampled_from(["numpy", "torch"]), st.sampled_from(["xy", "none"]))
def test_the_pixels_depend_on_neither_chunk_nor_back_end(chunk, backend, wrap):
    whole = terrain((230, 150), wrap=wrap).maps()
    assert difference(terrain((230, 150), wrap=wrap, chunk=chunk, backend=backend).maps(), whole) < 0.05


@pytest.mark.parametrize("size", [(384, 256), (300, 200)])
def test_a_terrain_wraps_without_a_seam(size):
    land = terrain(size, wrap="xy")
    maps = land.maps()
    assert difference(land.maps(land.tile.moved(size[1], -size[0])), maps) < 0.05
    for axis in (0, 1):
        steps = np.abs(maps["height"] - np.roll(maps["height"], 1, axis)).mean((1 - axis, 2))
        assert steps[0] < 1.1 * steps[1:].max()


@pytest.mark.parametrize(("follow", "share"), [(0.5, 1), (0.85, 1), (1, 0)])
def test_flat_paint_is_mottled_as_the_land_is_unless_it_is_followed_exactly(follow, share):
    model, paint = load_model("canyonlands"), np.full((4, 4, 3), (0.7, 0.45, 0.3))
    guide = Guide(guide_values(paint, model, (1024, 1024)), (1024, 1024), (True, True))
    wanted, cells = TileChooser(Bank.of(model), guide, 64, 5, follow, 0).wanted, Window(0, 0, 128, 128)
    base = wanted(cells, 8, 12.0)
    forms = (base - blur(base, 8, wrap=True)).std((0, 1))
    assert forms == pytest.approx(share * np.linalg.norm(model.info.tiles.mottle, axis=0), rel=0.2, abs=1e-4)
    assert np.allclose(wanted(Window(133, -120, 9, 9), 8, 12.0), base[5:14, 8:17])


def test_refinement_lowers_the_energy_and_most_of_all_between_tiles():
    sites = Window(0, 0, 32, 32)
    matched, once, refined = (
        c.energy(sites, c.choose(sites)) for c in (chooser(SKETCH, n) for n in (0, 1, 2))
    )
    assert refined.total < once.total < matched.total
    assert refined.total - refined.guide < 0.85 * (matched.total - matched.guide)


def test_a_flat_guide_repeats_no_tile_nearby_and_few_anywhere():
    tiles = chooser(np.full((4, 4), 0.3)).choose(Window(0, 0, 32, 32))
    near = np.lib.stride_tricks.sliding_window_view(tiles, (CLASS_SIDE, CLASS_SIDE)).reshape(
        -1, CLASS_SIDE**2
    )
    assert all(len(set(square)) == len(square) for square in near.tolist())
    assert len(np.unique(tiles)) > 0.6 * tiles.size


def test_where_a_tile_does_recur_the_land_differs():
    tiles = chooser(flat := np.full((4, 4), 0.3)).choose(Window(0, 0, 32, 32))
    land, likenesses = terrain((2048, 2048), guide=flat), []
    numbers, counts = np.unique(tiles, return_counts=True)
    for number in numbers[counts > 1][:12]:
        places = np.argwhere(tiles == number)[:2].tolist()
        normals = [land.maps(Window(64 * y, 64 * x, 64, 64))["normal"][..., :2].ravel() for y, x in places]
        likenesses.append(np.corrcoef(normals)[0, 1])
    assert np.mean(likenesses) < 0.6


@pytest.mark.parametrize("name", ["mountains", "canyon"])
def test_heights_follow_the_guide_with_no_grid_and_no_terraces(name):
    guide = (2 * clouds(16, 1, 2) - 0.5).clip(0, 1)
    heights = Terrain(load_model(name), (2048, 2048), 1, guide=guide, maps=["height"]).maps()["height"]
    assert following(heights, guide) > 0.9
    assert grid_strength(heights, 64) <= 0.1
    assert (np.diff(np.rint(heights * 65535), axis=0) == 0).mean() < 0.05


def test_the_slider_sets_how_closely_the_guide_is_followed():
    guide = resize(SKETCH, 16, 16)
    loose, close = (following(terrain((768, 768), follow=f).maps()["height"], guide) for f in (0, 1))
    assert loose < close - 0.05


def test_without_a_guide_each_seed_gives_other_land():
    first, second = (Terrain(MOUNTAINS, (512, 512), seed).maps()["height"] for seed in (1, 2))
    assert min(first.std(), second.std()) > 0.03
    assert np.corrcoef(first.ravel(), second.ravel())[0, 1] < 0.8


@pytest.mark.parametrize(
    ("name", "picture", "words"),
    [
        ("mountains", np.zeros((8, 8)), "empty"),
        ("mountains", np.ones((8, 8)), "empty"),
        ("mountains", np.full((8, 8, 4), (0.5, 0.5, 0.5, 0)), "empty"),
        ("mountains", clouds(8) * (0.2, 1, 0.2), "follows a height sketch"),
        ("earth", SKETCH, "follows a painted map"),
    ],
)
def test_a_guide_of_no_use_says_why(tmp_path, name, picture, words):
    with pytest.raises(TexganError, match=words):
        Terrain(load_model(name), (64, 64), guide=save(tmp_path / "guide.png", picture))


def test_a_height_map_in_metres_guides_as_its_sketch_does(tmp_path):
    sketch = (SKETCH[..., 0] - SKETCH.min()) / np.ptp(SKETCH)
    Image.fromarray((200 + 1800 * sketch).round().astype(np.uint16)).save(tmp_path / "metres.png")
    ours, theirs = (terrain(guide=guide).maps()["height"] for guide in (tmp_path / "metres.png", sketch))
    assert np.corrcoef(ours.ravel(), theirs.ravel())[0, 1] > 0.99


def repainted(land, before, windows):
    maps = {name: values.copy() for name, values in before.items()}
    for window in windows:
        for name, values in land.maps(window).items():
            maps[name][window.within(land.tile)] = values
    return maps


share = st.floats(0, 1)
strokes = st.builds(
    Stroke,
    st.sampled_from(["cluster", "clone", "shuffle", "noise", "interpolate"]),
    st.lists(st.tuples(share, share), min_size=1, max_size=2).map(tuple),
    st.floats(0, 0.1),
    st.integers(0, 5),
    st.tuples(share, share),
)


@settings(max_examples=8)
@given(st.lists(strokes, min_size=1, max_size=2), st.sampled_from(["xy", "none"]))
def test_edits_equal_a_full_bake_and_can_be_undone(edits, wrap):
    land = terrain((700, 330), wrap=wrap, backend="torch")
    before = land.maps()
    after = repainted(land, before, land.set_strokes(edits))
    assert difference(after, terrain((700, 330), wrap=wrap, strokes=edits, backend="torch").maps()) < 0.05
    assert difference(repainted(land, after, land.set_strokes([])), before) < 0.05


@pytest.mark.parametrize("tool", ["cluster", "clone", "shuffle", "noise", "interpolate"])
def test_each_tool_changes_the_land_under_it_and_no_more_on_a_larger_map(tool):
    areas = []
    for side in (2048, 8192):
        land, under = terrain((side, side)), Window(470, 470, 60, 60)
        before = land.maps(under)
        points = ((500 / side, 500 / side), (560 / side, 500 / side))
        changed = land.set_strokes([Stroke(tool, points, 50 / side, 9, (0.9, 0.1), 1.0)])
        areas.append(sum(window.area for window in changed))
        assert difference(land.maps(under), before) > 5
    assert areas[0] == areas[1] < 2048**2 / 16


def test_a_clone_has_its_source_s_land():
    land = terrain((1024, 512))
    source = land.maps(Window(192, 192, 128, 128))["height"]
    land.set_strokes([Stroke("clone", ((0.75, 0.5),), 0.2, source=(0.25, 0.5))])
    assert np.corrcoef(land.maps(Window(192, 704, 128, 128))["height"].ravel(), source.ravel())[0, 1] > 0.8


@pytest.mark.parametrize("wrap", ["xy", "none"])
def test_painting_the_guide_redoes_only_its_surroundings(wrap):
    guide, edits = resize(SKETCH, 16, 128).clip(0, 1), [Stroke("noise", ((0.1, 0.5),))]
    land = terrain((2048, 256), guide=guide, wrap=wrap, strokes=edits, backend="torch")
    before, guide = land.maps(), guide.copy()
    guide[4:8, 1:5] = 1
    changed = land.set_guide(guide)
    assert 0 < sum(window.area for window in changed) < 0.6 * land.tile.area
    whole = terrain((2048, 256), guide=guide, wrap=wrap, strokes=edits, backend="torch").maps()
    assert difference(repainted(land, before, changed), whole) < 0.05


def test_an_open_terrain_comes_rough_and_then_refined(tmp_path):
    job = TerrainJob("mountains", tmp_path, (256, 256), 5, backend="numpy")
    rough, refined = iter(Editing(job, 4096, False, ignore).next_patch, None)
    assert difference(refined.maps, terrain(job.size, guide=None).maps()) == 0
    assert difference(rough.maps, refined.maps) > 1


def test_a_terrain_file_bakes_with_its_edits_from_the_command_line_and_from_a_job_file(tmp_path):
    edits = (Stroke("cluster", ((0.5, 0.5),), 0.2, 3),)
    job = TerrainJob(
        "mountains", tmp_path, (256, 128), 5, guide=save(tmp_path / "g.png", SKETCH), strokes=edits
    )
    wanted, plain = (pixels(bake(one).files["height"]) for one in (job, replace(job, strokes=())))
    write_job(tmp_path / "land.json", job)
    (tmp_path / "jobs.toml").write_text('[[terrain]]\nfile = "land.json"\n')
    assert main(["terrain", str(tmp_path / "land.json"), "--out", str(tmp_path / "out" / "again")]) == 0
    assert main(["batch", str(tmp_path / "jobs.toml")]) == 0
    baked = [pixels(path) for path in tmp_path.glob("out/*/*_Displacement.png")]
    assert len(baked) == 2
    assert all((heights == wanted).all() for heights in baked)
    assert (wanted != plain).any()
