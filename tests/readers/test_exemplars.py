"""From users' files to what a generator learns."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from core import TexganError
from core.base.progress import ignore
from core.maps.colour import to_linear, to_srgb
from core.material.pattern.bond import find_bond
from core.material.pattern.lattice import find_lattice
from core.readers.exemplar.filters import blur, is_tileable
from core.readers.exemplar.load import Exemplar, load_exemplar, size_of
from core.readers.exemplar.names import role_of
from core.readers.exemplar.relief import normal_of_slopes, slopes_of_height
from core.readers.exemplar.sources import find_sources

from ..making import clouds, honeycomb, save, wall


def load(*paths, size=512, delight=True):
    (source,) = find_sources(paths)
    return load_exemplar(source, size, delight, ignore)


def photo(colour):
    return Exemplar("photo", {"color": colour.astype(np.float32)}, is_tileable(colour))


@pytest.mark.parametrize(
    ("name", "role"),
    [
        ("Rocks006_1K-JPG_AmbientOcclusion.jpg", "ao"),
        ("Rocks006_1K-JPG_NormalGL.jpg", "normal"),
        ("rusty_metal_04_diff_1k.jpg", "color"),
        ("rusty_metal_04_nor_gl_1k.jpg", "normal"),
        ("rusty_metal_04_arm_1k.jpg", "arm"),
        ("Wall_Base_Color.PNG", "color"),
        ("albedo.jpg", "color"),
        ("rough_wall.jpg", None),
        ("IMG_2041.JPG", None),
    ],
)
def test_maps_are_known_by_their_usual_names(name, role):
    assert role_of(Path(name))[1] == role


def test_a_folder_is_a_set_or_pictures_or_a_folder_of_sets(wall_set, tmp_path):
    save(wall_set / "Wall001_PREVIEW.png", clouds())
    (wall_set / "Thumbs.db").touch()
    assert set(find_sources([wall_set])[0].files) == {"color", "height", "roughness"}
    assert find_sources(sorted(wall_set.glob("*1K*")))[0].files == find_sources([wall_set])[0].files
    assert [source.name for source in find_sources([tmp_path])] == ["wall"]
    for name in ("metal.jpg", "IMG_1.JPG", "IMG_2.JPG"):
        save(tmp_path / "photos" / name, clouds())
    assert [list(source.files) for source in find_sources([tmp_path / "photos"])] == [["color"]] * 3


def test_a_set_without_colour_is_refused(wall_set):
    next(wall_set.glob("*Color*")).unlink()
    with pytest.raises(TexganError, match="no colour map"):
        find_sources([wall_set])


@pytest.mark.parametrize("with_height", [True, False])
@pytest.mark.parametrize("directx", [True, False])
def test_directx_normals_are_told_by_measuring_and_give_back_the_height(tmp_path, directx, with_height):
    height = clouds(channels=1, sigma=3)
    normal = normal_of_slopes(slopes_of_height(12 * height))
    save(tmp_path / "a_color.png", clouds())
    save(
        tmp_path / "a_normal.png",
        np.dstack([normal[..., 0], 1 - normal[..., 1] if directx else normal[..., 1], 0 * height + 1]),
    )
    if with_height:
        save(tmp_path / "a_height.png", height / 20)  # a dozen grey levels, as some scans have
    exemplar = load(tmp_path)
    np.testing.assert_allclose(exemplar.maps["normal"], normal, atol=0.01)
    assert np.corrcoef(exemplar.maps["height"].ravel(), height.ravel())[0, 1] > 0.9
    assert exemplar.maps["height"].std() * exemplar.relief == pytest.approx(12 * height.std(), rel=0.25)


def test_normals_point_downhill_with_green_up():
    y, x = np.mgrid[:8, :8]
    red, green = normal_of_slopes(slopes_of_height((x + y)[..., None] * 0.5))[4, 4]
    assert red < 0.5 < green  # the ground rises to the right and to the bottom of the picture


def test_packed_and_single_channel_maps_are_unpacked(tmp_path):
    arm = clouds(seed=1)
    save(tmp_path / "a_diff.png", clouds())
    save(tmp_path / "a_arm.png", arm)
    save(tmp_path / "a_opacity.png", arm * (1, 0, 0))
    maps = load(tmp_path).maps
    np.testing.assert_allclose(
        np.dstack([maps[name] for name in ("ao", "roughness", "metalness")]), arm, atol=0.003
    )
    np.testing.assert_allclose(maps["opacity"], arm[..., :1], atol=0.003)


def test_a_phone_s_photo_is_turned_upright_and_shrunk(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6
    assert load(save(tmp_path / "IMG.JPG", clouds(200)[:100], exif=exif), size=100).shape == (100, 50)
    assert size_of(*find_sources([tmp_path / "IMG.JPG"])) == (200, 100)


def test_uneven_light_is_removed_unless_the_user_says_no(tmp_path):
    path = save(tmp_path / "photo.png", to_srgb(to_linear(clouds(256)) * np.linspace(0.3, 1.4, 256)[:, None]))
    evened, kept = (
        np.ptp(blur(load(path, delight=d).maps["color"], 24, wrap=False).mean((0, 2))) for d in (True, False)
    )
    assert evened < 0.1 * kept


def test_noise_has_no_pattern_unless_psgan_is_insisted_on():
    assert find_lattice(photo(clouds(256))) is None
    assert find_lattice(photo(clouds(256)), insist=True) is not None
    assert find_lattice(photo(np.full((64, 64, 3), 0.5))) is None


def test_a_honeycomb_s_lattice_is_found_between_the_spectrum_s_bins():
    lattice = find_lattice(photo(honeycomb(spacing=23.3)))
    np.testing.assert_allclose(1 / np.hypot(*lattice.basis.T), 23.3, rtol=0.005)


@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize("crop", [256, 230])
def test_a_wall_s_courses_and_bricks_are_measured(axis, crop):
    exemplar = photo(wall()[0].swapaxes(0, axis)[:crop, :crop])
    courses = find_bond(exemplar, find_lattice(exemplar)).courses
    assert courses.axis == axis
    assert (courses.width, courses.length) == pytest.approx((32, 64), rel=0.03)
    assert courses.jitter < 0.15
