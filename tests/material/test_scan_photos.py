"""Photos as people take them, and what `scan` refuses."""

import shutil

import numpy as np
import pytest
from PIL import Image
from scipy.spatial.transform import Rotation

from core import ScanJob, TexganError, Texture, load_model
from core.base.grids import smoothed
from core.cli.main import main
from core.material.scan.making.cracks import long_cracks
from core.material.scan.making.perspective import View, from_the_front, homography
from core.material.scan.making.vanishing import front_view, line_families
from core.model.library import find_model, thumbnail_of
from core.readers.exemplar.lighting import evened
from core.readers.pictures import read_picture
from core.readers.pictures.formats import borrowed

from ..making import ROOT, clouds, python, save, wall
from ..scanning import (
    colour_of,
    correlation,
    course_strength,
    cracked,
    generated,
    kept,
    photographed,
    scanned,
)

SHARED = ROOT.parent / "shared" / "data"
SLANTED = np.array([(30, 40), (480, 14), (430, 370), (70, 330)], float)


def gravel(side=256):
    return generated("pebbles", side, "none")["color"]


def shaded(picture, shadow):
    return picture * (1 - 0.45 * smoothed(shadow, 1))[..., None]


def ramp(picture):
    return picture * np.linspace(0.55, 1, picture.shape[1])[:, None]


def tones(picture):
    """The mean of each sixteenth."""
    return np.array(
        [[part.mean() for part in np.array_split(row, 4, 1)] for row in np.array_split(picture, 4)]
    )


@pytest.mark.parametrize("shape", ["edge", "pole"])
def test_uneven_light_and_a_hard_shadow_are_taken_out(tmp_path, shape):
    (y, x), notes = np.mgrid[:256, :256], []
    shadow = x + y / 2 > 230 if shape == "edge" else np.abs(x - y / 3 - 80) < 24
    model = scanned(tmp_path, ramp(shaded(gravel(), shadow)), notes)
    assert any("hard shadow" in note for note in notes)
    assert kept(model)[shadow].mean() == pytest.approx(kept(model)[~shadow].mean(), rel=0.06)
    made = tones(colour_of(model, (256, 256)))
    assert made.std() < 0.06 * made.mean()


@pytest.mark.parametrize("name", ["cobblestones", "floor_tiles", "pebbles"])
def test_dark_stones_and_tiles_are_no_shadow(name):
    assert evened(ramp(generated(name, 512, "none")["color"])).rim is None


@pytest.mark.parametrize("name", ["photos/coarse_sand.jpg", "photos/oak_leaves.jpg"])
def test_nor_are_the_dark_parts_of_real_photos(name):
    if not (SHARED / name).exists():
        pytest.skip("the shared photos are not here")
    assert evened(read_picture(SHARED / name, colour=True)).rim is None


def test_light_and_perspective_stay_when_asked(tmp_path):
    photo = ramp(from_the_front(wall(512, 32, 64)[0], SLANTED, 150, 200))
    assert (
        np.abs(kept(scanned(tmp_path, photo, keep_lighting=True, keep_perspective=True)) - photo).max() < 0.01
    )


def test_a_slanted_wall_is_straightened_and_its_courses_are_even(tmp_path):
    flat = wall(512, 32, 64)[0]
    photo = from_the_front(flat, SLANTED, 330, 440)
    model = scanned(tmp_path, photo)
    assert course_strength(photo) < 0.5 * course_strength(flat)
    assert course_strength(colour_of(model, (256, 256))) > 0.8 * course_strength(flat)
    profile = kept(model).mean((1, 2))
    is_joint = np.abs(profile - np.median(profile)) > 0.5 * np.abs(profile - np.median(profile)).max()
    widths = np.diff(np.flatnonzero(is_joint[1:] & ~is_joint[:-1]))
    assert np.ptp(widths) <= 2


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (2, 0, 3, 1)])
def test_four_corners_in_any_order_give_the_view_from_the_front(tmp_path, order):
    flat, inside = clouds(512, 3, 6), np.array([(120, 110), (380, 110), (380, 300), (120, 300)], float)
    x, y, w = np.linalg.solve(homography(SLANTED), np.column_stack([inside, np.ones(4)]).T)
    corners = tuple(zip(220 * (x / w)[[*order]], 165 * (y / w)[[*order]], strict=True))
    seen = kept(
        scanned(tmp_path, from_the_front(flat, SLANTED, 165, 220), corners=corners, keep_lighting=True)
    )
    assert correlation(seen, from_the_front(flat, inside, *seen.shape[:2])) > 0.99


def chequer():
    y, x = np.mgrid[:256, :256]
    return 0.15 + 0.6 * ((y // 32 + x // 32) % 2)[..., None] + 0.15 * clouds(256, 3, 1)


@pytest.mark.parametrize(("tilt", "turn", "focus"), [(45, 45, 0.85), (38, 36, 0.6), (50, 8, 1.1)])
def test_tiles_in_strong_perspective_come_out_square_whichever_way_they_lie(tilt, turn, focus):
    photo = photographed(chequer(), tilt, turn, focus=focus)
    view = front_view(*line_families(photo), photo.shape[:2])
    seen = from_the_front(photo, view.corners, *(round(side / 3) for side in view.shape))[..., 1]
    power = np.abs(np.fft.fft2(seen - seen.mean(), (1024, 1024))) ** 2
    waves = np.add.outer(1j * np.fft.fftfreq(1024), np.fft.fftfreq(1024))
    first = waves.flat[power.argmax()]
    second = waves.flat[(power * (np.abs(np.sin(np.angle(waves / first))) > 0.5)).argmax()]
    assert abs(second / first) == pytest.approx(1, abs=0.05)
    assert abs(np.angle(second / first)) == pytest.approx(np.pi / 2, abs=0.04)
    assert np.sqrt(power.max()) > 0.3 * seen.std() * seen.size  # an exact chequer has 0.41


def test_a_diagonal_floor_keeps_its_pattern_and_diagonal_planks_ask_for_corners(tmp_path):
    notes = []
    assert scanned(tmp_path, photographed(chequer(), 45, 45), notes).info.scan.pattern
    assert not any("--corners" in note for note in notes)
    planks = 0.3 + 0.3 * (np.arange(256) % 32 > 3)[:, None, None] + 0.1 * clouds(256, 3, 1)
    scanned(tmp_path, photographed(planks, 45, 45), notes)
    assert any("--corners" in note for note in notes)


def test_corners_give_a_rectangle_s_true_proportions():
    turned = Rotation.from_euler("xyz", (35, 25, 10), degrees=True).apply(
        [(-3, -2, 0), (3, -2, 0), (3, 2, 0), (-3, 2, 0)]
    )
    corners = 1300 * turned[:, :2] / (turned[:, 2:] + 12) + (500, 400)
    assert View.through(corners, (800, 1000)).aspect == pytest.approx(1.5, rel=1e-3)


@pytest.mark.parametrize("slope", [0, 0.5])
def test_one_long_crack_does_not_become_dashes(tmp_path, slope):
    plaster, notes = 0.55 + 0.15 * clouds(320, 3, 1)[:280, :300], []
    made = colour_of(scanned(tmp_path, cracked(plaster, slope), notes), (384, 384))
    assert any("crack" in note for note in notes)
    assert made.min() > plaster.min() - 0.06


def test_joints_are_no_cracks():
    tiles = 0.55 + 0.15 * clouds(320, 3, 1)
    tiles[100:103] = tiles[240:243] = tiles[:, 150:153] = 0.1
    for picture in (tiles, wall(256, 32, 64)[0], generated("cobblestones")["color"]):
        assert long_cracks(picture, False) is None


def test_wavy_courses_of_unequal_heights_run_right_across_a_scan(tmp_path):
    rows, columns = np.indices((384, 384))
    joints = (15, 70, 187, 240, 328)
    grooves = sum(np.exp(-((rows - y - 3 * np.sin(columns * np.pi / 192 + y)) ** 2) / 2) for y in joints)
    ashlar, notes = 0.5 + 0.2 * clouds(384, 3, 1) - 0.3 * grooves[..., None], []
    made = colour_of(scanned(tmp_path, ashlar, notes), (384, 384)).mean(2)
    assert any("level courses" in note for note in notes)
    assert not any("crack" in note for note in notes)
    in_joint = made < np.median(made) - 0.12
    coverage = np.any([np.roll(in_joint, shift, 0) for shift in range(-7, 8)], 0).mean(1)
    assert np.count_nonzero(np.diff(coverage > 0.95, prepend=False) & (coverage > 0.95)) >= 4


def test_a_scan_leaves_its_photo_and_other_pictures_alone(tmp_path):
    photo, out = save(tmp_path / "wall.png", gravel()[:96, :96]), tmp_path / "wall.safetensors"
    before = photo.read_bytes()
    for source in (photo, tmp_path):  # in the folder, the first preview is not taken for a second photo
        assert main(["scan", str(source), "--out", str(out)]) == 0
    assert photo.read_bytes() == before
    assert thumbnail_of(out) == tmp_path / "wall.preview.png"
    painted = save(thumbnail_of(out), clouds(32)).read_bytes()
    assert main(["scan", str(photo), "--out", str(out)]) == 0
    assert (photo.read_bytes(), (tmp_path / "wall.preview.png").read_bytes()) == (before, painted)


def test_a_scan_does_not_replace_the_model_that_is_its_layout(tmp_path, capsys):
    photo, model = save(tmp_path / "a.png", gravel()), shutil.copy(find_model("pebbles"), tmp_path)
    assert main(["scan", str(photo), "--layout", model, "--out", model]) == 2
    assert "is an input" in capsys.readouterr().err


def test_a_photo_of_a_few_large_tiles_keeps_its_chequer(tmp_path):
    y, x = np.mgrid[:230, :250]
    floor = 0.3 + 0.3 * ((y // 70 + x // 70) % 2)[..., None] + 0.2 * clouds(256, 3, 1)[:230, :250]
    made = colour_of(scanned(tmp_path, floor), (280, 280)).mean(2)
    assert correlation(made, np.roll(made, (70, 70), (0, 1))) > 0.85
    assert correlation(made, np.roll(made, 70, 0)) < -0.85


@pytest.mark.parametrize("way", ["mask", "alpha", "crop"])
def test_what_is_masked_erased_or_cropped_away_is_never_seen(tmp_path, way):
    photo, mask = gravel().copy(), np.ones((256, 256, 1))
    photo[30:90, 150:220], mask[28:92, 148:222] = (1, 0, 1), 0
    options = {"mask": save(tmp_path / "m.png", mask), "crop": (0, 100, 256, 150)}
    picture, chosen = (np.dstack([photo, mask]), {}) if way == "alpha" else (photo, {way: options[way]})
    made = colour_of(scanned(tmp_path, picture, **chosen), (320, 320))
    assert (made[..., 2] - made[..., 1]).max() < 0.4
    grain = np.abs(np.diff(made, axis=0, append=made[:1])).reshape(20, 16, 20, 16, 3).mean((1, 3, 4))
    assert grain.min() > 0.3 * grain.mean()  # nor the smooth fill of the hole


def test_a_photo_gets_estimated_maps_in_which_light_mortar_lies_deep(tmp_path):
    height = wall(256, 32, 64)[1][:200, :230]
    is_joint = height < height.mean()
    model = scanned(tmp_path, np.where(is_joint, 0.85, 0.4) * (0.9 + 0.2 * clouds(256, 3, 1)[:200, :230]))
    assert set(model.info.estimated) == {"height", "normal", "roughness", "ao"}
    assert correlation(model.weights["scan.height"], height) > 0.5


def test_a_large_landmark_in_the_middle_of_a_photo_is_rationed(tmp_path):
    photo, (y, x) = gravel().copy(), np.mgrid[:256, :256]
    photo[np.hypot(y - 128, x - 128) <= 18] = 1, 0, 1
    made = colour_of(scanned(tmp_path, photo), (512, 512))
    spots = np.argwhere(made[..., 2] - made[..., 1] > 0.6)
    assert 500 < len(spots) < 1.3 * np.pi * 18**2


def test_a_layout_s_scale_is_found_in_a_picture_of_other_ground(tmp_path):
    larger = np.asarray(Image.fromarray(np.uint8(255 * generated("bricks", 256)["color"])).resize((384, 384)))
    assert scanned(tmp_path, larger / 255, layout="bricks").info.scan.layout.scale == pytest.approx(
        1.5, rel=0.04
    )


def test_the_command_needs_no_torch_and_its_model_bakes_in_a_job_file(tmp_path):
    save(tmp_path / "photo.png", gravel()[:96, :128])
    (tmp_path / "jobs.toml").write_text("[[job]]\nmodel = 'm.safetensors'\nsize = 64\nvariants = 2\n")
    script = "import sys, core.cli.main; sys.modules['torch'] = None; sys.exit(core.cli.main.main())"
    done = python(
        "-c", script, "scan", tmp_path / "photo.png", "--out", tmp_path / "m.safetensors", "--metres", "2"
    )
    assert done.returncode == 0, done.stderr
    assert Texture(load_model(tmp_path / "m.safetensors"), (64, 64)).metres_per_pixel == 2 / 128
    assert main(["batch", str(tmp_path / "jobs.toml")]) == 0
    assert len(list(tmp_path.glob("out/*/*Color*.png"))) == 2


@pytest.mark.parametrize(
    ("picture", "options", "words"),
    [
        (np.full((96, 96, 3), 0.4), "", "one flat colour"),
        (clouds(40), "", "too small"),
        (np.tile(clouds(64), (1, 17, 1)), "", "too narrow"),
        (clouds(96), "--crop 50,50,64,64", "outside the picture"),
        (clouds(96), "--crop 0,0,20,20", "too small"),
        (clouds(96), "--corners 0,0 90,0 90,90", "8 numbers"),
        (clouds(96), "--corners 0,0 90,0 20,20 0,90", "not those of a rectangle"),
        (clouds(96), "--layout mountains", "cannot be a layout"),
        (clouds(96), "--metres nan", "out of range"),
        (clouds(96), "--exemplar-size 8192", "4096"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_mistake_is_named_and_nothing_is_written(tmp_path, capsys, picture, options, words):
    photo, out = save(tmp_path / "photo.png", picture), tmp_path / "m.safetensors"
    assert main(["scan", str(photo), "--out", str(out), *options.split()]) == 2
    assert words in capsys.readouterr().err
    assert [*tmp_path.iterdir()] == [photo]


def test_a_model_needs_its_suffix():
    with pytest.raises(TexganError, match="safetensors"):
        ScanJob(("photo.png",), "photo.png")


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_borrowed_decoder_s_pixels_are_put_upright(tmp_path, monkeypatch, orientation):
    def lender(path):
        with Image.open(path) as image:
            np.save(tmp_path / "decoded.npy", np.asarray(image.convert("RGBA")))
        return tmp_path / "decoded.npy"

    exif = Image.Exif()
    exif[0x0112] = orientation
    Image.fromarray(np.uint8(255 * clouds(32)[:20])).save(tmp_path / "a.jpg", exif=exif)
    monkeypatch.setattr(borrowed, "lenders", [lender])
    lent = borrowed.read(tmp_path / "a.jpg", True).shades(colour=True)
    assert np.array_equal(lent, read_picture(tmp_path / "a.jpg", colour=True))
    ((x, y),) = borrowed.upright_places(tmp_path / "a.jpg", np.array([[5.5 / 32, 3.5 / 20]]), (32, 20))
    assert np.allclose(255 * lent[int(y), int(x)], np.load(tmp_path / "decoded.npy")[3, 5, :3])
