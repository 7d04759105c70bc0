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


def baked(kind):
    """What Cycles sees of the active material, over its UVs."""
    nodes = bpy.context.object.active_material.node_tree.nodes
    nodes.active = target = nodes.new("ShaderNodeTexImage")
    target.image = bpy.data.images.new("baked", 128, 128, float_buffer=True, is_data=True)
    bpy.context.scene.render.engine, bpy.context.scene.cycles.samples = "CYCLES", 1
    bpy.ops.object.bake(type=kind)
    values = np.array(target.image.pixels).reshape(128, 128, 4)
    nodes.remove(target)
    return values


def a_colour_image_gets_maps_whose_controls_act_at_once(folder, pictures):
    assert "No image texture" in error_of(bpy.ops.texgan.estimate_maps)
    material = bpy.context.object.active_material
    bpy.ops.mesh.primitive_plane_add()
    bpy.context.object.active_material = material
    tree, controls = material.node_tree, material.texgan_relief
    shader, texture, place = (
        tree.nodes["Principled BSDF"],
        *map(tree.nodes.new, ("ShaderNodeTexImage", "ShaderNodeUVMap")),
    )
    photo = texture.image = bpy.data.images.load(str(Path(pictures, "artist", "Made_Color.png")))
    tree.links.new(texture.outputs[0], shader.inputs["Base Color"])
    tree.links.new(place.outputs[0], texture.inputs[0])
    counts = []
    for _ in range(2):
        assert bpy.ops.texgan.estimate_maps() == {"FINISHED"}
        counts.append((len(tree.nodes), len(bpy.data.images)))
    assert counts[0] == counts[1]
    assert (texture.image, len(bpy.context.object.data.uv_layers)) == (photo, 1)
    ours = [each for each in tree.nodes if each.type == "TEX_IMAGE" and each != texture]
    assert all(each.image.packed_file and each.inputs[0].links[0].from_node == place for each in ours)
    plain = baked("NORMAL")[..., :2] - 0.5
    assert plain.std() > 0.05

    controls.surface, controls.invert, controls.coarse, controls.fine = "metal", True, 3, 1
    assert shader.inputs["Metallic"].default_value == 1
    assert (baked("NORMAL")[..., :2] * plain).mean() < 0.5 * plain.mean() - 0.002
    bpy.ops.texgan.save_estimated_maps(directory=str(folder))
    for kind, suffix, depth in (("NORMAL", "NormalGL", 2), ("ROUGHNESS", "Roughness", 1)):
        saved = np.array(bpy.data.images.load(str(folder / f"Made_Color_{suffix}.png")).pixels)
        assert np.abs(saved.reshape(128, 128, 4) - baked(kind))[..., :depth].mean() < 0.02, kind
    assert "is an input" in error_of(bpy.ops.texgan.save_estimated_maps, directory=str(folder))

    controls.displace = controls.even_colour = True
    assert tree.nodes["Material Output"].inputs["Displacement"].is_linked
    assert texture.image != photo
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(folder / "a.blend"))
    material = bpy.context.object.active_material
    material.texgan_relief.even_colour = False
    assert material.node_tree.nodes["Image Texture"].image.name == "Made_Color.png"


def picked_corners_and_the_surface_reach_the_scan(_, pictures):
    small()
    path, options = Path(pictures, "phöne photo.jpg"), bpy.context.scene.texgan_scan
    options.corners, options.corners_size = (0, 1, 0.75, 1, 0.75, 0, 0, 0), (104, 72)
    options.corners_of, options.surface = str(path), "metal"
    model = model_of(scan(path))
    assert model.info.scan.shape == (78, 72)  # the photo is stored on its side
    assert "metalness" in model.info.maps
    assert model_of(scan(Path(pictures, "gravel.zip"))).info.scan.shape == (96, 96)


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
