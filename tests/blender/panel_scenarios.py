"""Runs inside Blender: traits and the gallery, as the Material panel sets them."""

import json

import bpy
import numpy as np
from helping import addon, error_of, generate, node, pixels, play
from looking import difference, select


def traits_follow_sliders_and_painted_maps(folder):
    chosen = bpy.context.scene.texgan
    size = {"width": 256, "height": 256, "maps": {"color"}, "folder": str(folder)}
    plain = pixels(generate(model="rust_2", **size))
    name = addon("material.traits").names_of(chosen)[0]
    assert name in error_of(bpy.ops.texgan.set_trait, trait="glitter", value=1)
    assert "-1 to 1" in error_of(bpy.ops.texgan.set_trait, trait=name, value=2)
    assert difference(pixels(generate(vary=1, **size)), plain) > 0.005
    chosen.vary, ends = 0, []
    for value in (-1, 1):
        bpy.ops.texgan.set_trait(trait=name, value=value)
        ends.append(pixels(generate(**size)))
    apart = difference(*ends)
    assert apart > 0.02

    chosen.traits[0] = 0
    bpy.ops.texgan.paint_trait(trait=name)
    assert (pixels(generate(**size)) == plain).all()  # middle grey changes nothing
    paint = np.ones((512, 512, 4), np.float32)
    paint[:256, :, :3] = 0  # the bottom half
    chosen.trait_maps[name].image.pixels.foreach_set(paint.ravel())
    painted = pixels(generate(**size))
    assert difference(painted[48:80], ends[0][48:80]) < apart / 4
    assert difference(painted[176:208], ends[1][176:208]) < apart / 4

    chosen.model = "bricks"
    assert not chosen.trait_maps
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(folder / "a.blend"))
    bpy.ops.texgan.export()
    exported = bpy.data.images.load(str(next(folder.glob("*_Color.png"))))
    assert np.allclose(exported.pixels[:], painted.ravel())
    made = bpy.context.object.active_material.texgan
    assert str(folder.parent) not in json.dumps(json.loads(made.job)["traits"])
    made.trait_maps.clear()
    assert "image is gone" in error_of(bpy.ops.texgan.export)


def the_gallery_is_narrowed_by_category_and_search(_):
    chosen, gallery = bpy.context.scene.texgan, addon("models.gallery")
    everything = gallery.matching("ALL", "")
    assert len(everything) > 20
    by_category = [name for key, *_ in gallery.CATEGORY_ITEMS[1:] for name in gallery.matching(key, "")]
    assert by_category == everything
    chosen.category = "WOOD"
    assert gallery.entries()[chosen.model].info.category == "wood"
    chosen.search = "PLANK"
    assert chosen.offered == "wood_planks"
    chosen.category = "METAL"
    assert (gallery.matching("METAL", "plank"), chosen.offered) == ([], "wood_planks")
    assert "old_bricks" in gallery.matching("ALL", "brick old")
    assert generate(model="bricks").name == "Bricks"  # a script can name any model


def a_version_3_file_opens_whole(_, blend):
    bpy.ops.wm.open_mainfile(filepath=blend)
    beam = select(bpy.data.objects["Beam"])
    assert (beam.active_material.texgan.grain, len(beam.modifiers)) == ("y", 2)
    for obj in (beam, bpy.data.objects["Plate"]):
        material = select(obj).active_material
        evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
        uv = [corner.uv[:] for corner in evaluated.uv_layers["TexGAN"].data]
        assert np.allclose(np.ravel(uv), obj["uv"], atol=1e-5)
        before = pixels(material)
        bpy.ops.texgan.recall()
        bpy.ops.texgan.generate()
        assert obj.active_material == material
        assert abs(pixels(material) - before).max() < 0.005
    assert len(material.texgan.trait_maps) == 1
    assert node(material, "height.gate")


if __name__ == "__main__":
    play(globals())
