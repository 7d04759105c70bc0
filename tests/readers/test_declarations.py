"""What a file declares is read: its colour space, its transparency, and which picture is only a thumbnail."""

import io
import struct
import zlib

import numpy as np
import OpenEXR
import pillow_heif
import pytest
import rasterio
from PIL import Image

from core import TexganError
from core.maps.colour import to_linear, to_srgb
from core.readers.pictures import read_heights, read_picture, read_sketch
from core.readers.pictures.formats import borrowed

from ..making import clouds
from .samples import exemplars_of, write_set

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")

BRICK = np.broadcast_to((0.75, 0.3, 0.2), (16, 16, 3))
LIGHT = to_linear(BRICK)
# From linear sRGB, as the standards give them.
IN_P3 = LIGHT @ np.array([[0.8225, 0.0332, 0.0171], [0.1775, 0.9668, 0.0724], [0, 0, 0.9105]])
IN_2020 = LIGHT @ np.array([[0.6274, 0.0691, 0.0164], [0.3293, 0.9195, 0.088], [0.0433, 0.0114, 0.8956]])
IN_ADOBE = LIGHT @ np.array([[0.7151, 0, 0], [0.2849, 1, 0.0412], [0, 0, 0.9588]])
IN_ACESCG = LIGHT @ np.array([[0.6131, 0.0702, 0.0206], [0.3395, 0.9164, 0.1096], [0.0474, 0.0135, 0.8698]])
_PQ, _HLG = (IN_2020 * 0.0203) ** 0.1593, IN_2020 * 0.265
CODED = {
    (12, 13): to_srgb(IN_P3),
    (1, 8): LIGHT,
    (9, 16): ((0.8359375 + 18.8515625 * _PQ) / (1 + 18.6875 * _PQ)) ** 78.84375,
    (9, 18): np.where(_HLG < 1 / 12, np.sqrt(3 * _HLG), 0.17883 * np.log(abs(12 * _HLG - 0.28467)) + 0.55991),
    (2, 2): BRICK,
}


def image_of(values):
    return Image.fromarray(np.rint(255 * values).astype(np.uint8))


def png(path, rows, width, bits, kind, **chunks):
    header = struct.pack(">IIBBBBB", width, len(rows), bits, kind, 0, 0, 0)
    parts = {"IHDR": header, **chunks, "IDAT": zlib.compress(b"".join(b"\0" + row.tobytes() for row in rows))}
    named = [name.encode() + data for name, data in (parts | {"IEND": b""}).items()]
    body = b"".join(struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in named)
    path.write_bytes(b"\x89PNG\r\n\x1a\n" + body)
    return path


def deep_png(path, values, **chunks):
    return png(path, np.rint(65535 * values).astype(">u2"), values.shape[1], 16, 2, **chunks)


def is_brick(path, levels=1):
    return np.abs(read_picture(path, colour=True)[..., :3] - BRICK).max() < levels / 255


@pytest.mark.parametrize("codes", CODED, ids=str)
def test_a_coded_colour_space_becomes_srgb(tmp_path, codes):
    assert is_brick(deep_png(tmp_path / "a.png", CODED[codes], cICP=bytes([*codes, 0, 1])))
    stored = io.BytesIO()
    image_of(CODED[codes]).save(stored, "AVIF", quality=100, speed=10)
    before, _, after = stored.getvalue().partition(b"nclx")
    (tmp_path / "a.avif").write_bytes(before + b"nclx" + struct.pack(">HH", *codes) + after[4:])
    assert is_brick(tmp_path / "a.avif", 6)


def test_a_heic_in_display_p3_becomes_srgb(tmp_path):
    picture = pillow_heif.from_pillow(image_of(to_srgb(IN_P3)))
    picture.save(tmp_path / "a.heic", quality=95, color_primaries=12, transfer_characteristics=13)
    assert is_brick(tmp_path / "a.heic", 4)


def test_a_png_s_gamma_and_chromaticities_apply_to_colour_and_not_to_data(tmp_path):
    linear = deep_png(tmp_path / "linear.png", LIGHT, gAMA=struct.pack(">I", 100_000))
    assert is_brick(linear)
    assert np.allclose(read_picture(linear, colour=False), LIGHT, atol=1e-4)
    p3 = struct.pack(">8I", 31270, 32900, 68000, 32000, 26500, 69000, 15000, 6000)
    assert is_brick(deep_png(tmp_path / "p3.png", to_srgb(IN_P3), cHRM=p3))
    assert is_brick(deep_png(tmp_path / "plain.png", BRICK, gAMA=struct.pack(">I", 45455), cHRM=bytes(32)))
    assert is_brick(deep_png(tmp_path / "srgb.png", BRICK, sRGB=b"\0", gAMA=struct.pack(">I", 100_000)))


def test_a_camera_s_adobe_rgb_becomes_srgb(tmp_path):
    exif = Image.Exif()
    exif[34665] = {40961: 0xFFFF, 40965: {1: "R03"}}
    image_of(IN_ADOBE ** (1 / 2.2)).save(tmp_path / "a.jpg", quality=100, exif=exif)
    assert is_brick(tmp_path / "a.jpg", 3)


def test_an_exr_s_chromaticities_and_premultiplied_alpha_are_undone(tmp_path):
    alpha = np.broadcast_to(np.linspace(0.1, 1, 16)[:, None], (16, 16, 1))
    header = {"chromaticities": (0.713, 0.293, 0.165, 0.83, 0.128, 0.044, 0.32168, 0.33767)}
    OpenEXR.File(header, {"RGBA": np.dstack([IN_ACESCG * alpha, alpha]).astype("f4", "C")}).write(
        str(tmp_path / "a.exr")
    )
    assert is_brick(tmp_path / "a.exr")


@pytest.mark.parametrize(("dtype", "white"), [("uint8", 255), ("uint16", 65535), ("float32", 1)])
def test_a_tiff_s_premultiplied_alpha_is_undone(tmp_path, dtype, white):
    planes = (np.dstack([BRICK, np.ones((16, 16))]) * 0.6 * white).transpose(2, 0, 1)
    options = {"count": 4, "dtype": dtype, "photometric": "RGB", "alpha": "PREMULTIPLIED"}
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", 16, 16, **options) as file:
        file.write(planes.astype(dtype))
    assert is_brick(tmp_path / "a.tif", 3)
    assert np.allclose(read_picture(tmp_path / "a.tif", colour=True)[..., 3], 0.6, atol=0.01)


def _masked_tiff(path, hole):
    with (
        rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True),
        rasterio.open(path, "w", "GTiff", 16, 16, 3, dtype="uint8") as file,
    ):
        file.write(np.full((3, 16, 16), 90, np.uint8))
        file.write_mask(~hole)


def _with_alpha(mode):
    def write(path, hole):
        image = image_of(BRICK).convert(mode[:-1])
        image.putalpha(Image.fromarray(~hole))
        image.save(path)

    return write


def _keyed(bits, kind, key, other):
    def write(path, hole):
        values = np.where(hole[..., None], key, other)
        stream = (values[..., None] >> np.arange(bits)[::-1] & 1).reshape(16, -1)
        chunks = {"PLTE": bytes(range(12))} if kind == 3 else {}
        chunks["tRNS"] = b"\xff\0" if kind == 3 else np.array(key, ">u2").tobytes()
        png(path, np.packbits(stream, 1), 16, bits, kind, **chunks)

    return write


TRANSPARENT = {
    "grey1.png": _keyed(1, 0, [1], [0]),
    "grey2.png": _keyed(2, 0, [1], [2]),
    "grey4.png": _keyed(4, 0, [5], [9]),
    "grey8.png": _keyed(8, 0, [5], [9]),
    "grey16.png": _keyed(16, 0, [500], [501]),
    "rgb8.png": _keyed(8, 2, [255, 0, 255], [255, 0, 254]),
    "rgb16.png": _keyed(16, 2, [60000, 10, 300], [60000, 11, 300]),
    "palette.png": _keyed(2, 3, [1], [2]),
    "mask.tif": _masked_tiff,
    "palette.tif": _with_alpha("PA"),
    "grey.tif": _with_alpha("LA"),
    "grey.tga": _with_alpha("LA"),
    **{f"colour.{suffix}": _with_alpha("RGBA") for suffix in ("webp", "avif", "tga", "dds", "gif")},
}


@pytest.mark.parametrize("name", TRANSPARENT)
def test_every_kind_of_transparency_is_read(tmp_path, name):
    hole = np.broadcast_to(np.arange(16) < 8, (16, 16))
    TRANSPARENT[name](tmp_path / name, hole)
    assert np.array_equal(read_picture(tmp_path / name, colour=True)[..., 3] < 0.5, hole)


@pytest.mark.parametrize(
    ("name", "tags"), [("a.nef", {}), ("a.dng", {}), ("renamed.tif", {50706: b"\1\4\0\0"})]
)
def test_a_raw_photo_s_thumbnail_is_not_taken_for_it(tmp_path, name, tags):
    image_of(BRICK).save(tmp_path / name, "TIFF", tiffinfo=tags)
    with pytest.raises(TexganError, match="Develop it"):
        read_picture(tmp_path / name, colour=True)


@pytest.mark.parametrize("name", ["RGB", "RGBA", "LA", "P", "I;16", *(n for n in TRANSPARENT if ".png" in n)])
def test_without_pillow_a_png_reads_the_same(tmp_path, monkeypatch, name):
    path, picture = tmp_path / "a.png", clouds(48, 4)[:37]
    if name in TRANSPARENT:
        TRANSPARENT[name](path, np.eye(16, dtype=bool))
    else:
        image_of(picture).convert("L" if name == "I;16" else name).convert(name).save(path, optimize=True)
    expected = read_picture(path, colour=True)
    monkeypatch.setattr(borrowed, "lacks", lambda _: True)
    assert np.allclose(read_picture(path, colour=True), expected, atol=1e-6)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(TexganError, match="damaged"):
        read_picture(path, colour=True)


def test_a_tiff_s_thumbnail_is_passed_over(tmp_path):
    whole = image_of(BRICK)
    whole.encoderinfo = {"tiffinfo": {254: 0}}
    whole.resize((4, 4)).save(tmp_path / "a.tif", tiffinfo={254: 1}, save_all=True, append_images=[whole])
    assert is_brick(tmp_path / "a.tif")


@pytest.mark.parametrize(("name", "dtype"), [("a.tif", "f4"), ("a.png", "u2")])
def test_spikes_are_levelled_and_named(tmp_path, name, dtype):
    land, notes = (3000 + 200 * clouds(128, 1, 6)[..., 0]).astype(dtype), []
    spiked = land.copy()
    spiked[0, 0], spiked[40:43, 60:63], spiked[90, 127], spiked[70, 20:50] = 9000, 60000, 10, 5000
    Image.fromarray(spiked).save(tmp_path / name)
    assert np.abs(read_heights(tmp_path / name).values - land).max() < 50
    guide, _ = read_sketch(tmp_path / name, in_grey=True, notify=notes.append)
    assert np.ptp(np.percentile(guide, (1, 99))) > 0.6
    assert "41 pixels" in notes[0]


def test_a_narrow_peak_and_a_tower_are_no_spikes(tmp_path):
    y, x = np.mgrid[:256, :256]
    land = 10 * clouds(256, 1, 6)[..., 0] + 900 * np.exp(-((y - 60) ** 2 + (x - 90) ** 2) / 18)
    land[200:216, 200:216] = 300
    Image.fromarray(land.astype("f4")).save(tmp_path / "a.tif")
    found = read_heights(tmp_path / "a.tif").values
    assert np.array_equal(found[:190], land[:190].astype("f4"))
    assert (found[200:216, 200:216] == 300).all()


def test_spikes_do_not_flatten_a_set_s_relief(tmp_path):
    heights = clouds(96, 1, 3)[..., 0].astype("f4")
    reliefs = []
    for spike in (heights[9, 9], 500):
        heights[9, 9] = spike
        folder = tmp_path / str(len(reliefs))
        write_set(folder, {"a_color.png": clouds(96)})
        Image.fromarray(heights).save(folder / "a_height.tif")
        reliefs.append(exemplars_of(folder)[0][0].maps["height"].std())
    assert reliefs[1] == pytest.approx(reliefs[0], rel=0.02)
