"""Elevation has the values that GDAL reads, in metres, at its true size on the ground."""

import shutil
import subprocess
import sys
import warnings
from itertools import product

import numpy as np
import OpenEXR
import pytest
import rasterio
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from core import TexganError
from core.readers.pictures import picture_size, read_heights, read_picture

from ..making import clouds, needs, save
from .samples import CORNER, LAND, geotiff, land_of, likeness

SMALL = LAND[:48, :80]
COMPRESSIONS = [
    *({"compress": name} for name in ("none", "packbits", "lzw", "deflate", "zstd", "lzma")),
    {"compress": "lzw", "predictor": 2},
    {"compress": "deflate", "predictor": 3},
]
LAYOUTS = [{}, {"tiled": True, "blockxsize": 16, "blockysize": 16, "sparse_ok": True}, {"bigtiff": "yes"}]
RANGES = {"int8": (-100, 100), "uint16": (900, 60_000), "int16": (-9000, 9000), "uint32": (1e6, 4e9)}
RANGES |= {"int32": (-2e6, 9e6), "int64": (-2e6, 9e12), "float32": (-90.5, 8848.9), "float64": (-0.3, 7e3)}


def by_gdal(path):
    with warnings.catch_warnings(action="ignore"), rasterio.open(path) as dataset:
        return dataset.read(1, masked=True).astype(np.float64).filled(np.nan)


@pytest.mark.parametrize("mapped", [True, False], ids=["GeoTIFF", "TIFF"])
@pytest.mark.parametrize("kind", RANGES)
def test_every_type_compression_and_layout_has_gdal_s_values(tmp_path, kind, mapped):
    values = np.interp(SMALL, (SMALL.min(), SMALL.max()), RANGES[kind]).astype(kind)
    place = {"nodata": 111} if mapped else {"grid": None}
    if mapped:
        values[:16, :32] = 111  # whole blocks, which a sparse file leaves out
    for compression, layout, order in product(COMPRESSIONS, LAYOUTS, ("little", "big")):
        if compression.get("predictor") == 3 and "float" not in kind:
            continue
        path = geotiff(tmp_path / "a.tif", values, endianness=order, **place, **compression, **layout)
        truth = by_gdal(path)
        if sys.platform == "win32" and (order, compression.get("predictor")) == ("big", 3):
            continue  # rasterio's Windows wheel writes garbage for these
        assert np.isnan(truth).any() == mapped
        found = read_heights(path, named=True).values
        np.testing.assert_allclose(found, truth, rtol=1e-6, err_msg=f"{compression} {layout} {order}")


@pytest.mark.parametrize(("kind", "white"), [("uint8", 255), ("uint16", 65535), ("float32", 1)])
@pytest.mark.parametrize("grid", [None, (25, 0, 4e5, 0, -25, 52e5)], ids=["TIFF", "GeoTIFF"])
def test_colour_in_every_layout_has_gdal_s_values(tmp_path, kind, white, grid):
    for bands, compress, interleave, order in product(
        (3, 4), ("none", "lzw", "zstd"), ("pixel", "band"), ("little", "big")
    ):
        values = (white * clouds(32, bands)).astype(kind)
        options = {"compress": compress, "interleave": interleave, "endianness": order, "alpha": "yes"}
        path = geotiff(tmp_path / "a.tif", values, grid=grid, photometric="rgb", **options)
        found = read_picture(path, colour=True)
        np.testing.assert_allclose(found, values / white, atol=1e-6, err_msg=f"{bands} {options}")


def on_the_ground(path, crs):
    """The middle pixel, by GDAL's own programs, in a projection that is true at that very place."""

    def moved(points, *options):
        text = "".join(f"{x} {y}\n" for x, y in points)
        done = subprocess.run(["gdaltransform", *options], input=text, capture_output=True, text=True)
        return np.array([line.split()[:2] for line in done.stdout.splitlines()], float)

    points = [(40, 24), (40, 23.5), (40, 24.5), (39.5, 24), (40.5, 24)]
    (x, y), *edges = moved(points, "-t_srs", f"+proj=longlat {crs}", str(path))
    local = f"+proj=aeqd +lon_0={x} +lat_0={y} {crs}"
    north, south, west, east = moved(edges, "-s_srs", f"+proj=longlat {crs}", "-t_srs", local)
    return np.linalg.norm(north - south), np.linalg.norm(west - east)


@needs("gdaltransform")
@pytest.mark.parametrize(
    ("crs", "grid"),
    [
        ("EPSG:32632", (25, 0, 4e5, 0, -25, 52e5)),
        ("EPSG:32632", (8, 6, 4e5, 12, -16, 52e5)),
        ("EPSG:3857", (38, 0, 1e6, 0, -38, 95e5)),
        ("EPSG:4326", (1 / 3600, 0, -70, 0, -1 / 3600, -52)),
        ("EPSG:4258", (1 / 1800, 0, 20, 0, -1 / 3600, 68)),
        ("EPSG:2227", (10, 0, 6e6, 0, -10, 2e6)),
        ("EPSG:3413", (32, 0, 0, 0, -32, -3e5)),
        ("EPSG:6933", (100, 0, 0, 0, -100, 6e6)),
        ("+proj=longlat +R=3396190", (0.01, 0, 30, 0, -0.01, 40)),
        ("+proj=eqc +R=1737400", (60, 0, 0, 0, -60, 15e5)),
    ],
    ids=["UTM", "turned", "Mercator", "degrees", "arctic", "feet", "polar", "equal area", "Mars", "Moon"],
)
def test_a_pixel_has_its_size_on_the_ground(tmp_path, crs, grid):
    path = geotiff(tmp_path / "a.tif", SMALL.astype("i2"), crs, grid)
    figure = crs.split()[-1] if "+R" in crs else "+datum=WGS84"
    assert read_heights(path).pixel == pytest.approx(on_the_ground(path, figure), rel=0.002)


def setting(**properties):
    return lambda dataset: [setattr(dataset, name, (value,)) for name, value in properties.items()]


@pytest.mark.parametrize(
    ("options", "gain", "offset"),
    [
        ({"edit": setting(scales=0.25, offsets=-400)}, 0.25, -400),
        ({"edit": setting(units="ft")}, 0.3048, 0),
        ({"edit": setting(units="cm", scales=5, offsets=100)}, 0.05, 1),
        ({"crs": "EPSG:26910+8228"}, 0.3048, 0),
        ({"crs": "EPSG:2227+5703"}, 1, 0),
        ({"crs": "EPSG:2227"}, 1200 / 3937, 0),
    ],
)
def test_heights_are_in_metres_whatever_the_file_counts(tmp_path, options, gain, offset):
    path = geotiff(tmp_path / "a.tif", SMALL.astype("i2"), **options)
    np.testing.assert_allclose(read_heights(path).values, gain * SMALL + offset, atol=1e-3)


@pytest.mark.parametrize(("step", "metres"), [(0.05, 0.05), (2, 2), (1 / 1200, 92.7), (1 / 60, 1853)])
def test_a_grid_with_no_projection_is_guessed_at_aloud(tmp_path, step, metres):
    found = read_heights(geotiff(tmp_path / "a.tif", SMALL.astype("f4"), None, (step, 0, 0, 0, -step, 5)))
    assert found.pixel[0] == pytest.approx(metres, rel=0.001)
    assert "names no projection" in found.notes[0]


def test_a_grid_that_starts_in_the_south_is_turned_north_up(tmp_path):
    path = geotiff(tmp_path / "a.tif", SMALL[::-1].astype("i2"), grid=(25, 0, 4e5, 0, 25, 52e5))
    assert (read_heights(path).values == SMALL).all()


def test_a_world_file_and_an_inner_mask_are_read(tmp_path):
    def mask(dataset):
        dataset.write_mask(~CORNER)

    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True):
        path = geotiff(tmp_path / "a.tif", LAND.astype("u2"), edit=mask)
    assert (np.isnan(read_heights(path).values) == CORNER).all()
    Image.fromarray(LAND.astype("u2")).save(tmp_path / "b.tif")
    (tmp_path / "b.tfw").write_text("5\n0\n0\n-5\n400000\n5000000\n")
    assert read_heights(tmp_path / "b.tif").pixel == (5, 5)


@pytest.mark.parametrize(("name", "driver"), [("a.asc", "AAIGrid"), ("a.bil", "EHdr"), ("a.flt", "EHdr")])
def test_esri_s_grids_are_read_from_a_zip_with_their_projection(tmp_path, name, driver):
    (folder := tmp_path / "download" / "inner").mkdir(parents=True)
    values, grid = np.where(CORNER, -1, LAND + 0.25).astype("f4"), (1 / 3600, 0, 9, 0, -1 / 3600, 0.04)
    geotiff(folder / name, values, "EPSG:4326", grid, driver=driver, nodata=-1)
    land, metres, said = land_of(tmp_path / shutil.make_archive(folder.parent, "zip", folder.parent))
    assert (land.sheets[0].known == ~CORNER).all()
    np.testing.assert_allclose(metres[~CORNER], values[~CORNER], atol=0.01)
    assert land.metres_per_pixel == pytest.approx(30.8, rel=0.002)
    assert "no projection" not in said


def test_without_rasterio_a_plain_map_keeps_its_values_and_another_names_the_library(tmp_path, monkeypatch):
    plain = geotiff(tmp_path / "a.tif", np.where(CORNER, 7, LAND).astype("i2"), nodata=7)
    wide = geotiff(tmp_path / "b.tif", LAND.astype("f8"))
    monkeypatch.setitem(sys.modules, "rasterio", None)
    np.testing.assert_array_equal(read_heights(plain).values, np.where(CORNER, np.nan, LAND))
    assert "pip install rasterio" in read_heights(plain).notes[0]
    with pytest.raises(TexganError, match="pip install rasterio"):
        read_heights(wide)


def test_a_round_hill_stays_round_at_any_latitude(tmp_path):
    y, x = np.mgrid[-200:200, -400:400]
    hill = 900 * np.exp(-(y**2 + (x / 2) ** 2) / 60**2) + 100
    land, metres, said = land_of(
        geotiff(tmp_path / "a.tif", hill, "EPSG:4326", (3e-4, 0, 5, 0, -3e-4, 60.06))
    )
    tall, wide = ((metres > 500).any(axis).sum() * land.metres_per_pixel for axis in (1, 0))
    assert (tall, wide) == pytest.approx([2 * 60 * np.log(9 / 4) ** 0.5 * 33.4] * 2, rel=0.02)
    assert "resampled" in said


def test_maps_of_unlike_scales_are_brought_to_one_or_left_out(tmp_path):
    for name, values, step in (("a", LAND, 30), ("b", np.kron(LAND, np.ones((3, 3))), 10), ("c", LAND, 1)):
        geotiff(tmp_path / f"{name}.tif", values.astype("i2"), grid=(step, 0, 4e5, 0, -step, 52e5))
    land, _, said = land_of(tmp_path)
    first, second = land.sheets
    assert land.metres_per_pixel == 30
    np.testing.assert_allclose(first.picture, second.picture, atol=0.005)
    assert "c.tif is left out" in said


def test_a_finer_picture_sets_the_scale_of_the_heights_that_it_is_paired_with(tmp_path):
    picture = save(tmp_path / "a.png", np.kron(clouds(320), np.ones((2, 2, 1))))
    assert land_of(picture, geotiff(tmp_path / "b.tif", LAND))[0].metres_per_pixel == 12.5


@pytest.mark.parametrize("shape", [(257, 257), (300, 320), (320, 130), (80, 320)])
@pytest.mark.parametrize(
    ("suffix", "kind", "gain", "offset"),
    [
        (".r16", "<u2", 1, 0),
        (".r16", "<u2", 23, 0),
        (".raw", ">u2", 23, 0),
        (".raw", "<i2", 1, -1500),
        (".raw", "u1", 1 / 11, 0),
        (".raw", "<f4", 1 / 2750, 0),
        (".r32", "<f4", 1.37, -900),
    ],
)
def test_raw_heights_show_their_own_size_and_type(tmp_path, shape, suffix, kind, gain, offset):
    values = (gain * LAND[: shape[0], : shape[1]] + offset).astype(kind)
    values.tofile(path := tmp_path / f"land{suffix}")
    np.testing.assert_array_equal(read_heights(path).values, values)


def test_a_raw_file_that_does_not_show_its_size_takes_it_from_its_name(tmp_path):
    noise = np.random.default_rng(0).integers(1, 60_000, (50, 70)).astype("<u2")
    for name in ("a.r16", "a_70x50.r16", "a_64x64.r16"):
        noise.tofile(tmp_path / name)
    assert (read_heights(tmp_path / "a_70x50.r16").values == noise).all()
    with pytest.raises(TexganError, match="width and height in its name"):
        read_heights(tmp_path / "a.r16")
    with pytest.raises(TexganError, match="not the 64x64 of its name"):
        read_heights(tmp_path / "a_64x64.r16")


@settings(max_examples=40)
@given(st.booleans(), st.floats(-3000, 3000), st.sampled_from([0.03, 0.2, 1, 2]), st.booleans())
def test_both_rgb_encodings_are_known_by_their_pixels(tmp_path_factory, terrarium, base, gain, whole):
    metres = (abs(base) if gain < 1 else base) + gain * (LAND[:128, :128] + clouds(128, 1)[..., 0])
    metres = metres.round() if whole else metres
    code = np.rint(256 * (metres + 32768) if terrarium else 10 * (metres + 10000)).astype(int)
    path = save(
        tmp_path_factory.mktemp("tile") / "12.png", np.dstack([code >> 16, code >> 8, code]) % 256 / 255
    )
    np.testing.assert_allclose(read_heights(path).values, metres, atol=0.06)


def test_pictures_in_the_encodings_range_of_red_stay_pictures(tmp_path):
    for red in (0.5 + 0.02 * clouds(channels=1), np.full((128, 128, 1), 0.5), np.zeros((128, 128, 1))):
        assert read_heights(save(tmp_path / "a.png", np.dstack([red, clouds(channels=2, seed=1)]))) is None


def exr(path, **channels):
    OpenEXR.File({}, {name: np.array(plane, np.float32) for name, plane in channels.items()}).write(str(path))
    return path


@pytest.mark.parametrize(
    "channels",
    [
        {"Y": LAND, "A": 1 + 0 * LAND},
        {"Z": LAND},
        {"R": 0 * LAND, "G": LAND, "B": 0 * LAND},
        {"R": LAND, "G": LAND, "B": LAND, "A": 0 * LAND},
        {"flow": LAND.T, "Elevation": LAND, "water": LAND.T},
        {"height.R": LAND, "height_mask.R": LAND.T, "normal.X": LAND.T, "normal.Y": LAND, "normal.Z": LAND},
        {"ViewLayer.Combined.R": LAND, "ViewLayer.Combined.G": LAND, "ViewLayer.Combined.B": LAND},
    ],
    ids=lambda channels: " ".join(channels),
)
def test_an_exr_s_heights_are_found_among_its_channels(tmp_path, channels):
    assert (read_heights(exr(tmp_path / "a.exr", **channels)).values == LAND).all()


@needs("convert")
@pytest.mark.parametrize("target", ["-define png:color-type=4 a.png", "png64:a.png", "a.tif"])
def test_16_bit_heights_keep_their_bits_beside_an_alpha_that_outlines_them(tmp_path, target):
    np.dstack([LAND, LAND, LAND, 65535 * ~CORNER]).astype("<u2").tofile(tmp_path / "raw")
    command = ["convert", "-size", "320x320", "-depth", "16", "-endian", "LSB", "rgba:raw", *target.split()]
    subprocess.run(command, cwd=tmp_path, check=True)
    (path,) = tmp_path.glob("a.*")
    np.testing.assert_array_equal(read_heights(path).values, np.where(CORNER, np.nan, LAND))
    assert picture_size(path) == LAND.shape


@pytest.mark.parametrize(
    ("mark", "kind"),
    [(-9999, "i2"), (-999, "f4"), (-99999, "f8"), (0, "u2"), (65535, "u2"), (32767, "i2"), (-(2**31), "i4")],
)
def test_a_void_that_lost_its_tag_is_found_with_its_smeared_edge(tmp_path, mark, kind):
    values = np.where(CORNER, mark, LAND)
    values[0, 75] = 0.8 * mark + 0.2 * LAND[0, 75] if mark else 0
    land, metres, said = land_of(geotiff(tmp_path / "a.tif", values.astype(kind)))
    assert (land.sheets[0].known == (values == LAND) & ~CORNER).all()
    assert LAND.min() - 1 < metres.min() < metres.max() < LAND.max() + 1
    assert "no data" in said


@pytest.mark.parametrize(
    "values",
    [(LAND - 1200).clip(0), (LAND - 350) * 65535 / 2400, (40 * LAND).clip(0, 65535), 500 * (LAND // 900)],
    ids=["sea", "stretched", "plateau", "terraces"],
)
def test_land_that_reaches_a_customary_mark_keeps_it(tmp_path, values):
    Image.fromarray(values.round().astype("u2")).save(tmp_path / "a.png")
    land, metres, _ = land_of(tmp_path / "a.png")
    assert land.sheets[0].known.all()
    assert likeness(metres, values) > 0.9999


@pytest.mark.parametrize(
    ("values", "size", "advice"),
    [
        (LAND[:200], 8192, "It is 320 x 200"),
        (LAND, 200, "larger --exemplar-size"),
        (np.where(LAND > 2200, LAND, np.nan), 8192, "transparent or void"),
    ],
)
def test_too_little_land_is_refused_for_its_real_cause(tmp_path, values, size, advice):
    with pytest.raises(TexganError, match=advice):
        land_of(geotiff(tmp_path / "a.tif", values), size=size)


@pytest.mark.parametrize("name", ["a.tif", "a.asc"])
def test_a_map_that_is_cut_short_is_called_so(tmp_path, name):
    path = geotiff(tmp_path / name, LAND, driver="GTiff" if name == "a.tif" else "AAIGrid")
    path.write_bytes(path.read_bytes()[:-90_000])
    with pytest.raises(TexganError, match="cut short"):
        read_heights(path)
