"""Runs inside Blender: exports leave the scene as it was, and lose neither maps nor paint."""

import json
import shutil

import bpy
import numpy as np
from helping import addon, generate, node, pixels, play, uvs
from looking import add, difference, likeness, look, select

BLUE = (0, 0, 1, 1)


def paint(image):
    image.pixels[:40] = BLUE * 10


def is_blue(image):
    return np.allclose(image.pixels[:40], BLUE * 10)


def reopen(path):
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    bpy.ops.wm.open_mainfile(filepath=str(path))
    return bpy.data.objects["Cube"].active_material


def no_blend_depends_on_the_cache(folder):
    material = generate()
    material.texgan_adjust.brightness = 1.3
    before = pixels(material)
    bpy.ops.wm.obj_export(filepath=str(folder / "a.obj"))
    bpy.ops.texgan.prepare_export()
    bpy.data.libraries.write(str(folder / "library.blend"), {material})  # which calls no handler
    shutil.rmtree(addon("export.cache").root())
    assert (pixels(reopen(folder / "a.blend")) == before).all()
    assert not [image for image in bpy.data.images if "cache" in image.filepath]
    bpy.ops.wm.open_mainfile(filepath=str(folder / "library.blend"))
    assert all(image.packed_file and image.size[0] for image in bpy.data.images)
    assert (pixels(bpy.data.materials["Bricks"]) == before).all()
    named = [line.split()[-1] for line in (folder / "a.mtl").read_text().splitlines() if "map_" in line]
    assert [(folder / name).is_file() for name in named] == [True] * 3


def paint_survives_exports_sliders_saving_and_generating(folder):
    material = generate(folder=str(folder))
    before = pixels(material)
    material.texgan_adjust.brightness = 1.3
    bpy.ops.texgan.prepare_export()
    paint(node(material, "color").image)  # the adjusted copy
    material.texgan_adjust.brightness = 1
    assert is_blue(node(material, "color").image)
    assert (pixels(material)[1:] == before[1:]).all()
    assert not [image for image in bpy.data.images if "adjusted" in image.name]

    paint(node(material, "normal").image)  # and never packed by the user
    material = reopen(folder / "a.blend")
    assert is_blue(node(material, "normal").image)
    bpy.ops.texgan.export()
    assert is_blue(bpy.data.images.load(str(next(folder.glob("*_Color.png")))))

    generate(seed=1)
    assert "stays in the file" in addon("tasks.background").news["bake"]
    reopen(folder / "a.blend")
    assert [is_blue(image) for image in bpy.data.images if image.use_fake_user] == [True, True]


def the_users_uv_maps_keep_their_channels_and_roles(folder):
    cube = bpy.data.objects["Cube"]
    layers = cube.data.uv_layers
    layers.new(name="Lightmap").data.foreach_set("uv", (0.4 + 0.1 * uvs(cube, "UVMap")).ravel())
    layers.active_index = 1
    bumps = cube.modifiers.new("Bumps", "DISPLACE")
    bumps.texture, bumps.texture_coords = bpy.data.textures.new("Bumps", "BLEND"), "UV"

    def state():
        shape = cube.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
        maps = [(one.name, one.active, one.active_render, uvs(cube, one.name).tolist()) for one in layers]
        return [vertex.co[:] for vertex in shape.vertices], bumps.uv_layer, maps[:2]

    before = state()
    generate()
    assert state() == before
    ours = uvs(cube)
    for suffix, group in (("glb", "gltf"), ("fbx", "fbx")):
        select(cube)
        getattr(bpy.ops.export_scene, group)(filepath=str(folder / f"a.{suffix}"), use_selection=True)
        assert state() == before
        assert (uvs(cube) == ours).all()
        getattr(bpy.ops.import_scene, group)(filepath=str(folder / f"a.{suffix}"))
        imported = bpy.context.selected_objects[0]
        first, second = (uvs(imported, name) for name in imported.data.uv_layers.keys()[:2])
        assert np.allclose(np.ptp(first, axis=0), np.ptp(ours, axis=0), rtol=1e-3)
        assert abs(second - 0.45).max() < 0.051
    assert np.allclose([vertex.co for vertex in imported.data.vertices], before[0], atol=1e-4)

    bare = add("cube", calc_uvs=False)
    generate()
    ours = uvs(bare)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.uv.smart_project()
    bpy.ops.object.mode_set(mode="OBJECT")
    assert (uvs(bare) == ours).all()
    bpy.ops.texgan.refit(placement="OWN")


def every_exporter_carries_the_look(folder):
    cube = bpy.data.objects["Cube"]
    cube.scale = (1.5, 1.5, 1.5)
    cube.modifiers.new("Recess", "BOOLEAN").object = add("cube", size=0.6, location=(0.6, -1.5, 0.7))
    post = add("cube", (0.2, 0.2, 1), location=(-0.8, -1.5, 0), calc_uvs=False)
    select(cube, post)
    sliders = generate(model="bricks", width=256, height=192).texgan_adjust
    sliders.scale, sliders.rotation, sliders.tint, sliders.normal_strength = 1.5, 0.5, (1, 0.8, 0.5), 2
    ball = add("uv_sphere", smooth=True, location=(0.5, -1.5, 0), radius=0.4)
    generate(model="pebbles")
    assert addon("export.handover").obstacles(ball.active_material) == ["the blended projection"]
    bpy.ops.texgan.bake_to_uvs(size=128)
    view = {
        "facing": (0.3, -1, 0.2),
        "sun": (1, -1, 0.7),
        "side": 96,
        "samples": 4,
        "width": 2.5,
        "at": (0, 0, 0),
    }
    before = look([cube, post, ball], **view)
    scene, wm, read = bpy.ops.export_scene, bpy.ops.wm, bpy.ops.import_scene
    exports = {
        "a.gltf": (
            scene.gltf,
            read.gltf,
            {"use_selection": True, "export_format": "GLTF_SEPARATE", "export_apply": True},
        ),
        "copy.fbx": (scene.fbx, read.fbx, {"use_selection": True, "path_mode": "COPY"}),
        "a.fbx": (scene.fbx, read.fbx, {"use_selection": True}),
        "a.obj": (wm.obj_export, wm.obj_import, {"export_selected_objects": True}),
        "a.usdc": (
            wm.usd_export,
            wm.usd_import,
            {"selected_objects_only": True, "convert_world_material": False},
        ),
    }
    if not bpy.app.build_options.usd:
        del exports["a.usdc"]
    for name, (write, load, options) in exports.items():
        path = folder / name / name
        path.parent.mkdir()
        select(cube, post, ball)
        write(filepath=str(path), **options)
        shutil.rmtree(addon("export.cache").root())
        known = set(bpy.data.objects)
        load(filepath=str(path))
        for image in bpy.data.images:
            if name == "a.obj" and image.filepath.startswith(str(path.parent)) and "Color" not in image.name:
                image.colorspace_settings.is_data = True  # which Blender's importer leaves to the user
        after = look(list(set(bpy.data.objects) - known), **view)
        assert likeness(before, after) > 0.98, name
        assert difference(before, after) < 0.02, name
    gltf = json.loads((folder / "a.gltf" / "a.gltf").read_text())
    assert [one["occlusionTexture"].get("texCoord", 0) for one in gltf["materials"]] == [0, 0]


def collection_exporters_get_their_maps(folder):
    generate()
    bpy.context.view_layer.active_layer_collection = bpy.context.view_layer.layer_collection.children[0]
    bpy.ops.collection.exporter_add(name="IO_FH_obj")
    bpy.context.collection.exporters[0].export_properties.filepath = str(folder / "props.obj")
    bpy.ops.texgan.export_collections()
    assert len(list(folder.glob("*.png"))) == 3


if __name__ == "__main__":
    play(globals())
