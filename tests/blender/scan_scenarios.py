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


def artist_s_material(folder):
    material = bpy.context.object.active_material
    nodes, link = material.node_tree.nodes, material.node_tree.links.new
    shader, mapping = nodes["Principled BSDF"], nodes.new("ShaderNodeMapping")
    mapping.inputs["Scale"].default_value = 4, 4, 1
    link(nodes.new("ShaderNodeTexCoord").outputs["UV"], mapping.inputs[0])

    def through(source, kind, socket, output=0):
        made = nodes.new(f"ShaderNode{kind}")
        link(source, made.inputs[socket])
        return made.outputs[output]

    def texture(name):
        socket = through(mapping.outputs[0], "TexImage", 0)
        socket.node.image = bpy.data.images.load(str(folder / f"{name}.png"))
        socket.node.image.colorspace_settings.is_data = name != "Made_Color"
        return socket

    shaded = through(through(texture("packed"), "SeparateColor", 0, 0), "MixRGB", 1)
    link(texture("Made_Color"), shaded.node.inputs[2])
    link(shaded, shader.inputs["Base Color"])
    link(through(through(texture("packed"), "SeparateColor", 0, 1), "Invert", 1), shader.inputs["Roughness"])
    bump = through(texture("Made_Displacement"), "Bump", "Height")
    link(through(texture("Made_NormalGL"), "NormalMap", "Color"), bump.node.inputs["Normal"])
    link(bump, shader.inputs["Normal"])
    return material


def an_artist_s_material_loses_its_repeats_and_keeps_its_scale(_, pictures):
    small()
    assert "No image texture" in error_of(bpy.ops.texgan.remove_repeats)
    old = artist_s_material(Path(pictures, "artist"))
    bpy.context.scene.texgan.width = 256
    assert bpy.ops.texgan.remove_repeats() == {"FINISHED"}
    new = bpy.context.object.active_material
    model, colour = model_of(new), pixels(new)[..., 0]
    assert (new != old, old.use_fake_user, new.texgan.placement) == (True, True, "OWN")
    assert (model.info.maps, model.info.estimated) == (("color", "height", "normal", "roughness", "ao"), ())
    assert np.allclose(new.texgan.tile, (4, 2))  # a side of the cube is 2 m, and showed the image once
    packed = np.array(bpy.data.images["packed.png"].pixels).reshape(128, 128, 4)[::-1]
    assert np.abs(model.weights["scan.roughness"][0] / 255 - (1 - packed[..., 1])).max() < 0.01
    assert np.abs(model.weights["scan.ao"][0] / 255 - packed[..., 0]).max() < 0.01
    assert abs(np.corrcoef(colour[:, :128].ravel(), colour[:, 128:].ravel())[0, 1]) < 0.3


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
