"""Bakes on disk, read back by other people's readers."""

import errno
import json
import subprocess
from dataclasses import replace

import numpy as np
import OpenEXR
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from core import BakeJob, TexganError, Texture, bake, load_model
from core.base.files import safe_name
from core.export.writers.png import PngWriter
from core.jobs.record import read_record
from core.maps.colour import to_linear

from ..making import contents, needs


@pytest.fixture
def job(tmp_path):
    return BakeJob("bricks", tmp_path / "wäll 'one'", (100, 70), seed=7, backend="numpy", chunk=48)


def expected(job):
    return Texture(load_model(job.model), job.size, job.seed, backend="numpy").maps()


def test_pngs_have_the_contract_s_names_and_the_texture_s_pixels(job):
    baked = bake(job)
    suffixes = {"Color", "Displacement", "NormalGL", "Roughness", "AmbientOcclusion"}
    assert set(contents(job.out)) == {f"bricks_{suffix}.png" for suffix in suffixes} | {"bricks.json"}
    for name, values in expected(job).items():
        with Image.open(baked.files[name]) as image:
            top = 65535 if name == "height" else 255
            np.testing.assert_allclose(np.asarray(image) / top, values.squeeze(), atol=0.5 / top + 1e-5)


@needs("identify")
def test_libpng_reads_the_height_at_16_bit_without_a_warning(job):
    command = ["identify", "-regard-warnings", "-format", "%w %h %z %k", bake(job).files["height"]]
    width, height, depth, levels = map(int, subprocess.check_output(command).split())
    assert (width, height, depth) == (100, 70, 16)
    assert levels > 2000


def test_exr_has_linear_colour_and_float_heights(job):
    files, maps = bake(replace(job, format="exr")).files, expected(job)
    colour = OpenEXR.File(str(files["color"])).channels()["RGB"].pixels
    height = OpenEXR.File(str(files["height"])).channels()["Y"].pixels
    np.testing.assert_allclose(colour, to_linear(maps["color"]), atol=1e-3)
    np.testing.assert_allclose(height, maps["height"][..., 0], atol=1e-5)


def test_a_bake_can_be_repeated_from_its_record(job):
    record = bake(job).record
    before = contents(job.out)
    assert read_record(record) == job
    bake(read_record(record))
    assert contents(job.out) == before
    assert json.loads(before["bricks.json"])["files"]["normal"] == "bricks_NormalGL.png"


def test_progress_rises_to_one(job):
    seen = []
    bake(job, seen.append)
    assert len(seen) > 3
    assert seen == sorted(seen)
    assert seen[-1] == 1


def test_a_cancelled_bake_leaves_the_earlier_one_whole(job):
    def cancel(done):
        if done > 0.8:
            raise KeyboardInterrupt

    bake(job)
    before = contents(job.out)
    with pytest.raises(KeyboardInterrupt):
        bake(replace(job, seed=8), cancel)
    assert contents(job.out) == before


def test_a_full_disk_is_named_and_leaves_the_earlier_bake_whole(job, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    bake(job)
    before = contents(job.out)
    monkeypatch.setattr(PngWriter, "append", full)
    with pytest.raises(TexganError, match="No space left"):
        bake(replace(job, seed=8))
    assert contents(job.out) == before


@given(st.text() | st.sampled_from(["..", "../../x", "C:\\x", "nul", "a" * 999, "語" * 200]))
def test_any_name_is_one_legal_file_name(text):
    name = safe_name(text)
    assert name.strip(". ") == name
    assert 0 < len(name.encode()) < 200
    assert not set(name) & set('/\\:*?"<>|\0\n')
    assert name.lower() != "nul"
