"""The files that a job reads: where their paths start, and that none is written over."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from core import BakeJob, Blend, Layer, TerrainJob, TexganError, bake
from core.cli.main import main
from core.jobs.batch import read_batch

from ..making import clouds, contents, save


@pytest.mark.parametrize("named", ["land_Displacement.png", "link.png"])
def test_a_terrain_never_replaces_its_guide(tmp_path, named):
    guide = save(tmp_path / "land_Displacement.png", clouds(32, 1))
    (tmp_path / "link.png").symlink_to(guide)
    before = contents(tmp_path)
    with pytest.raises(TexganError, match="is an input of this command"):
        bake(TerrainJob("mountains", tmp_path, (64, 64), name="land", guide=tmp_path / named))
    assert contents(tmp_path) == before


def test_a_companion_never_replaces_an_input(tmp_path):
    guide = save(tmp_path / "T_land_rock_D.png", clouds(32, 1))
    job = TerrainJob("mountains", tmp_path, (127, 127), name="land", guide=guide, preset="unreal")
    before = contents(tmp_path)
    with pytest.raises(TexganError, match="is an input of this command"):
        bake(job)
    assert guide.read_bytes() == before[guide.name]


def test_a_material_never_replaces_its_mask(tmp_path):
    mask = save(tmp_path / "mix_Color.png", clouds(32, 1))
    with pytest.raises(TexganError, match="is an input of this command"):
        bake(BakeJob("ground_mix", tmp_path, (32, 32), name="mix", blend=Blend(layout="mask", mask=mask)))


def test_a_batch_never_replaces_a_terrain_file_that_it_names(tmp_path):
    record = bake(TerrainJob("mountains", tmp_path, (32, 32))).record
    named = tmp_path / "out" / "a_32x32_s0" / "a_32x32_s0.json"
    named.parent.mkdir(parents=True)
    shutil.copy(record, named)
    (tmp_path / "jobs.toml").write_text('[[terrain]]\nfile = "out/a_32x32_s0/a_32x32_s0.json"\nname = "a"\n')
    assert main(["batch", str(tmp_path / "jobs.toml")]) == 2
    assert named.read_bytes() == record.read_bytes()


def test_a_preview_replaces_only_a_preview(tmp_path):
    job = BakeJob("bark", tmp_path, (32, 32), preview=16, backend="numpy")
    theirs = save(tmp_path / "bark_preview_Color.png", clouds(32, 1))
    before = theirs.read_bytes()
    first = bake(job).files
    assert bake(replace(job, seed=1)).files == first
    assert theirs.read_bytes() == before
    assert first["preview_color"] != theirs
    assert first["preview_normal"].name == "bark_preview_NormalGL.png"


def test_a_layer_s_path_starts_from_the_job_file(tmp_path):
    text = "[[terrain]]\nmodel = 'alpine'\nguide = 'g.png'\n"
    text += "layers = [{material = 'my\\turf.safetensors'}, {material = 'snow'}]"
    (tmp_path / "jobs.toml").write_text(text)
    (job,) = read_batch(tmp_path / "jobs.toml").jobs
    assert job.layers == (Layer(str(tmp_path / "my" / "turf.safetensors")), Layer("snow"))
    assert job.pictures == (tmp_path / "g.png",)
    assert set(job.files) == {tmp_path / "g.png", Path(job.layers[0].material)}
