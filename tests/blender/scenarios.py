"""Runs inside Blender: `scenarios.py NAME FOLDER [ARGUMENT]`. test_extension.py starts each one."""

import importlib.util
import json
import os
import sys
from pathlib import Path

import bpy
import numpy as np
from helping import MODULE, addon, error_of, feeds, generate, node, pixels, play


def install(_, archive):
    assert not importlib.util.find_spec("torch")
    assert not importlib.util.find_spec("PIL")
    bpy.ops.extensions.package_install_files(filepath=archive, repo="user_default", enable_on_install=True)
    bpy.ops.preferences.addon_disable(module=MODULE)
    assert not hasattr(bpy.context.scene, "texgan")


def one_click_gives_the_selection_a_wired_material(_):
    bpy.ops.mesh.primitive_cylinder_add()
    bpy.data.objects["Cube"].select_set(True)
    bpy.data.objects["Light"].select_set(True)
    material = generate(model="bricks", width=128, seed=5)
    assert bpy.data.objects["Cube"].active_material == material
    shader, output = node(material, "shader"), node(material, "output")
    placed = {"mapping", "coordinates"}
    assert feeds(shader.inputs["Base Color"]) == {"color"} | placed
    assert feeds(node(material, "ao.adapter").inputs["Occlusion"]) == {"ao"} | placed
    assert feeds(shader.inputs["Roughness"]) == {"roughness"} | placed
    assert feeds(shader.inputs["Normal"]) == {"normal.adapter", "normal"} | placed
    assert feeds(output.inputs["Displacement"]) == {"height.gate", "height.adapter", "height"} | placed
    assert "shader" in feeds(output.inputs["Surface"])
    for role in ("color", "height", "normal", "roughness", "ao"):
        assert node(material, role).image.colorspace_settings.name == (
            "sRGB" if role == "color" else "Non-Color"
        )
    assert pixels(material).shape == (64, 128, 4)
    assert len(np.unique(pixels(material, "height"))) > 2000
    assert len({tuple(node.location) for node in material.node_tree.nodes}) == len(material.node_tree.nodes)


def generating_again_updates_the_material_and_keeps_the_users_nodes(_):
    material = generate(seed=1)
    tree, before, images = material.node_tree, pixels(material), len(bpy.data.images)
    tint = tree.nodes.new("ShaderNodeHueSaturation")
    tree.links.new(node(material, "color").outputs[0], tint.inputs["Color"])
    tree.links.new(tint.outputs[0], node(material, "shader").inputs["Base Color"])
    node(material, "mapping").inputs["Scale"].default_value = (3, 3, 3)
    node(material, "height.adapter").inputs["Scale"].default_value = 0.5
    assert generate(seed=2, model="bark") == material
    assert np.abs(pixels(material) - before).mean() > 0.02
    assert node(material, "shader").inputs["Base Color"].links[0].from_node == tint
    assert tuple(node(material, "mapping").inputs["Scale"].default_value) == (3, 3, 3)
    assert node(material, "height.adapter").inputs["Scale"].default_value == 0.5
    assert (len(bpy.data.images), material.name) == (images, "Bark")
    generate(maps={"color"})
    assert [node.type for node in tree.nodes].count("TEX_IMAGE") == 1
    assert not node(material, "output").inputs["Displacement"].is_linked
    bpy.ops.texgan.generate(as_new=True)
    assert bpy.context.object.active_material != material


def nothing_selected_gets_a_plane_and_no_uv_map_gets_one(_):
    cube = bpy.data.objects["Cube"]
    cube.select_set(False)
    material = generate()
    assert bpy.context.object != cube
    assert (len(bpy.context.object.data.polygons), material.texgan.model) == (1, "bricks")
    bpy.context.object.select_set(False)
    cube.select_set(True)
    bpy.context.view_layer.objects.active = cube
    cube.data.uv_layers.remove(cube.data.uv_layers[0])
    bpy.ops.object.mode_set(mode="EDIT")
    material = generate()
    assert cube.mode == "EDIT"
    bpy.ops.object.mode_set(mode="OBJECT")
    faces = np.array([loop.uv for loop in cube.data.uv_layers[0].data]).reshape(6, 4, 2)
    assert np.allclose(np.ptp(faces, axis=1) * material.texgan.tile[0], 2, rtol=0.1)


def images_and_settings_survive_saving_and_reopening(folder):
    assert not bpy.data.is_saved
    before = pixels(generate(model="pebbles", seed=77, wrap_y=False), "height")
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "sävé.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(folder / "sävé.blend"))
    material, chosen = bpy.context.object.active_material, bpy.context.scene.texgan
    assert (pixels(material, "height") == before).all()
    assert (material.texgan.model, material.texgan.seed) == ("pebbles", 77)
    chosen.model, chosen.wrap_y = "bark", True
    bpy.ops.texgan.roll_seed()
    bpy.ops.texgan.recall()
    assert (chosen.model, chosen.seed, chosen.wrap_y) == ("pebbles", 77, False)
    bpy.ops.file.unpack_all(method="WRITE_LOCAL")
    assert (folder / "textures" / "pebbles_Displacement.png").exists()


def a_painted_mask_places_the_looks(_):
    chosen = bpy.context.scene.texgan
    chosen.model, chosen.arrangement = "ground_mix", "mask"
    assert "No mask is chosen" in error_of(bpy.ops.texgan.generate)
    bpy.ops.texgan.new_mask()
    paint = np.ones((512, 512, 4), np.float32)
    paint[:256, :, :3] = 0  # the bottom half
    chosen.mask.pixels.foreach_set(paint.ravel())
    colour = pixels(generate(width=256, height=256, look_1="grass", look_2="sand"))
    bottom, top = colour[40:90].mean((0, 1)), colour[170:220].mean((0, 1))
    assert bottom[1] > bottom[0] + 0.08
    assert top[0] > top[1]
    assert chosen.mask.packed_file


def a_wrong_interpreter_is_named_and_nothing_changes(folder):
    preferences = bpy.context.preferences.addons[MODULE].preferences
    assert "Set up torch" in error_of(bpy.ops.texgan.learn)
    preferences.interpreter = str(folder / "no python")
    assert "Cannot start" in error_of(bpy.ops.texgan.generate)
    assert bpy.context.object.active_material.name == "Material"
    preferences.interpreter = ""
    assert generate().texgan.version


def an_open_image_is_learnt_with_the_users_own_torch(folder, python):
    bpy.context.preferences.addons[MODULE].preferences.interpreter = python
    bpy.ops.texgan.check()
    assert addon("tasks.preferences").backend_label().startswith(("torch on", "onnxruntime on"))
    chosen = bpy.context.scene.texgan
    chosen.source, chosen.minutes = "IMAGE", 0.1
    chosen.source_image = bpy.data.images.new("blue cloth.jpg", 128, 128)
    noise = np.random.default_rng(0).random((128, 128, 1))
    chosen.source_image.pixels.foreach_set(
        (noise * (0.1, 0.1, 0.2, 0) + (0.1, 0.2, 0.7, 1)).astype(np.float32).ravel()
    )
    earlier = set(addon("models.gallery").user_models().glob("*"))
    bpy.ops.texgan.learn()
    assert chosen.model == "blue cloth"
    assert pixels(generate()).mean((0, 1)).argsort().tolist() == [0, 1, 2, 3]
    assert "torch" not in sys.modules

    bpy.ops.texgan.rename_model(name="../denim")
    entry = addon("models.gallery").entries()[chosen.model]
    assert (entry.path.parent.name, entry.path.name) == ("models", "_denim.safetensors")
    (folder / "shared.safetensors").write_bytes(entry.path.read_bytes())
    bpy.ops.texgan.remove_model()
    assert set(entry.path.parent.iterdir()) == earlier
    assert not bpy.ops.texgan.remove_model.poll()
    bpy.ops.texgan.import_model(filepath=str(folder / "shared.safetensors"))
    assert chosen.model == "shared"
    (folder / "bad.safetensors").write_text("no")
    assert "Cannot use the model" in error_of(
        bpy.ops.texgan.import_model, filepath=str(folder / "bad.safetensors")
    )


def a_batch_s_blend_holds_assets_that_find_their_maps(_, blend):
    bpy.ops.wm.open_mainfile(filepath=blend)
    assets = [material for material in bpy.data.materials if material.asset_data]
    assert sorted(material.name for material in assets) == [
        "bark_64x64_s0",
        "bricks_64x64_s1",
        "bricks_64x64_s2",
    ]
    for material in assets:
        assert node(material, "color").image.filepath.startswith("//")
        assert pixels(material).std() > 0.01


def variants_are_scattered_by_one_node_group(folder):
    material = generate(model="pebbles", width=384, height=384, variants=4, maps={"color"})
    assert pixels(material).shape == (768, 768, 4)
    assert feeds(node(material, "color").inputs[0]) == {"scatter", "mapping", "coordinates"}
    node(material, "coordinates").uv_map = ""  # the sheet's mesh has only its own
    node(material, "mapping").inputs["Scale"].default_value = (2, 2, 1)
    addon("export.studio").render_sheet([material], folder / "floor.png", "tiles", 272, labels=False)
    floor = addon("data.images").pixels_of(bpy.data.images.load(str(folder / "floor.png")))[8:-8, 8:-8, 0]
    middles = floor.reshape(4, 64, 4, 64)[:, 24:40, :, 24:40].transpose(0, 2, 1, 3).reshape(16, -1)
    alike = np.corrcoef(middles) > 0.6
    assert 3 <= len({tuple(row) for row in alike}) <= 4
    assert not node(generate(variants=1), "scatter")


def a_large_material_is_shown_as_a_preview_with_its_files_on_disk(folder):
    material = generate(width=9216, height=64, maps={"color"}, folder=str(folder / "big"))
    assert node(material, "color").image.size[0] <= 2048
    assert bpy.data.images.load(str(next(folder.glob("big/*s0_Color.png")))).size[:] == (9216, 64)


def an_exported_gltf_comes_back_through_blender_s_importer(folder):
    material = generate(model="bricks", width=128, preset="gltf", folder=str(folder))
    material.name = 'wäll "a/b" #1'
    before = pixels(material)
    bpy.ops.texgan.export()
    bpy.ops.import_scene.gltf(filepath=str(next(folder.glob("*.gltf"))))
    nodes = bpy.context.object.active_material.node_tree.nodes
    shader = next(node for node in nodes if node.type == "BSDF_PRINCIPLED")
    assert all(shader.inputs[name].is_linked for name in ("Metallic", "Roughness", "Normal"))
    assert np.allclose(shader.inputs["Base Color"].links[0].from_node.image.pixels[:], before.ravel())
    assert np.allclose(bpy.context.object.dimensions, (0.3, 0.15, 0), atol=1e-4)


def a_stranger_s_file_cannot_name_a_model_by_path_or_an_interpreter(folder):
    material = generate(folder=str(folder))
    job = json.loads(material.texgan.job)
    material.texgan.job = json.dumps(job | {"model": str(folder / "theirs.safetensors")})
    assert "not in the gallery" in error_of(bpy.ops.texgan.export)
    material.texgan.job = json.dumps(job | {"interpreter": "python"})
    assert "Unknown key" in error_of(bpy.ops.texgan.export)
    material.texgan.version = 4
    assert "newer TexGAN" in error_of(bpy.ops.texgan.recall)


def it_works_with_translated_names_and_after_being_disabled(_):
    """The bpy module is built without languages; test_program.py has a real one."""
    for number, one in enumerate(generate().node_tree.nodes):
        one.name = f"ノード{number}"
    bpy.ops.preferences.addon_disable(module=MODULE)
    bpy.ops.preferences.addon_enable(module=MODULE)
    material = generate(seed=1)
    assert [node.type for node in material.node_tree.nodes].count("TEX_IMAGE") == 5
    assert [node.type for node in material.node_tree.nodes].count("BSDF_PRINCIPLED") == 1
    assert feeds(node(material, "output").inputs[0]) >= {"shader", "color", "normal", "roughness"}
    bpy.context.scene.texgan_terrain.width = bpy.context.scene.texgan_terrain.height = 64
    bpy.ops.texgan.generate_terrain()
    assert feeds(node(bpy.context.object.active_material, "output").inputs[0]) >= {"color", "normal", "splat"}


def every_control_has_a_tooltip_and_the_released_names_stay(_, pinned):
    found = set()
    for name in dir(bpy.ops.texgan):
        operator = getattr(bpy.ops.texgan, name).get_rna_type()
        assert operator.description, name
        found |= {f"bpy.ops.texgan.{name}"}
        found |= {f"bpy.ops.texgan.{name}({key})" for key in operator.properties.keys()[1:]}
    for group in (name for name in dir(bpy.context.scene) if name.startswith("texgan")):
        for control in getattr(bpy.context.scene, group).bl_rna.properties[2:]:
            assert control.description or control.is_hidden, control.identifier
            found.add(f"scene.{group}.{control.identifier}")
    samples = [Path(pinned, "blender_names.txt"), *Path(pinned).glob("v*/blender_names/*.txt")]
    wanted = {name for path in samples for name in path.read_text().split()}
    assert wanted == found, wanted ^ found


def setting_up_torch_offline_says_so(_):
    bpy.context.preferences.system.use_online_access = False
    assert "Allow it" in error_of(bpy.ops.texgan.set_up_torch)
    bpy.context.preferences.system.use_online_access = True
    os.environ |= {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": "", "PIP_CONFIG_FILE": os.devnull}
    assert "Check that you are online" in error_of(bpy.ops.texgan.set_up_torch)
    assert not addon("tasks.preferences").has_torch()
    assert generate().texgan.version


def the_engine_stays_for_the_next_bake_and_is_replaced_if_it_has_died(_):
    resting = addon("tasks.process")._resting
    cold = pixels(generate(seed=1))
    (engine,) = resting
    generate(seed=2, model="bark")
    assert (pixels(generate(seed=1, model="bricks")) == cold).all()
    assert resting == [engine]
    engine.kill()
    engine.wait()
    assert (pixels(generate(seed=1)) == cold).all()
    (engine,) = resting
    bpy.ops.preferences.addon_disable(module=MODULE)
    assert engine.poll() is not None


def uninstall(_):
    place = Path(addon("engine").ROOT)
    generate()
    bpy.ops.extensions.package_uninstall(repo_directory=str(place.parent), pkg_id="texgan")
    assert not place.exists()
    assert not hasattr(bpy.context.scene, "texgan")
    assert not [name for name in dir(bpy.types) if name.startswith("TEXGAN")]
    assert not [handler for handler in bpy.app.handlers.save_pre if "texgan" in handler.__module__]


if __name__ == "__main__":
    play(globals())
