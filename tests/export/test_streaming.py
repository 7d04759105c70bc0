"""Large bakes: formats, sets of tiles, windows, resuming and memory."""

import json
import subprocess
import tracemalloc
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import OpenEXR
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import BakeJob, TerrainJob, TexganError, Texture, bake, load_model
from core.export.writers import drafts
from core.model.file import write_model

from ..making import contents, needs, pixels, tiny_model


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "tiny.safetensors"
    write_model(path, tiny_model("courses"))
    return str(path)


@pytest.fixture
def job(model, tmp_path):
    return BakeJob(model, tmp_path / "out", (608, 528), 3, backend="numpy", chunk=160)


def by_gdal(path):
    """[height, width, channels]"""
    raw = path.with_suffix(".envi")
    command = ["gdal_translate", "-q", "-of", "ENVI", "-ot", "UInt16", "-co", "INTERLEAVE=BIP", path, raw]
    assert not subprocess.run(command, check=True, capture_output=True).stderr
    width, height = json.loads(subprocess.check_output(["gdalinfo", "-json", path]))["size"]
    return np.fromfile(raw, "<u2").reshape(height, width, -1)


@needs("gdal_translate")
@pytest.mark.parametrize("size", [(608, 528), (100, 70)])
def test_gdal_reads_the_same_pixels_from_png_and_tiled_bigtiff(job, size):
    pngs, tiffs = (bake(replace(job, size=size, format=kind)).files for kind in ("png", "tiff"))
    assert tiffs["height"].read_bytes()[:4] == b"II+\0"
    assert b"Block=256x256" in subprocess.check_output(["gdalinfo", tiffs["height"]])
    for name, path in pngs.items():
        assert (by_gdal(tiffs[name]) == by_gdal(path)).all()
        assert (by_gdal(path).squeeze() == pixels(path)).all()


def test_openexr_reads_the_tiled_exr_and_r16_is_the_png_s_heights(job):
    heights = pixels(bake(job).files["height"])
    exr = OpenEXR.File(str(bake(replace(job, format="exr")).files["height"]))
    assert exr.header()["type"] == OpenEXR.tiledimage
    assert np.abs(exr.channels()["Y"].pixels * 65535 - heights).max() < 0.51
    assert (np.fromfile(bake(replace(job, format="r16")).files["height"], "<u2") == heights.ravel()).all()


@given(st.integers(-5000, 5000), st.integers(-5000, 5000), st.integers(1, 90), st.integers(1, 90))
def test_a_window_baked_alone_is_that_part_of_a_larger_one(model, tmp_path_factory, x, y, width, height):
    job = BakeJob(model, tmp_path_factory.mktemp("out"), wrap="none", backend="numpy", chunk=64)
    whole = pixels(bake(replace(job, origin=(x - 20, y - 30), window=(120, 130))).files["height"])
    part = pixels(bake(replace(job, origin=(x, y), window=(width, height))).files["height"])
    assert (part == whole[30 : 30 + height, 20 : 20 + width]).all()


@pytest.mark.parametrize("backend", ["numpy", "torch"])
@pytest.mark.parametrize(("kind", "name"), [(BakeJob, "bricks"), (TerrainJob, "mountains")])
def test_neighbouring_windows_of_a_shipped_model_meet_exactly(tmp_path, kind, name, backend):
    job = kind(name, tmp_path, maps=("height",), wrap="none", backend=backend)
    west = pixels(bake(replace(job, origin=(-7, 1000), window=(301, 200))).files["height"])
    east = pixels(bake(replace(job, origin=(250, 1050), window=(130, 333))).files["height"])
    assert (west[50:, 257:] == east[:150, :44]).all()


def test_udim_tiles_count_from_the_bottom_left_and_make_up_the_whole(job):
    whole, files = pixels(bake(job).files["color"]), bake(replace(job, udim=True, tile=304)).files
    assert files["color.1012"].name == "tiny_Color.1012.png"
    rows = [[pixels(files[f"color.{number}"]) for number in row] for row in ((1011, 1012), (1001, 1002))]
    assert (np.vstack([np.hstack(row) for row in rows]) == whole).all()


def test_a_preview_is_the_shrunk_map(job):
    files = bake(replace(job, preview=152)).files
    shrunk = pixels(files["color"]).reshape(132, 4, 152, 4, 3).mean((1, 3))
    assert np.abs(pixels(files["preview_color"]) - shrunk).max() <= 1


def stop_at(share):
    def report(done):
        if done > share:
            raise KeyboardInterrupt

    return report


@pytest.mark.parametrize("kind", ["png", "exr", "tiff", "r16"])
def test_a_stopped_bake_resumes_and_gives_the_same_files(job, tmp_path, monkeypatch, kind):
    monkeypatch.setattr(drafts, "SECONDS_BETWEEN_NOTES", 0)
    job, notes, shares = replace(job, size=(304, 1100), format=kind, preview=100), [], []
    bake(replace(job, out=tmp_path / "whole"))
    with pytest.raises(KeyboardInterrupt):
        bake(job, stop_at(0.8))
    assert [path.name for path in job.out.iterdir()] == [".tiny.unfinished"]
    bake(job, shares.append, notes.append)
    assert "Going on from row" in notes[0]
    assert shares[0] > 0.4
    assert contents(job.out) == contents(tmp_path / "whole")


def test_a_bake_resumes_when_free_memory_gives_it_larger_chunks(job, tmp_path, monkeypatch):
    monkeypatch.setattr(drafts, "SECONDS_BETWEEN_NOTES", 0)
    job, notes = replace(job, size=(304, 1100)), []
    whole = bake(replace(job, out=tmp_path / "whole")).files
    with pytest.raises(KeyboardInterrupt):
        bake(job, stop_at(0.8))
    resumed = bake(replace(job, chunk=256), notify=notes.append).files
    assert "Going on from row" in notes[0]
    assert all(resumed[name].read_bytes() == path.read_bytes() for name, path in whole.items())


def test_another_job_does_not_go_on_from_the_unfinished_one(job, tmp_path, monkeypatch):
    monkeypatch.setattr(drafts, "SECONDS_BETWEEN_NOTES", 0)
    with pytest.raises(KeyboardInterrupt):
        bake(job, stop_at(0.9))
    for out in (job.out, tmp_path / "whole"):
        bake(replace(job, seed=4, out=out))
    assert contents(job.out) == contents(tmp_path / "whole")


def test_two_bakes_cannot_write_the_same_files_at_once(job):
    def second(_):
        with pytest.raises(TexganError, match="Another bake is writing"):
            bake(job)

    assert pixels(bake(job, second).files["color"]).shape == (528, 608, 3)


def test_disk_space_is_checked_before_any_work(job, monkeypatch):
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=100_000))
    with pytest.raises(TexganError, match="Make room"):
        bake(job, stop_at(0))
    assert not list(job.out.iterdir())


@pytest.mark.parametrize("kind", ["png", "tiff"])
def test_no_array_grows_with_the_picture(job, kind):
    def peak(side):
        tracemalloc.start()
        try:
            bake(replace(job, size=(side, side), format=kind, maps=("height",), chunk=256))
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(1536) - peak(512) < 1536**2 * 2  # less than the one map at 16 bit


@pytest.mark.parametrize("name", ["bricks", "pebbles"])
def test_variants_differ_inside_and_share_their_borders(tmp_path, name):
    job = BakeJob(name, tmp_path, (512, 512), 5, ("color",), variants=4)
    first, *others = (pixels(path) for path in bake(job).files.values())
    plain = Texture(load_model(name), job.size, job.seed).maps()["color"]
    assert np.abs(first - 255 * plain).max() <= 1
    assert len(others) == 3
    for other in others:
        difference = np.abs(other - first)
        assert max(difference[[0, 1, -2, -1]].max(), difference[:, [0, 1, -2, -1]].max()) <= 1
        assert difference[150:-150, 150:-150].mean() > 4
    atlas = pixels(bake(replace(job, atlas=True)).files["color"])
    assert (atlas[512:, :512] == others[1]).all()
