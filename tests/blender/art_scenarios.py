"""Runs inside Blender: sliders, layers, seeds, sharpness, and Blender's own exporters."""

import json
import math
import shutil

import bpy
import numpy as np
from helping import addon, generate, node, pixels, play
from looking import add, difference, likeness, look

SLIDERS = {
    "scale": 1.5,
    "rotation": math.radians(30),
    "tint": (1, 0.8, 0.5),
    "brightness": 1.4,
    "saturation": 0.4,
    "roughness": 0.6,
    "normal_strength": 2,
    "depth": 0,
}
LIT = {"facing": (0.3, -1, 0.2), "sun": (1, -1, 0.7), "side": 96, "samples": 4}


def sliders_act_at_once_and_exported_maps_match_them(folder):
    cube = bpy.data.objects["Cube"]
    material = generate(model="bricks", width=256, height=256, folder=str(folder))
    image, plain = node(material, "color").image, look(cube, **LIT)
    seen = plain
    for name, value in SLIDERS.items():
        setattr(material.texgan_adjust, name, value)
        before, seen = seen, look(cube, **LIT)
        assert difference(before, seen) > 0.002 or name == "depth", name
    assert node(material, "color").image == image
    assert node(material, "height.adapter").inputs["Scale"].default_value == 0

    bpy.ops.texgan.export()
    record = json.loads((folder / "Bricks.json").read_text())
    assert record["job"]["adjust"] == SLIDERS | {"rotation": 30, "tint": [1, 0.8, 0.5]}
    theirs = material.copy()
    for name, value in {
        "tint": (1, 1, 1),
        "brightness": 1,
        "saturation": 1,
        "roughness": 1,
        "normal_strength": 1,
    }.items():
        setattr(theirs.texgan_adjust, name, value)
    for name in ("color", "roughness", "normal"):
        node(theirs, name).image = addon("data.images").load_map(folder / record["files"][name], name, False)
    cube.active_material = theirs
    assert difference(look(cube, **LIT), seen) < 0.004

    cube.active_material = material
    bpy.ops.texgan.prepare_export()
    assert node(material, "shader").inputs["Base Color"].links[0].from_node.type == "TEX_IMAGE"
    assert difference(look(cube, **LIT), seen) < 0.004
    bpy.ops.texgan.reset_adjustments()
    assert node(material, "color").image == image
    assert difference(look(cube, **LIT), plain) < 0.001


def a_layer_settles_into_the_hollows_where_it_is_painted(_):
    addon("material.settings").usual_side = lambda _: 128
    floor = add("plane", size=2.4)
    material = generate(model="cobblestones", width=256, height=256)
    material.texgan_adjust.depth, tile = 0, material.texgan.tile[0]
    bpy.context.scene.texgan.layer_model = "grass"
    bpy.ops.texgan.add_layer()
    layer = material.texgan_layer
    layer.tint, layer.patchiness = (0, 1, 0), 0

    def covered(**view):
        picture = look(
            floor, (0, 0, 1), **({"width": tile, "side": 64, "at": (tile / 2, tile / 2, 0)} | view)
        )
        return picture[..., 1] > 1.5 * picture[..., 0]

    floor.scale = (2, 2, 2)
    bpy.ops.texgan.refit()
    heights = pixels(material, "height")[::-4, 2::4, 0]
    shares = []
    for layer.amount in (0, 0.3, 0.7, 1):
        shares.append(covered().mean())
    assert np.allclose(shares, (0, 0.3, 0.7, 1), atol=0.15)
    assert shares[::3] == [0, 1]
    layer.amount = 0.3
    assert heights[covered()].mean() < heights.mean() - 0.7 * heights.std()

    layer.amount, layer.where = 1, "VERTEX"
    bpy.ops.texgan.paint_layer()
    whole = {"width": 4.6, "at": (0, 0, 0)}
    assert not covered(**whole).any()
    for vertex, paint in zip(floor.data.vertices, floor.data.color_attributes[0].data, strict=True):
        paint.color = (vertex.co.x > 0,) * 3 + (1,)
    floor.data.update()
    assert covered(**whole)[:, :8].mean() < 0.2 < 0.8 < covered(**whole)[:, -8:].mean()
    layer.where = "IMAGE"
    bpy.ops.texgan.paint_layer()
    paint = np.zeros((1024, 1024, 4), np.float32)
    paint[512:] = 1
    layer.mask.pixels.foreach_set(paint.ravel())
    assert (covered(**whole)[:28].mean(), covered(**whole)[36:].mean()) == (1, 0)
    generate(seed=1, width=256, height=256)
    bpy.ops.texgan.refit(placement="BLENDED")
    assert (covered(**whole)[:28].mean(), covered(**whole)[36:].mean()) == (1, 0)
    bpy.ops.texgan.remove_layer()
    assert not covered(**whole).any()
    assert not [image for image in bpy.data.images if "grass" in image.name]


def sharpness_keeps_the_layout_and_a_picked_seed_is_the_one_shown(_):
    chosen, gallery = bpy.context.scene.texgan, addon("models.gallery")
    chosen.model = "bark"
    best = gallery.entries()["bark"].info.detail
    assert (int(chosen.sharpness), chosen.width) == (best, 2048)
    bpy.ops.texgan.set_size(side=128 * best)
    bpy.ops.texgan.generate()
    material = bpy.context.object.active_material
    sharp, measures = pixels(material), (*material.texgan.tile, material.texgan.relief)
    chosen.sharpness = "1"
    bpy.ops.texgan.generate()
    assert np.allclose((*material.texgan.tile, material.texgan.relief), measures)
    assert likeness(sharp.reshape(128, best, 128, best, 4).mean((1, 3)), pixels(material)) > 0.9

    bpy.ops.texgan.compare_seeds()
    assert list(addon("adjust.seeds").of(chosen)) == [0, 1, 2, 3, 4, 5]
    bpy.ops.texgan.pick_seed(seed=4)
    icons = [
        np.reshape(addon("interface.icons").collection()[f"seed {n}"].image_pixels_float[:], (128, 128, 4))
        for n in range(6)
    ]
    assert [likeness(icon, pixels(material)) > 0.95 for icon in icons] == [n == 4 for n in range(6)]


def the_gallery_offers_the_newest_edition_and_old_names_stay(_):
    chosen, gallery = bpy.context.scene.texgan, addon("models.gallery")
    gallery.user_models().mkdir(parents=True, exist_ok=True)
    own = shutil.copy(gallery.entries()["bark"].path, gallery.user_models() / "grass_2.safetensors")
    try:
        gallery.release()
        offered = {item[0]: item[1] for item in gallery.offered_items(False, "bricks")}
        assert ("rock" in offered, "rock_2" in offered, offered["rock_3"]) == (False, False, "Rock")
        assert (offered["grass"], offered["grass_2"]) == ("Grass", "Grass 2"), "a user's model is no edition"
        chosen.offered = "rock_3"
        material = generate()
        assert (material.name, material.texgan.model) == ("Rock", "rock_3")
        assert generate(model="rock").texgan.model == chosen.offered == "rock"
    finally:
        own.unlink()


if __name__ == "__main__":
    play(globals())
