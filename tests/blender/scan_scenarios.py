"""Scans, as an artist makes them. It runs inside Blender."""

import importlib.util
from pathlib import Path

import bpy
import numpy as np
from helping import addon, error_of, node, pixels, play


def small():
    bpy.context.scene.texgan.width = bpy.context.scene.texgan.height = 128


def scan(path):
    bpy.context.scene.texgan.source_path = str(path)
    assert bpy.ops.texgan.scan() == {"FINISHED"}
    return bpy.context.object.active_material


def model_of(material):
    return addon("engine").api.library.load_model(material.texgan.model)


def photos_zips_and_folders_are_read_as_the_command_line_reads_them(_, pictures):
    assert not importlib.util.find_spec("PIL")
    small()
    for name in ("phöne photo.jpg", "gravel.zip", "floats"):
        material, expected = scan(Path(pictures, name)), np.load(Path(pictures, f"{name}.npz"))
        weights = model_of(material).weights
        assert set(weights) == set(expected), name
        for key in set(weights) - {"scan.plan"}:
            gap = np.abs(weights[key].astype(int) - expected[key]).mean() / max(expected[key].max(), 1)
            assert gap < 0.003, (name, key, gap)
        assert pixels(material).std() > 0.03
        assert node(material, "normal")
    assert all(image.get("texgan") or image.type != "IMAGE" for image in bpy.data.images)


def dropped_maps_and_a_masked_open_image_come_onto_the_selection(_, pictures):
    small()
    drop, folder = addon("scan.operators").Drop, Path(pictures, "artist")
    assert drop.is_registered
    assert {".jpg", ".zip"} < set(drop.bl_file_extensions.split(";"))
    bpy.context.scene.texgan_scan.metres = 3
    bpy.ops.texgan.scan(directory=str(folder), files=[{"name": path.name} for path in folder.glob("Made*")])
    material = bpy.context.object.active_material
    assert model_of(material).info.maps == ("color", "height", "normal")
    assert np.allclose(material.texgan.tile, 3)

    image, mask = bpy.data.images.load(str(folder / "Made_Color.png")), bpy.data.images.new("mask", 128, 128)
    painted, kept = np.array(image.pixels).reshape(128, 128, 4), np.ones((128, 128, 4))
    painted[10:40, 10:40], kept[8:42, 8:42, :3] = (1, 0, 1, 1), 0
    image.pixels, mask.pixels = painted.ravel(), kept.ravel()
    chosen, options = bpy.context.scene.texgan, bpy.context.scene.texgan_scan
    chosen.source, chosen.source_image, options.mask, options.layout = "IMAGE", image, mask, "pebbles"
    bpy.ops.texgan.scan()
    material = bpy.context.object.active_material
    assert "height" in model_of(material).info.estimated
    assert model_of(material).info.scan.layout
    assert (pixels(material)[..., 0] - pixels(material)[..., 1]).max() < 0.5


def what_cannot_be_scanned_is_refused_and_leaves_nothing(_, pictures):
    models, material = set(addon("models.gallery").entries()), bpy.context.object.active_material
    assert "No file is chosen" in error_of(bpy.ops.texgan.scan)
    reasons = {
        "flat": "flat colour",
        "huge": "150 megapixels",
        "damaged": "damaged",
        "gone": "Check the path",
    }
    for name, words in reasons.items():
        bpy.context.scene.texgan.source_path = str(Path(pictures, f"{name}.png"))
        assert words in error_of(bpy.ops.texgan.scan), name
    assert set(addon("engine").api.library.list_models()) == models
    assert bpy.context.object.active_material == material
    assert not addon("tasks.background").running


if __name__ == "__main__":
    play(globals())
