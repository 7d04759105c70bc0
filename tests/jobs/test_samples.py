"""Stored job files and terrain files give what they gave. Never remake the samples."""

import shutil

import pytest

from core.cli.main import main

from ..making import ROOT

SAMPLE = ROOT / "tests" / "samples" / "v3" / "planted"
NAME = "planted_48x48_s7"


def places(table):
    return {tuple(line.split(",")[:3]) for line in table.read_text().splitlines()}


@pytest.mark.parametrize(("stored", "out"), [("jobs.toml", f"out/{NAME}"), (f"{NAME}.json", ".")])
def test_a_version_2_job_file_and_a_version_3_terrain_file_give_their_points(tmp_path, stored, out):
    """Nearly all, since another processor's rounding may move a gully."""
    folder = shutil.copytree(SAMPLE, tmp_path / "moved", ignore=shutil.ignore_patterns("*.csv"))
    assert main(["batch", str(folder / stored)]) == 0
    ours, expected = (places(one / f"{NAME}_Scatter.csv") for one in (folder / out, SAMPLE))
    assert len(ours & expected) > 0.9 * len(ours | expected)
