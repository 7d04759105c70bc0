"""Runs inside Blender: generating loses nothing, and changes nothing that was not chosen."""

import os
import shutil

import bpy
import numpy as np
from helping import MODULE, addon, error_of, feeds, generate, node, pixels, play
from looking import add, difference, look, select


def told():
    return addon("tasks.background").news["bake"]


def worn(obj):
    return [obj.material_slots[face.material_index].name for face in obj.data.polygons]


def what_is_replaced_stays_and_only_selected_faces_change(folder):
    cube = bpy.data.objects["Cube"]
    cube.data.materials[0].name = "Paint"
    cube.data.materials.append(bpy.data.materials.new("Glass"))
    cube.data.polygons[0].material_index = 1
    generate(model="cobblestones")
    assert "'Paint' was replaced" in told()

    def choose_faces(*numbers):
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.mesh.select_all(action="DESELECT")
        bpy.ops.object.mode_set(mode="OBJECT")
        for number in numbers:
            cube.data.polygons[number].select = True
        bpy.ops.object.mode_set(mode="EDIT")

    choose_faces()
    assert "No face is selected" in error_of(bpy.ops.texgan.generate)
    choose_faces(2)
    bricks = generate(model="bricks")
    assert generate(seed=1) == bricks
    bricks.texgan_adjust.scale = 2
    assert cube.mode == "EDIT"
    bpy.ops.object.mode_set(mode="OBJECT")
    laid = np.array([corner.uv for corner in cube.data.uv_layers["TexGAN"].data]).reshape(6, 4, 2)
    assert np.allclose(np.ptp(laid[2], axis=0), 1 / bricks.texgan.tile[0], rtol=1e-3)
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(folder / "a.blend"))
    assert "Paint" in bpy.data.materials
    assert worn(bpy.data.objects["Cube"]) == ["Glass", "Cobblestones", "Bricks", *["Cobblestones"] * 3]


def what_is_not_selected_stays_and_what_cannot_take_it_is_named(folder):
    wall, floor = bpy.data.objects["Cube"], add("plane")
    select(wall, floor)
    bricks = generate(model="bricks")
    before = pixels(bricks)
    select(floor)
    assert generate(model="grass").name == "Grass"
    assert wall.active_material == bricks
    assert (pixels(bricks) == before).all()

    twin, seen = bpy.data.objects.new("Twin", wall.data), look(wall, side=48)
    bpy.context.scene.collection.objects.link(twin)
    select(twin)
    generate(model="bark")
    assert "mesh of its own" in told()
    assert difference(look(wall, side=48), seen) == 0
    pillar = add("cylinder")
    other = bpy.data.objects.new("Other", pillar.data)
    bpy.context.scene.collection.objects.link(other)
    generate()
    assert (other.active_material, other.data) == (None, pillar.data)

    bpy.data.libraries.write(str(folder / "library.blend"), {floor})
    with bpy.data.libraries.load(str(folder / "library.blend"), link=True) as (source, target):
        target.objects = source.objects
    instance = bpy.data.objects.new("Instance", None)
    instance.instance_type, instance.instance_collection = "COLLECTION", bpy.data.collections.new("Things")
    for obj, words in ((target.objects[0], "linked from another file"), (instance, "collection instance")):
        bpy.context.scene.collection.objects.link(obj)
        count = len(bpy.data.objects)
        select(obj)
        assert words in error_of(bpy.ops.texgan.generate)
        assert len(bpy.data.objects) == count
    select(floor, instance)
    generate()
    assert "collection instance" in told()
    select(bpy.data.objects["Light"])
    generate()
    assert "a plane was added" in told()


def guides_masks_and_maps_travel_with_the_file(folder):
    (folder / "here").mkdir()
    picture = bpy.data.images.new("picture", 32, 32)
    for name in ("guide", "mask", "picked"):
        picture.save_render(str(folder / "here" / f"{name}.png"))
    scene = bpy.context.scene
    bpy.ops.texgan.open_guide(filepath=str(folder / "here" / "guide.png"))
    bpy.data.objects["Light"].texgan.guide = bpy.data.images.load(str(folder / "here" / "picked.png"))
    scene.texgan.model, scene.texgan.arrangement = "ground_mix", "mask"
    before = pixels(generate(mask=bpy.data.images.load(str(folder / "here" / "mask.png"))))
    cache = addon("export.cache")
    stale, theirs = cache.root() / ("0" * 16), cache.root() / "notes"
    for one in (stale, theirs):
        one.mkdir(parents=True)
    for one in cache.root().iterdir():
        os.utime(one, (0, 0))
    bpy.ops.texgan.prepare_export()
    assert (stale.exists(), theirs.exists()) == (False, True)
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "here" / "a.blend"))
    (folder / "here" / "a.blend").rename(folder / "a.blend")
    shutil.rmtree(folder / "here")
    shutil.rmtree(addon("engine").api.library.user_folder() / "cache")
    bpy.ops.wm.open_mainfile(filepath=str(folder / "a.blend"))
    assert [image.name for image in bpy.data.images if image.source == "FILE" and not image.size[0]] == []
    assert {"guide.png", "mask.png", "picked.png"} <= set(bpy.data.images.keys())
    assert (pixels(bpy.context.object.active_material) == before).all()
    bpy.ops.texgan.export()
    assert list(folder.glob("texgan/*_Color.png"))


def models_leave_the_folder_that_blender_deletes(_):
    gallery, library = addon("models.gallery"), addon("engine").api.library
    gallery.earlier_models().mkdir(parents=True, exist_ok=True)
    shutil.copy(library.find_model("bark"), gallery.earlier_models() / "my oak.safetensors")
    bpy.ops.preferences.addon_disable(module=MODULE)
    bpy.ops.preferences.addon_enable(module=MODULE)
    assert not list(gallery.earlier_models().iterdir())
    assert "extensions" not in library.find_model("my oak").parts
    assert generate(model="my oak").name == "My oak"
    library.remove_model(library.find_model("my oak"))


def a_version_1_material_stays_as_it_was_until_it_is_refitted(_, blend):
    bpy.ops.texgan.import_model(filepath=blend.replace("scene.blend", "courses.safetensors"))
    bpy.ops.wm.open_mainfile(filepath=blend)
    obj = select(next(o for o in bpy.data.objects if o.active_material and o.active_material.texgan.version))
    material, maps = obj.active_material, obj.data.uv_layers.keys()
    before, depth = pixels(material), node(material, "height.adapter").inputs["Scale"].default_value
    bpy.ops.texgan.recall()
    bpy.ops.texgan.generate()
    assert (obj.active_material, obj.data.uv_layers.keys()) == (material, maps)
    assert abs(pixels(material) - before).max() < 0.005
    assert np.isclose(node(material, "height.adapter").inputs["Scale"].default_value, depth)
    bpy.ops.texgan.remove_model()
    assert generate(model="bricks") == material
    assert {"shade", "ao"} <= feeds(node(material, "shader").inputs["Base Color"])
    bpy.ops.texgan.refit()
    assert material.texgan.placement == "ARCHITECTURE"
    assert "shade" not in feeds(node(material, "shader").inputs["Base Color"])
    assert node(material, "ao.adapter").inputs[0].is_linked


if __name__ == "__main__":
    play(globals())
