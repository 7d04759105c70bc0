"""Scans in Blender 4.5, which has neither Pillow nor torch."""

import shutil

import numpy as np
import pytest
from PIL import Image

from core import BakeJob, ScanJob, bake, make_scan

from ..making import save
from ..scanning import generated, save_set


@pytest.fixture(scope="module")
def pictures(tmp_path_factory):
    """With the models that the engine makes of them where it has its own readers."""
    folder, maps = tmp_path_factory.mktemp("pictures"), generated("pebbles", 128)
    sideways = Image.Exif()
    sideways[0x0112] = 6
    photo = Image.fromarray(np.rint(255 * maps["color"][:72, :104]).astype(np.uint8))
    photo.save(folder / "phöne photo.jpg", quality=100, subsampling=0, exif=sideways)
    bake(BakeJob("pebbles", folder / "set", (96, 96), preset="unreal", backend="numpy"))
    shutil.make_archive(folder / "gravel", "zip", folder / "set")
    bake(BakeJob("pebbles", folder / "floats", (96, 96), format="exr", backend="numpy"))
    for name in ("phöne photo.jpg", "gravel.zip", "floats"):
        model = make_scan(ScanJob((folder / name,), folder / "expected.safetensors"))
        np.savez(folder / f"{name}.npz", **model.weights)
    save_set(folder / "artist", {name: maps[name] for name in ("color", "normal", "height")})
    save(folder / "artist" / "packed.png", np.dstack([maps["ao"], 1 - maps["roughness"], 0 * maps["ao"]]))
    save(folder / "flat.png", np.full((96, 96, 3), 0.5))
    Image.new("1", (20_000, 20_000)).save(folder / "huge.png")
    (folder / "damaged.png").write_bytes((folder / "flat.png").read_bytes()[:40])
    return folder


@pytest.mark.parametrize(
    "name",
    [
        "photos_zips_and_folders_are_read_as_the_command_line_reads_them",
        "dropped_maps_and_a_masked_open_image_come_onto_the_selection",
        "a_colour_image_gets_maps_whose_controls_act_at_once",
        "picked_corners_and_the_surface_reach_the_scan",
        "what_cannot_be_scanned_is_refused_and_leaves_nothing",
    ],
)
def test_scans(play, pictures, name):
    play(name, pictures, script="scan_scenarios.py")
