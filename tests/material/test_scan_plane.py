"""A scan is a model like any other: a pure function of seed and window."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import Adjustments, BakeJob, Blend, TexganError, Texture, Window, bake, load_model
from core.cli.main import main
from core.material.scan.making import plan
from core.material.scan.quilting import quilt
from core.material.scan.quilting.cuts import cheapest_paths
from core.model.tensors import read_metadata, read_tensors, write_tensors
from core.readers.exemplar.relief import slopes_of_height, slopes_of_normal

from ..making import clouds, difference, honeycomb, pixels, places, wall
from ..scanning import colour_of, correlation, course_strength, generated, kept, scanned


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    folder = tmp_path_factory.mktemp
    colour, height = wall(128, 16, 32)
    made = {
        "ground": scanned(folder("ground"), {"color": clouds(96), "height": clouds(96, 1, 3, 1)}, metres=2),
        "wall": scanned(folder("wall"), {"color": colour, "height": height}),
        "comb": scanned(folder("comb"), honeycomb(128, 15.3)),
        "guided": scanned(folder("guided"), generated("pebbles", 128), layout="pebbles"),
    }
    with pytest.MonkeyPatch.context() as patch:  # as if it were a 2K scan
        patch.setattr(plan, "PLAN_SIDE", 64)
        made["large"] = scanned(folder("large"), generated("pebbles", 128))
    assert made["large"].info.scan.step == 2
    return made


KINDS = st.sampled_from(["ground", "wall", "comb", "guided", "large"])
SIDES = st.integers(16, 150)


@settings(max_examples=12)
@given(
    KINDS,
    SIDES,
    SIDES,
    st.sampled_from(["xy", "x", "none"]),
    st.integers(16, 90),
    st.integers(-(2**31), 2**31),
)
def test_chunks_and_windows_equal_the_whole(models, kind, width, height, wrap, chunk, far):
    window, part = Window(far, -far, 70, 60), Window(far + 11, 7 - far, 30, 41)
    whole = Texture(models[kind], (width, height), 3, wrap=wrap).maps(window)
    cut = Texture(models[kind], (width, height), 3, wrap=wrap, chunk=chunk).maps(part)
    assert difference(cut, {name: values[part.within(window)] for name, values in whole.items()}) < 0.01


@settings(max_examples=12)
@given(KINDS, SIDES, SIDES)
def test_any_size_repeats_exactly(models, kind, width, height):
    texture = Texture(models[kind], (width, height), 1)
    assert difference(texture.maps(), texture.maps(texture.tile.moved(-height, 2 * width))) < 0.01


@pytest.mark.parametrize("kind", ["ground", "large", "guided"])
def test_no_line_is_a_step_as_between_unrelated_places(models, kind):
    colour = colour_of(models[kind], (200, 170))
    for axis in (0, 1):
        steps = np.abs(colour - np.roll(colour, 1, axis)).mean((1 - axis, 2))
        assert steps.max() < 1.5 * np.median(steps)


@pytest.mark.parametrize("kind", ["ground", "wall", "large"])
def test_variants_share_their_borders_and_differ_inside(models, kind):
    atlas = Texture(models[kind], (128, 128), variants=4).maps(Window(0, 0, 256, 256))["color"]
    first, *others = (atlas[y : y + 128, x : x + 128] for y in (0, 128) for x in (0, 128))
    assert np.array_equal(first, colour_of(models[kind], (128, 128)))
    for other in others:
        assert np.array_equal(other[[0, -1]], first[[0, -1]])
        assert np.array_equal(other[:, [0, -1]], first[:, [0, -1]])
        assert (other != first).any(2).mean() > 0.3


def test_seeds_differ_and_forgotten_pieces_come_back_the_same(models, monkeypatch):
    whole = colour_of(models["ground"], (200, 200))
    assert abs(correlation(whole, colour_of(models["ground"], (200, 200), 1))) < 0.3
    monkeypatch.setattr(quilt, "_KEPT", 5)
    assert np.array_equal(colour_of(models["ground"], (200, 200), chunk=100), whole)


def test_another_fft_chooses_the_same_pieces(models, monkeypatch):
    expected, exact = colour_of(models["wall"], (128, 128)), np.fft.irfft2

    def rounding_otherwise(*arguments):
        values = exact(*arguments)
        return values + np.random.default_rng(0).uniform(-1e-3, 1e-3, values.shape)

    monkeypatch.setattr(np.fft, "irfft2", rounding_otherwise)
    assert np.array_equal(colour_of(models["wall"], (128, 128)), expected)


def test_turned_pieces_turn_their_normals(models):
    assert models["ground"].info.scan.turns
    maps = Texture(models["ground"], (256, 256)).maps()
    assert correlation(slopes_of_normal(maps["normal"]), slopes_of_height(maps["height"])) > 0.85


def test_all_maps_are_cut_alike(tmp_path):
    grey = clouds(96, 1)
    maps = Texture(scanned(tmp_path, {"color": grey.repeat(3, 2), "roughness": grey}), (160, 160)).maps()
    assert np.abs(maps["color"] - maps["roughness"]).max() < 1e-3


def test_a_cut_follows_a_joint_around_a_brick():
    costs = np.full((1, 30, 20), 100, np.int32)
    costs[0, :11, 3] = costs[0, 10, 3:17] = costs[0, 10:, 16] = 1
    ways, totals = cheapest_paths(costs)
    assert ways[0, :9].tolist() == [3] * 9
    assert ways[0, 11:].tolist() == [16] * 19
    assert totals[0] < 50


@pytest.mark.parametrize("height", [128, 208, 300])
def test_courses_stay_straight_at_any_size(models, height):
    assert course_strength(colour_of(models["wall"], (256, height))) > 0.85 * course_strength(
        kept(models["wall"])
    )


def test_a_slanted_lattice_stays_in_step(models):
    grey = colour_of(models["comb"], (256, 256), wrap="none").mean(2)
    power = np.abs(np.fft.fft2((grey - grey.mean()) * np.outer(*[np.hanning(256)] * 2))) ** 2
    assert np.sort(power, None)[-6 * 9 :].sum() > 0.8 * power.sum()


def test_a_layout_decides_where_things_lie(tmp_path):
    picture = generated("bricks", 256)
    model = scanned(tmp_path, picture, layout="bricks")
    assert model.info.scan.layout.scale == pytest.approx(1, abs=0.04)
    guide = Texture(load_model("bricks"), (256, 256), 9, maps=["color"], backend="numpy").maps()["color"]
    assert correlation(colour_of(model, (256, 256), 9).mean(2), guide.mean(2)) > 0.7


@pytest.mark.parametrize("radius", [3, 12])
def test_a_landmark_is_seen_but_never_twice_within_the_pictures_width(tmp_path, radius):
    colour, (y, x) = clouds(160, 3, 1), np.mgrid[:160, :160]
    colour[np.hypot(y - 60, x - 90) <= radius] = 1, 0, 1
    made = colour_of(scanned(tmp_path, colour), (640, 640))
    spots = np.argwhere(made[..., 0] + made[..., 2] - 2 * made[..., 1] > 1.5)[::3]
    apart = np.abs((spots[:, None] - spots + 320) % 640 - 320).max(2)
    assert (apart > 2 * radius + 2).any()
    assert not ((apart > 2 * radius + 2) & (apart < 160 - 2 * radius)).any()


def test_rough_places_and_broad_tones_keep_their_share(tmp_path):
    rough = (clouds(192, 1, 20, 2) > 0.5) * 1.0
    colour = 0.5 + (clouds(192, 3, 1) - 0.5) * (0.2 + rough) + 0.6 * (clouds(192, 1, 16, 3) - 0.5)
    made = colour_of(scanned(tmp_path, colour), (576, 576))
    grain, tones = (
        [measure(picture) for picture in (made, colour)]
        for measure in (
            lambda picture: np.abs(np.diff(picture, axis=0)).mean(),
            lambda picture: picture.reshape(-1, 24, len(picture) // 24, 24, 3).mean((1, 3, 4)).std(),
        )
    )
    assert grain[0] == pytest.approx(grain[1], rel=0.15)
    assert tones[0] > 0.75 * tones[1]


def test_a_bake_has_the_scale_the_adjustments_and_the_preset(tmp_path):
    model = scanned(tmp_path, generated("pebbles", 128), metres=2)
    job = BakeJob(
        str(tmp_path / "scan.safetensors"), tmp_path / "out", (96, 64), preset="unreal", backend="torch"
    )
    baked = bake(replace(job, adjust=Adjustments(saturation=0, scale=2)))
    assert json.loads(baked.record.read_text())["metres_per_pixel"] == pytest.approx(4 / 128)
    assert np.ptp(pixels(baked.files["color"]), axis=2).max() <= 1
    stored = load_model(tmp_path / "scan.safetensors")
    assert stored.info == model.info
    assert all(np.array_equal(stored.weights[name], array) for name, array in model.weights.items())


def test_what_a_scan_cannot_do_is_refused_with_the_reason(models, tmp_path, capsys):
    with pytest.raises(TexganError, match="full resolution"):
        Texture(models["ground"], (64, 64), detail=2)
    with pytest.raises(TexganError, match="no looks"):
        Texture(models["ground"], (64, 64), blend=Blend(layout="quilt"))
    scanned(tmp_path, clouds(64))
    assert main(["export", str(tmp_path / "scan.safetensors"), "--onnx", "--out", str(tmp_path)]) == 2
    assert "no network" in capsys.readouterr().err


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder, (colour, height) = tmp_path_factory.mktemp("stored"), wall(64, 16, 32)
    colour[20:24, 20:24] = 0, 0, 1
    assert scanned(folder, {"color": colour, "height": height}).info.scan.pattern
    return folder / "scan.safetensors"


def test_a_strangers_description_is_refused_or_runs(stored, tmp_path):
    tensors, metadata, refused = read_tensors(stored), read_metadata(stored), 0
    info, path = json.loads(metadata["info"]), tmp_path / "changed.safetensors"
    for holder, key in list(places(info["scan"])):
        for value in (-1, 0, 0.4, 9, 2000, 10**30, None, False):
            before, holder[key] = holder[key], value
            write_tensors(path, tensors, metadata | {"info": json.dumps(info)})
            holder[key] = before
            try:
                assert np.isfinite(colour_of(load_model(path), (20, 20))).all()
            except TexganError:
                refused += 1
    assert refused > 100


@pytest.mark.parametrize("damage", [lambda data: data[:-9], lambda data: data[::-1], lambda data: data[:0]])
def test_damaged_pixels_are_refused(stored, tmp_path, damage):
    tensors = read_tensors(stored)
    changed = tensors | {"scan.color": damage(tensors["scan.color"])}
    write_tensors(tmp_path / "bad.safetensors", changed, read_metadata(stored))
    with pytest.raises(TexganError, match=r"scan\.color"):
        load_model(tmp_path / "bad.safetensors")
