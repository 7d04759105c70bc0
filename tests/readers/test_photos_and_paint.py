"""Photos, satellites' pictures, masks and guides mean what their makers meant."""

import sys

import numpy as np
import pillow_heif
import pytest
from PIL import Image
from rasterio.enums import ColorInterp

from core import TexganError
from core.readers.pictures import picture_size, read_mask, read_picture, read_sketch

from ..making import clouds, save
from .samples import COLOUR, CORNER, LAND, exemplars_of, geotiff, land_of, likeness

GROUND = clouds(320, sigma=5)
_y, _x = np.mgrid[:320, :320]
DISC = (np.hypot(_y - 150, _x - 170) < 50)[..., None]
TURNED = (np.abs(_y - 159.5) + np.abs(_x - 159.5) > 250)[..., None]


@pytest.mark.parametrize("rim_alpha", [0.3, 0.8, 1])
@pytest.mark.parametrize("patch", [True, False])
def test_the_pale_rim_of_an_erased_hole_is_not_learnt(tmp_path, rim_alpha, patch):
    rim = (np.hypot(_y - 150, _x - 170) < 51.5)[..., None]
    picture = np.dstack([np.where(rim, 1, 0.7 * GROUND), np.where(DISC, 0, np.where(rim, rim_alpha, 1))])
    (exemplar,), _ = exemplars_of(save(tmp_path / "a.png", picture), patch=patch)
    assert exemplar.maps["color"].max() < 0.71
    assert exemplar.known is None if patch else not exemplar.known[rim[..., 0]].any()


@pytest.mark.parametrize("alpha", [clouds(64, 1), np.zeros((64, 64))], ids=["smoothness", "zero"])
def test_an_alpha_that_is_no_outline_cuts_nothing_from_a_photo(tmp_path, alpha):
    (exemplar,), said = exemplars_of(save(tmp_path / "a.tga", np.dstack([COLOUR, alpha])))
    np.testing.assert_allclose(exemplar.maps["color"], COLOUR, atol=0.003)
    assert "no outline" in said


@pytest.mark.parametrize(("name", "blank"), [("a.png", 0), ("a.jpg", 0), ("a.png", 1)])
def test_the_frame_of_a_turned_picture_is_not_learnt(tmp_path, name, blank):
    land, _, said = land_of(save(tmp_path / name, np.where(TURNED, blank, GROUND), quality=90))
    known = land.sheets[0].known
    assert not known[TURNED[..., 0]].any()
    assert known.mean() > 0.95 * (1 - TURNED.mean())
    assert "blank frame" in said


def test_a_letterbox_is_cut_off_a_photo(tmp_path):
    (exemplar,), _ = exemplars_of(save(tmp_path / "a.png", np.pad(COLOUR, ((9, 9), (0, 0), (0, 0)))))
    np.testing.assert_allclose(exemplar.maps["color"], COLOUR, atol=0.003)


@pytest.mark.parametrize(
    "picture",
    [
        GROUND * ((_y // 40 + _x // 40) % 2)[..., None],
        GROUND * ((_y // 160 + _x // 160) % 2)[..., None],
        GROUND * (1.3 - np.hypot(_y - 160, _x - 160) / 150).clip(0)[..., None],
    ],
    ids=["chequers", "four tiles", "vignette"],
)
def test_black_that_belongs_to_the_picture_stays(tmp_path, picture):
    assert land_of(save(tmp_path / "a.png", picture))[0].sheets[0].known.all()


@pytest.mark.parametrize(
    ("kind", "gain"), [("u2", 4000), ("u2", 20_000), ("i2", 9000), ("f4", 255), ("f4", 0.2)]
)
def test_a_sensor_s_values_are_stretched_to_a_picture(tmp_path, kind, gain):
    values = np.where(CORNER[..., None], 0, gain * GROUND).astype(kind)
    land, _, said = land_of(geotiff(tmp_path / "a.tif", values, nodata=0))
    (sheet,) = land.sheets
    assert (sheet.known == ~CORNER).all()
    assert 0.45 < sheet.picture.mean() < 0.7
    assert likeness(sheet.picture[~CORNER], GROUND[~CORNER]) > 0.995
    assert "stretched" in said


def test_bands_are_taken_by_their_colours_and_infrared_is_named(tmp_path):
    def label(dataset):
        dataset.colorinterp = [ColorInterp[name] for name in ("blue", "green", "red", "undefined")]

    bands = (65535 * np.dstack([GROUND[..., ::-1], 0.3 * GROUND[..., 0]])).astype("u2")
    land, _, said = land_of(geotiff(tmp_path / "a.tif", bands, edit=label))
    np.testing.assert_allclose(land.sheets[0].picture, GROUND, atol=1e-4)
    assert "has 4 bands" in said


def test_a_black_picture_is_named(tmp_path):
    assert "one colour all over" in exemplars_of(save(tmp_path / "a.png", 0 * COLOUR))[1]


def test_heic_is_read_or_its_library_is_named(tmp_path, monkeypatch):
    picture = Image.open(save(tmp_path / "IMG_2.png", GROUND[:96, :128]))
    pillow_heif.from_pillow(picture).save(path := tmp_path / "IMG_1.HEIC", quality=95)
    assert np.abs(read_picture(path, colour=True) - GROUND[:96, :128]).mean() < 0.01
    assert picture_size(path) == (96, 128)
    assert len(exemplars_of(tmp_path)[0]) == 2
    monkeypatch.setitem(sys.modules, "pillow_heif", None)
    assert "IMG_1.HEIC is left out: HEIC needs `pip install pillow-heif`" in exemplars_of(tmp_path)[1]
    with pytest.raises(TexganError, match="pip install pillow-heif"):
        exemplars_of(path)


@pytest.mark.parametrize("name", ["a.jpg", "a.png", "a.tif", "a.webp"])
def test_a_turned_picture_s_size_is_told_as_it_is_read(tmp_path, name):
    exif = Image.Exif()
    exif[0x0112] = 6
    path = save(tmp_path / name, GROUND[:40, :60], exif=exif)
    assert picture_size(path) == read_picture(path, colour=True).shape[:2] == (60, 40)


def test_no_message_asks_for_the_format_that_a_file_has(tmp_path):
    for name in ("a.tif", "a.png", "a.exr"):
        (tmp_path / name).write_bytes(b"II*\0 and no more")
        with pytest.raises(TexganError, match="damaged") as refusal:
            read_picture(tmp_path / name, colour=True)
        assert " as " not in str(refusal.value).rpartition(". ")[2]


SOFT = (3 - np.hypot(_y - 150, _x - 170) / 25).clip(0, 1)[..., None]
GREEN, BLUE = SOFT * (0, 1, 0), (_x > 280)[..., None] * (0, 0, 1.0)


@pytest.mark.parametrize(
    ("painted", "meant", "remarked"),
    [
        (GREEN + BLUE, GREEN + BLUE, False),
        (1 - SOFT, 1 - SOFT, False),
        (np.dstack([np.ones((320, 320, 3)) * (0, 1, 0), SOFT]), GREEN, False),
        (np.dstack([0 * GREEN, SOFT]), SOFT, True),
        (1 - (GREEN + BLUE).sum(2, keepdims=True) + GREEN + BLUE, GREEN + BLUE, True),
        (np.dstack([GREEN + BLUE, 1 - (GREEN + BLUE).sum(2)]), GREEN + BLUE, True),
        (np.dstack([SOFT * (1, 1, 1), 0 * SOFT]), SOFT, True),
        (SOFT.round() / 255, 0, True),
    ],
    ids=["on black", "grey", "on nothing", "black on nothing", "on white", "splat", "no alpha", "labels"],
)
def test_a_mask_means_its_strokes_on_any_ground(tmp_path, painted, meant, remarked):
    np.save(tmp_path / "a.npy", painted.astype("f4"))  # as Blender hands it over
    for path in (save(tmp_path / "a.png", painted), tmp_path / "a.npy"):
        notes = []
        np.testing.assert_allclose(read_mask(path, notes.append), meant + 0 * GREEN, atol=0.005)
        assert bool(notes) == remarked


def test_a_guide_is_the_same_from_any_height_map(tmp_path):
    meant = np.where(CORNER, 0, (LAND - LAND[~CORNER].min()) / np.ptp(LAND[~CORNER]))
    code = np.where(CORNER, 0, 10 * (LAND + 10000)).astype(int)
    for path in (
        geotiff(tmp_path / "void.tif", np.where(CORNER, -9999, LAND)),
        geotiff(tmp_path / "frame.tif", np.where(CORNER, 0, LAND).astype("u2")),
        geotiff(tmp_path / "rgba.tif", np.dstack([LAND] * 3 + [65535 * ~CORNER]).astype("u2"), **RGBA),
        save(tmp_path / "web.png", np.dstack([code >> 16, code >> 8, code]) % 256 / 255),
    ):
        picture, is_heights = read_sketch(path, in_grey=True)
        assert is_heights
        np.testing.assert_allclose(picture[..., 0], meant, atol=1e-6, err_msg=path.name)


RGBA = {"photometric": "rgb", "alpha": "yes", "grid": None}


def test_a_painted_guide_keeps_its_ground_and_its_strokes(tmp_path):
    plateau = np.where(DISC[..., 0], 30_000 + LAND, 0).astype("u2")
    Image.fromarray(plateau).save(tmp_path / "a.png")
    assert (
        read_sketch(tmp_path / "a.png", in_grey=True)[0][..., 0] == plateau / np.float32(plateau.max())
    ).all()
    ink = save(tmp_path / "b.png", np.dstack([0 * GREEN, SOFT]))
    np.testing.assert_allclose(read_sketch(ink, in_grey=True)[0], SOFT, atol=0.003)
    chalk = geotiff(tmp_path / "c.tif", (65535 * np.dstack([1 + 0 * GREEN, SOFT])).astype("u2"), **RGBA)
    np.testing.assert_allclose(read_sketch(chalk, in_grey=True)[0][..., 3:], SOFT, atol=1e-4)
