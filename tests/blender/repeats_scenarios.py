"""Remove repeats. It runs inside Blender."""

import bpy
import numpy as np
from baking_scenarios import new, show
from helping import addon, error_of, play
from looking import add, look, select

ROWS, COLUMNS = np.mgrid[:96, :96] * 2 * np.pi / 24
TILES = (
    0.5 + 0.2 * np.cos(COLUMNS) + 0.2 * np.cos(ROWS) + np.random.default_rng(0).uniform(-0.08, 0.08, (96, 96))
)
RED = TILES[..., None] * (0.9, 0.4, 0.2)


def image(folder, name, values, bits=8, data=False):
    addon("engine").api.save_png(folder / f"{name}.png", np.atleast_3d(values), bits)
    loaded = bpy.data.images.load(str(folder / f"{name}.png"))
    loaded.colorspace_settings.is_data = data
    return loaded


def values_of(picture):
    return addon("data.images").pixels_of(picture)


def floor():
    obj, material = add("plane"), bpy.data.materials.new("Tiles")
    material.use_nodes = True
    obj.data.materials.append(material)
    return obj, material.node_tree, material.node_tree.nodes["Principled BSDF"]


def tiles_across(obj):
    red = look(obj, (0, 0, 1), 2, 96)[..., 0]
    return [abs(np.fft.rfft(red - red.mean(), axis=axis)).mean(1 - axis)[2:].argmax() + 2 for axis in (1, 0)]


def only_the_images_and_their_scale_change(folder):
    obj, tree, shader = floor()
    place = new(tree, "Mapping", new(tree, "TexCoord").node.outputs["UV"], None, None, (3, 1, 1))
    directx = np.dstack([0.5 + 0.2 * np.sin(COLUMNS), 0.5 - 0.2 * np.sin(ROWS), 0.9 + 0 * ROWS])
    pictures = {
        "colour": image(folder, "colour", RED),
        "gloss": image(folder, "gloss", 1 - TILES, 16, data=True),
        "normal": image(folder, "normal", directx, data=True),
        "mask": image(folder, "mask", (COLUMNS > 12) * 0.2, data=True),
    }
    read = {
        name: new(tree, "TexImage", place, image=picture, name=name) for name, picture in pictures.items()
    }
    tree.links.remove(read["mask"].node.inputs[0].links[0])
    tree.links.new(read["colour"], shader.inputs["Base Color"])
    tree.links.new(new(tree, "Math", 1, read["gloss"], operation="SUBTRACT"), shader.inputs["Roughness"])
    tree.links.new(new(tree, "NormalMap", 0.3, read["normal"]), shader.inputs["Normal"])
    shader.inputs["Metallic"].default_value = 0.25
    show(tree, new(tree, "MixShader", read["mask"], shader.outputs[0], new(tree, "BsdfDiffuse")))
    old, twin = obj.active_material, obj.copy()
    bpy.context.scene.collection.objects.link(twin)
    select(obj)
    assert tiles_across(obj) == [12, 4]

    assert bpy.ops.texgan.remove_repeats(factor=2) == {"FINISHED"}
    nodes = obj.active_material.node_tree.nodes
    assert (twin.active_material, read["colour"].node.image) == (old, pictures["colour"])
    assert nodes.keys() == tree.nodes.keys()
    assert nodes["Principled BSDF"].inputs["Metallic"].default_value == 0.25
    assert nodes["mask"].image == pictures["mask"]
    assert tiles_across(obj) == [12, 4]
    colour, gloss, normal = (values_of(nodes[name].image) for name in ("colour", "gloss", "normal"))
    assert colour.shape == gloss.shape == normal.shape == (192, 192, 4)
    assert all(nodes[name].image.packed_file for name in ("colour", "gloss", "normal"))
    assert nodes["gloss"].image.is_float
    assert np.corrcoef(colour[..., 0].ravel(), gloss[..., 0].ravel())[0, 1] < -0.99
    assert np.corrcoef(np.gradient(colour[..., 0], axis=0).ravel(), normal[..., 1].ravel())[0, 1] > 0.5
    grain = colour[..., 0] - np.roll(colour[..., 0], 24, 1)
    assert np.corrcoef(grain[:, :96].ravel(), grain[:, 96:].ravel())[0, 1] < 0.5


def images_in_groups_keep_their_projection(folder):
    obj, tree, shader = floor()
    group = bpy.data.node_groups.new("Tiles", "ShaderNodeTree")
    group.interface.new_socket("Vector", in_out="INPUT", socket_type="NodeSocketVector")
    group.interface.new_socket("Colour", in_out="OUTPUT", socket_type="NodeSocketColor")
    colour = image(folder, "colour", RED)
    inner = new(
        group, "TexImage", group.nodes.new("NodeGroupInput").outputs[0], image=colour, projection="BOX"
    )
    group.links.new(inner, group.nodes.new("NodeGroupOutput").inputs[0])
    place = new(tree, "TexCoord").node.outputs["Object"]
    tree.links.new(new(tree, "Group", place, node_tree=group), shader.inputs["Base Color"])
    old = obj.active_material
    assert tiles_across(obj) == [8, 8]
    bpy.ops.texgan.remove_repeats(factor=2)
    assert tiles_across(obj) == [8, 8]
    assert (inner.node.image, old.use_fake_user) == (colour, True)
    assert "colour_x2.png" in bpy.data.images


def two_materials_at_the_same_coordinates_are_cut_apart(folder):
    obj, tree, shader = floor()
    moss = np.random.default_rng(1).uniform(0, 1, (96, 96, 3))
    second = new(tree, "BsdfPrincipled", new(tree, "TexImage", image=image(folder, "moss", moss)))
    tree.links.new(new(tree, "TexImage", image=image(folder, "tiles", RED)), shader.inputs["Base Color"])
    for name, bsdf in (("tiles_r", shader), ("moss_r", second.node)):
        unrelated = image(folder, name, np.random.default_rng(len(name)).uniform(0, 1, (96, 96)), data=True)
        tree.links.new(new(tree, "TexImage", image=unrelated), bsdf.inputs["Roughness"])
    show(tree, new(tree, "MixShader", 0.5, shader.outputs[0], second))
    sets = addon("repeats.sets").Survey(obj.active_material).sets
    found = sorted([picture.image.name for picture in pictures] for pictures in sets)
    assert found == [["moss.png", "moss_r.png"], ["tiles.png", "tiles_r.png"]]


def what_cannot_be_kept_is_refused_by_name(folder):
    obj, tree, shader = floor()
    assert "No image texture" in error_of(bpy.ops.texgan.remove_repeats)
    colour = new(tree, "TexImage", image=image(folder, "bricks", RED), projection="SPHERE")
    tree.links.new(colour, shader.inputs["Base Color"])
    assert "'bricks.png' has the Sphere projection" in error_of(bpy.ops.texgan.remove_repeats)
    colour.node.projection = "FLAT"
    assert "factor 1 is out of range" in error_of(bpy.ops.texgan.remove_repeats, factor=1)
    decal = new(tree, "TexImage", image=image(folder, "gone", TILES))
    tree.links.new(decal, shader.inputs["Roughness"])
    (folder / "gone.png").unlink()
    decal.node.image.reload()
    assert "'gone.png' has no pixels" in error_of(bpy.ops.texgan.remove_repeats)
    assert obj.active_material.node_tree == tree
    assert not addon("tasks.background").running


if __name__ == "__main__":
    play(globals())
