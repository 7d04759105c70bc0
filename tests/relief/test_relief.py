"""Relief, roughness and occlusion from colour, and the command `maps`."""

import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.cli.main import main
from core.material.relief import learnt, network
from core.material.relief.delight import without_sheen
from core.material.relief.maps import coarse_part, with_estimates
from core.material.relief.network import ESTIMATOR, ReliefNetwork
from core.material.relief.options import ReliefOptions
from core.readers.exemplar.load import Exemplar
from core.readers.exemplar.relief import slopes_of_height, slopes_of_normal

from ..making import clouds, pixels, python, save, wall
from ..scanning import correlation, generated

HEIGHT = wall(256, 32, 64)[1]
IS_JOINT = HEIGHT.mean() > HEIGHT


def bricks(mortar):
    """Some are lighter than the mortar may be, and some darker."""
    row, column = np.mgrid[:256, :256]
    tones = np.random.default_rng(0).uniform(0.25, 0.6, (8, 4))[
        row // 32, (column + row // 32 * 32) // 64 % 4
    ]
    colour = np.where(IS_JOINT, mortar, tones[..., None] * (1.2, 0.8, 0.7))
    return colour * (0.85 + 0.3 * clouds(256, 3, 1))


def estimated(colour, wrap=True, delight=False, **options):
    exemplar = Exemplar("made", {"color": colour.astype(np.float32)}, wrap)
    return with_estimates(exemplar, ReliefOptions(**options), delight=delight, device="cpu")


def test_the_estimator_is_small():
    assert ESTIMATOR.stat().st_size < 3e6


@pytest.mark.parametrize("mortar", [0.1, 0.8])
def test_mortar_lies_deep_whether_it_is_light_or_dark(mortar):
    maps = estimated(bricks(mortar)).maps
    assert correlation(maps["height"], HEIGHT) > 0.75
    assert maps["ao"][IS_JOINT].mean() < maps["ao"][~IS_JOINT].mean() - 0.1
    assert maps["roughness"][IS_JOINT].mean() > maps["roughness"][~IS_JOINT].mean()


def test_white_tiles_do_not_rise_above_black_ones():
    y, x = np.mgrid[:256, :256]
    is_white, is_joint = (y // 32 + x // 32) % 2 == 1, (y % 32 < 2) | (x % 32 < 2)
    floor = np.where(is_joint, 0.45, np.where(is_white, 0.85, 0.12))[..., None] + 0.05 * clouds(256, 3, 1)
    height = estimated(floor).maps["height"]
    white, black = (height[tiles & ~is_joint].mean() for tiles in (is_white, ~is_white))
    assert abs(white - black) < 0.35 * (min(white, black) - height[is_joint].mean())


@pytest.mark.parametrize("wrap", [True, False])
@settings(max_examples=15, deadline=None, derandomize=True)
@given(height=st.integers(32, 1100), width=st.integers(32, 600))
def test_tiles_cover_any_picture_exactly_once(wrap, height, width):
    passing = ReliefNetwork("cpu")
    passing._runner = lambda *_: lambda folded: np.concatenate([folded, folded[:4]])
    picture = np.random.default_rng(0).random((3, height, width), np.float32)
    assert np.allclose(passing(picture, wrap)[:3], picture, atol=1e-5)


@pytest.mark.parametrize("largest", [1200, 100])
def test_a_picture_that_tiles_gets_maps_that_tile(monkeypatch, largest):
    monkeypatch.setattr(learnt, "_LARGEST", largest)
    for values in estimated(np.tile(clouds(125, 3, 2), (2, 1, 1))).maps.values():
        for axis in (0, 1):
            steps = np.abs(values - np.roll(values, 1, axis)).mean((1 - axis, 2))
            assert steps[0] < 1.1 * steps[1:].max()


def test_numpy_and_onnxruntime_agree(monkeypatch):
    picture = bricks(0.8)[:100, :150]
    by_onnx = estimated(picture, False).maps
    monkeypatch.setattr(network, "runner_for", lambda *_: None)
    for name, values in estimated(picture, False).maps.items():
        assert np.abs(values - by_onnx[name]).max() < 1e-3


def test_the_normals_are_those_of_the_heights():
    made = estimated(bricks(0.8), surface="wood")
    slopes = made.relief * slopes_of_height(made.maps["height"])
    assert np.abs(slopes - slopes_of_normal(made.maps["normal"]))[1:-1, 1:-1].mean() < 0.002


@pytest.mark.parametrize("estimate", ["learnt", "brightness"])
def test_the_artist_has_the_last_word(estimate):
    def made(**options):
        return estimated(bricks(0.8)[:128, :128], estimate=estimate, **options)

    def grain(exemplar):
        height = exemplar.relief * exemplar.maps["height"][..., 0]
        return (height - coarse_part(height, True)).std()

    plain, metal = made(), made(surface="metal")
    assert correlation(made(invert=True).maps["height"], plain.maps["height"]) < -0.99
    assert made(coarse=2, fine=2).relief == pytest.approx(2 * plain.relief, rel=0.05)
    assert grain(made(fine=3)) > 1.5 * grain(plain) > 1.5 * grain(made(fine=0))
    assert metal.maps["metalness"].min() == 1
    assert metal.relief < plain.relief / 2
    assert metal.maps["roughness"].mean() < 0.5 < 0.85 < made(surface="fabric").maps["roughness"].mean()


def test_small_shadows_leave_the_colour_and_no_joint_turns_pale():
    maps = generated("pebbles")
    light = (0.85 + 1.2 * (maps["normal"][..., 1:2] - maps["normal"][..., :1])).clip(0.2, 2) ** (1 / 2.2)
    photo = (maps["color"] * light).clip(0.01, 1)
    assert correlation(estimated(photo, delight=True).maps["color"].mean(2) / photo.mean(2), light) < -0.3
    photo = bricks(0.1)
    assert estimated(photo, delight=True).maps["color"][IS_JOINT[..., 0]].mean() < 0.5 * photo.mean()


def test_sheen_leaves_a_blue_plate_blue_and_grey_patches_stay():
    y, x = np.mgrid[:256, :256]
    paint = np.reshape((0.02, 0.08, 0.35), (3, 1, 1)) * (0.8 + 0.4 * clouds(256, 1, 1)[..., 0])
    spot = np.exp(-((y - 90) ** 2 + (x - 150) ** 2) / 4000)
    matt = without_sheen(((paint + 0.3 * spot) ** (1 / 2.2)).astype(np.float32))
    assert np.abs(matt - paint ** (1 / 2.2))[:, spot > 0.3].mean() < 0.04
    worn = (np.where(spot > 0.3, 0.3, paint) ** (1 / 2.2)).astype(np.float32)
    for picture in (
        worn,
        *(generated(name)["color"].transpose(2, 0, 1) for name in ("bricks", "rust", "grass")),
    ):
        assert without_sheen(picture) is None


def test_maps_lie_as_the_photo_does_and_need_no_torch(tmp_path):
    photo = save(tmp_path / "wall.png", bricks(0.8)[:151, :203])
    script = "import sys, core.cli.main; sys.modules['torch'] = None; sys.exit(core.cli.main.main())"
    done = python("-c", script, "maps", photo, "--out", tmp_path, "--keep-lighting")
    assert done.returncode == 0, done.stderr
    assert np.array_equal(pixels(tmp_path / "wall_Color.png"), pixels(photo))
    assert correlation(pixels(tmp_path / "wall_Displacement.png"), HEIGHT[:151, :203]) > 0.7
    for suffix in ("NormalGL", "Roughness", "AmbientOcclusion"):
        assert pixels(tmp_path / f"wall_{suffix}.png").shape[:2] == (151, 203)


@pytest.mark.parametrize(
    "picture",
    [np.full((40, 40, 3), 0.5), clouds(64, 1), np.dstack([clouds(64), clouds(64, 1) > 0.5])],
    ids=["flat", "grey", "cut-out"],
)
def test_any_picture_gets_a_preset_s_files(tmp_path, monkeypatch, picture):
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    photo = save(tmp_path / "a.png", picture)
    assert main(["maps", str(photo), "--out", str(tmp_path), "--preset", "unreal", "--surface", "metal"]) == 0
    assert pixels(tmp_path / "T_a_ORM.png")[..., 2].min() == 255
    assert pixels(tmp_path / "T_a_N.png")[..., 2].min() > 128
    assert pixels(tmp_path / "T_a_D.png").shape[2] == max(3, picture.shape[2])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--name a", "is an input"),
        ("--coarse nan", "out of range"),
        ("--surface stoen", "stone"),
        ("--preset gltf --format exr", "cannot use"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(tmp_path, capsys, options, words):
    photo = save(tmp_path / "a_Color.png", clouds(64))
    before = photo.read_bytes()
    assert main(["maps", str(photo), "--out", str(tmp_path), *options.split()]) == 2
    assert words in capsys.readouterr().err
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]
