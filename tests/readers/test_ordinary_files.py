"""Pictures and PBR sets as people really have them give what their clean twins give."""

import shutil
import struct
import subprocess
import zipfile

import numpy as np
import OpenEXR
import pytest
from PIL import Image, ImageCms

from core import TexganError, load_model
from core.base.progress import ignore
from core.maps.colour import to_linear, to_srgb
from core.readers.exemplar import archives
from core.readers.exemplar.load import load_exemplar
from core.readers.exemplar.relief import normal_of_slopes, slopes_of_height
from core.readers.exemplar.sources import find_sources
from core.readers.land import load_land
from core.readers.pictures import read_heights, read_picture
from core.terrain.tilegan.sketch import read_guide

from ..making import clouds, needs, save, wall

CLEAN = clouds(96, sigma=4)[:64]
P3_TO_XYZ = [[0.5151, 0.2920, 0.1571], [0.2412, 0.6922, 0.0666], [-0.0011, 0.0419, 0.7841]]  # under D50
SRGB_TO_XYZ = [[0.4361, 0.3851, 0.1431], [0.2225, 0.7169, 0.0606], [0.0139, 0.0971, 0.7141]]


def load(*paths, size=512, notify=ignore):
    with archives.unpacked(paths) as unpacked:
        (source,) = find_sources(unpacked)
        return load_exemplar(source, size, False, notify)


def display_p3():
    """sRGB's profile, whose curves it shares, with P3's primaries."""
    profile = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    for tag, primary in zip((b"rXYZ", b"gXYZ", b"bXYZ"), np.transpose(P3_TO_XYZ), strict=True):
        (offset,) = struct.unpack_from(">I", profile, profile.index(tag) + 4)
        struct.pack_into(">3i", profile, offset + 8, *(round(65536 * part) for part in primary))
    return bytes(profile)


def turned(path):
    exif = Image.Exif()
    exif[0x0112] = 6
    save(path, np.rot90(CLEAN), exif=exif, quality=98, subsampling=0)


def in_p3(path):
    values = to_srgb(to_linear(CLEAN) @ np.linalg.solve(P3_TO_XYZ, SRGB_TO_XYZ).T)
    assert np.abs(values - CLEAN).mean() > 0.01
    save(path, values, icc_profile=display_p3(), quality=98, subsampling=0)


def converted(mode, **options):
    return lambda path: (
        Image.open(save(path, CLEAN, format="PNG")).convert(mode, **options).save(path, quality=98)
    )


def linear_exr(path):
    OpenEXR.File({}, {"RGB": to_linear(CLEAN).astype(np.float16, "C")}).write(str(path))


@pytest.mark.parametrize(
    ("name", "write", "steps"),
    [
        ("IMG_1.JPG", turned, 1),
        ("p3.jpeg", in_p3, 1.2),
        ("print.jpg", converted("CMYK"), 1),
        ("print.tif", lambda path: Image.open(save(path, CLEAN)).convert("CMYK").save(path), 0.3),
        ("palette.png", converted("P", palette=Image.Palette.ADAPTIVE), 6),
        ("opaque.png", converted("RGBA"), 0.3),
        ("a.TIFF", lambda path: save(path, CLEAN, compression="tiff_lzw"), 0.3),
        ("a.webp", lambda path: save(path, CLEAN, lossless=True), 0.3),
        ("a.TGA", lambda path: save(path, CLEAN, compression="tga_rle"), 0.3),
        ("really a png.jpg", lambda path: save(path, CLEAN, format="PNG"), 0.3),
        ("lïnear 'x'.EXR", linear_exr, 0.1),
    ],
)
def test_a_photo_or_a_guide_gives_what_its_clean_twin_gives(tmp_path, name, write, steps):
    write(tmp_path / name)
    assert 255 * np.abs(load(tmp_path / name).maps["color"] - CLEAN).mean() < steps
    assert 255 * np.abs(read_guide(tmp_path / name, load_model("earth"))[..., :3] - CLEAN).mean() < steps


@pytest.mark.parametrize(("top", "kind"), [(255, np.uint8), (65535, np.uint16)])
def test_a_grey_photo_has_three_equal_channels(tmp_path, top, kind):
    Image.fromarray((CLEAN[..., 0] * top).round().astype(kind)).save(tmp_path / "grey.png")
    np.testing.assert_allclose(
        load(tmp_path / "grey.png").maps["color"], CLEAN[..., [0, 0, 0]], atol=0.51 / top
    )


@needs("convert")
@pytest.mark.parametrize("target", ["png48:deep.png", "png64:deep.png", "-compress zip deep.tif", "deep.tif"])
def test_16_bit_colour_keeps_all_its_bits(tmp_path, target):
    (CLEAN * 65535).round().astype("<u2").tofile(tmp_path / "raw")
    command = ["convert", "-size", "96x64", "-depth", "16", "-endian", "LSB", "rgb:raw", *target.split()]
    subprocess.run(command, cwd=tmp_path, check=True)
    np.testing.assert_allclose(
        read_picture(next(tmp_path.glob("deep*")), colour=True)[..., :3], CLEAN, atol=1e-5
    )


def test_a_photo_of_50_megapixels_is_shrunk(tmp_path):
    Image.open(save(tmp_path / "a.png", CLEAN)).resize((8700, 5800), Image.Resampling.BICUBIC).save(
        tmp_path / "a.jpg"
    )
    assert 255 * np.abs(load(tmp_path / "a.jpg", size=96).maps["color"] - CLEAN).mean() < 1.5


def test_a_transparent_frame_is_cut_off(tmp_path):
    framed = np.pad(np.dstack([CLEAN, np.ones(CLEAN.shape[:2])]), ((30, 5), (9, 40), (0, 0)))
    np.testing.assert_allclose(load(save(tmp_path / "a.png", framed)).maps["color"], CLEAN, atol=0.003)


@pytest.mark.parametrize("size", [256, 128])
def test_a_transparent_hole_is_filled_with_the_material_and_its_pattern(tmp_path, size):
    colour = wall()[0]
    y, x = np.mgrid[:256, :256]
    seen = (np.hypot(y - 100, x - 150) > 60)[..., None]
    maps = load(save(tmp_path / "a.png", np.dstack([colour * seen, seen])), size=size).maps
    twin = load(save(tmp_path / "b.png", colour), size=size).maps["color"]
    assert list(maps) == ["color"]
    assert maps["color"][..., 0].min() > 0.35
    np.testing.assert_allclose(maps["color"].std((0, 1)), twin.std((0, 1)), rtol=0.1)
    assert np.corrcoef(maps["color"].mean((1, 2)), twin.mean((1, 2)))[0, 1] > 0.98  # the courses run through


def test_in_a_set_transparency_is_opacity_and_its_black_is_not_learnt(tmp_path):
    seen = clouds(channels=1, seed=4) > 0.45
    save(tmp_path / "a_color.png", np.dstack([clouds() * seen, seen]))
    save(tmp_path / "a_roughness.png", clouds(channels=1))
    maps = load(tmp_path).maps
    assert (maps["opacity"] == seen).all()
    assert maps["color"].mean(2).min() > 0.15


def test_an_empty_cut_out_is_refused(tmp_path):
    with pytest.raises(TexganError, match="wholly transparent"):
        load(save(tmp_path / "a.png", np.zeros((64, 64, 4))))


HEIGHT, ROUGH, AO = (clouds(channels=1, sigma=3, seed=seed) for seed in (1, 2, 3))
NORMAL = np.dstack([normal_of_slopes(slopes_of_height(12 * HEIGHT)), np.ones((128, 128))])
PARTS = {
    "colour": clouds(),
    "height": HEIGHT,
    "small height": HEIGHT.reshape(64, 2, 64, 2).mean((1, 3)),
    "gl": NORMAL,
    "dx": NORMAL * (1, -1, 1) + (0, 1, 0),
    "rough": ROUGH,
    "green rough": ROUGH * (0, 1, 0) + (1, 0, 1),
    "gloss": 1 - ROUGH,
    "ao": AO,
    "arm": np.dstack([AO, ROUGH, 0 * AO]),
    "other": clouds(seed=9),
}
SETS = {
    "ambientCG": {
        "Bricks059.png": "other",
        "Bricks059_1K-PNG_Color.png": "colour",
        "Bricks059_1K-PNG_Displacement.png": "height",
        "Bricks059_1K-PNG_NormalDX.png": "dx",
        "Bricks059_1K-PNG_NormalGL.png": "gl",
        "Bricks059_1K-PNG_Roughness.png": "rough",
        "Bricks059_1K-PNG_AmbientOcclusion.png": "ao",
    },
    "Poly Haven": {
        "thumbnail.png": "other",
        "textures/rusty_metal_04_diff_1k.png": "colour",
        "textures/rusty_metal_04_disp_1k.png": "height",
        "textures/rusty_metal_04_nor_dx_1k.png": "dx",
        "textures/rusty_metal_04_arm_1k.png": "arm",
        "textures/rusty_metal_04_rough_ao_1k.png": "other",
    },
    "Substance": {
        "Old Wall/OldWall_BaseColor.PNG": "colour",
        "Old Wall/OldWall_Height.PNG": "height",
        "Old Wall/OldWall_Normal.PNG": "dx",
        "Old Wall/OldWall_Roughness.PNG": "green rough",
        "Old Wall/OldWall_Mixed_AO.PNG": "ao",
        "Old Wall/OldWall_specularLevel.PNG": "other",
    },
    "Megascans": {
        "tlbj_Preview.png": "other",
        "tlbj_4K_Albedo.png": "colour",
        "tlbj_2K_Displacement.png": "small height",
        "tlbj_4K_Normal_LOD0.png": "gl",
        "tlbj_4K_Gloss.png": "gloss",
        "tlbj_4K_AO.png": "ao",
        "tlbj_4K_Bump.png": "other",
        "tlbj_4K_Cavity.png": "other",
        "Thumbs/1k/tlbj_1K_Albedo.png": "other",
        "Thumbs/1k/tlbj_1K_Normal.png": "other",
    },
}


@pytest.mark.parametrize("zipped", [False, True], ids=["folder", "zip"])
@pytest.mark.parametrize("maker", SETS)
def test_a_downloaded_set_gives_its_maps_and_says_what_it_took(tmp_path, maker, zipped):
    folder, lines = tmp_path / "sét (1)", []
    for name, part in SETS[maker].items():
        save(folder / name, PARTS[part])
    for junk in ("Thumbs.db", ".DS_Store", "set.usdc", "__MACOSX/._a_Color.png"):
        (folder / junk).parent.mkdir(exist_ok=True)
        (folder / junk).write_text("junk")
    if zipped:
        folder = tmp_path / shutil.make_archive(folder, "zip", folder)
    exemplar = load(folder, notify=lines.append)
    assert exemplar.name == ("Old Wall" if maker == "Substance" else "sét (1)")
    for name, wanted in (("color", clouds()), ("normal", NORMAL[..., :2]), ("roughness", ROUGH), ("ao", AO)):
        np.testing.assert_allclose(exemplar.maps[name], wanted, atol=0.01, err_msg=name)
    assert np.corrcoef(exemplar.maps["height"].ravel(), HEIGHT.ravel())[0, 1] > 0.98
    for name, part in SETS[maker].items():
        assert part == "other" or name.rpartition("/")[2] in " ".join(lines)


def test_what_is_ambiguous_in_a_set_is_explained(tmp_path):
    lines = []
    save(tmp_path / "a_color.png", clouds())
    save(tmp_path / "a_albedo.jpg", clouds(), quality=20)
    save(tmp_path / "a_normal.png", np.full((128, 128, 3), (0.5, 0.5, 1)))
    load(tmp_path, notify=lines.append)
    assert "a_albedo.jpg is left out: a_color.png is also a color map" in " ".join(lines)
    assert "too flat" in " ".join(lines)


def test_a_zip_s_names_cannot_leave_its_folder(tmp_path):
    picture = save(tmp_path / "a.png", clouds()).read_bytes()
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for name in ("../../up.png", f"{tmp_path}/absolute.png", "C:\\..\\windows.png"):
            archive.writestr(name, picture)
    with archives.unpacked([tmp_path / "a.zip"]) as (folder,):
        assert {path.name for path in folder.rglob("*.png")} == {"up.png", "absolute.png", "windows.png"}
    assert not folder.exists()
    assert {path.name for path in tmp_path.iterdir()} == {"a.png", "a.zip"}


def test_a_zip_that_is_cut_short_or_too_large_is_refused(wall_set, tmp_path, monkeypatch):
    archive = tmp_path / shutil.make_archive(wall_set, "zip", wall_set)
    (tmp_path / "cut.zip").write_bytes(archive.read_bytes()[:-50])
    with pytest.raises(TexganError, match="download it again"):
        load(tmp_path / "cut.zip")
    monkeypatch.setattr(archives, "MAX_BYTES", 1000)
    with pytest.raises(TexganError, match="holds over"):
        load(archive)


METRES = (3000 * clouds(300, 1, 6)[..., 0]).round()


@pytest.mark.parametrize("name", ["N00W072.hgt", "land.png", "land.tif", "land.exr"])
def test_height_maps_are_read_in_their_own_units_and_voids_are_left_out(tmp_path, name):
    path, void = tmp_path / name, np.zeros(METRES.shape, bool)
    void[100:130, 50:90] = path.suffix != ".png"
    if path.suffix == ".hgt":
        np.where(void, -32768, METRES).astype(">i2").tofile(path)
    elif path.suffix == ".exr":
        OpenEXR.File({}, {"Y": np.where(void, np.nan, METRES).astype(np.float32)}).write(str(path))
    elif path.suffix == ".tif":
        tags = {42113: "-9999", 33550: (30.0, 30.0, 0.0), 33922: (0.0, 0.0, 0.0, 5e5, 4e6, 0.0)}
        Image.fromarray(np.where(void, -9999, METRES).astype(np.float32)).save(path, tiffinfo=tags)
        assert read_heights(path).metres_per_pixel == 30
    else:
        Image.fromarray(METRES.astype(np.uint16)).save(path)
    land = load_land([path], 8192, 0, None, ignore)
    (sheet,), (low, high) = land.sheets, land.heights
    assert (sheet.known == ~void).all()
    metres = low + (high - low) * sheet.picture[..., 0]
    np.testing.assert_allclose(metres[~void], METRES[~void], atol=0.01)
    assert metres.min() >= METRES.min() - 1
