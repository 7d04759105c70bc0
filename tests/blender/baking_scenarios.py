"""Bake to UVs, plain and unique. It runs inside Blender."""

import json
import struct

import bpy
import numpy as np
from helping import addon, error_of, generate, node, pixels, play
from looking import add, difference, likeness, look, select

ABOVE = {"facing": (0, 0, 1), "width": 1.9, "side": 48, "samples": 8}
LIT = ABOVE | {"sun": (1, 0.4, 1)}


def bake(**options):
    assert bpy.ops.texgan.bake_to_uvs(**({"size": 128} | options)) == {"FINISHED"}
    return bpy.context.object.active_material


def floor(model="bricks"):
    obj = add("plane")
    material = generate(model=model, width=128, height=128)
    return obj, material.node_tree, node(material, "shader")


def new(tree, kind, *inputs, **properties):
    return addon("bake.trees").add_node(tree, kind, *inputs, **properties)


def show(tree, shader):
    tree.links.new(shader, tree.get_output_node("ALL").inputs[0])


def census():
    """What a refused or cancelled bake must leave as it was."""
    kinds = ("objects", "meshes", "materials", "images", "scenes", "node_groups")
    meshes = [
        (o.data.name, o.data.uv_layers.keys(), o.active_material)
        for o in bpy.data.objects
        if o.type == "MESH"
    ]
    return [getattr(bpy.data, kind).keys() for kind in kinds], meshes


def refused(words, **options):
    before = census()
    assert words in error_of(bpy.ops.texgan.bake_to_uvs, **({"size": 64} | options))
    assert census() == before


def layout_of(obj):
    mesh, read = obj.data, addon("data.meshes").read
    mesh.calc_loop_triangles()
    points = read(mesh.vertices, "co", 3)[read(mesh.loop_triangles, "vertices", 3, np.int32)] * obj.scale
    uv = read(mesh.uv_layers[obj.active_material.texgan.unwrap].data, "uv", 2)
    return addon("bake.layout").Layout(points, uv[read(mesh.loop_triangles, "loops", 3, np.int32)])


def assert_bakes_alike(obj, views=(ABOVE, LIT), **options):
    before = [look(obj, **view) for view in views]
    baked = bake(**options)
    for was, view in zip(before, views, strict=True):
        now = look(obj, **view)
        assert abs(was.mean((0, 1)) - now.mean((0, 1))).max() < 0.02
        assert difference(was, now) < 0.035
    return baked


def a_mixture_of_shaders_looks_as_it_did(_):
    obj, tree, shader = floor()
    obj.scale = (2, 1, 1)
    stripes = new(tree, "TexChecker", new(tree, "TexCoord").node.outputs["Object"]).node
    stripes.inputs["Scale"].default_value = 2
    group = bpy.data.node_groups.new("Paint", "ShaderNodeTree")
    for side in ("INPUT", "OUTPUT"):
        group.interface.new_socket("Shader", in_out=side, socket_type="NodeSocketShader")
    paint = new(group, "BsdfPrincipled", (0.02, 0.1, 0.8, 1))
    paint.node.inputs["Coat Weight"].default_value = 1
    paint.node.inputs["IOR"].default_value = 2
    mixed = new(group, "MixShader", 0.7, group.nodes.new("NodeGroupInput").outputs[0], paint)
    group.links.new(mixed, group.nodes.new("NodeGroupOutput").inputs[0])
    painted = new(tree, "Group", shader.outputs[0], node_tree=group)
    glowing = new(tree, "AddShader", new(tree, "BsdfDiffuse"), new(tree, "Emission", (1, 0.1, 0, 1), 0.3))
    show(tree, new(tree, "MixShader", stripes.outputs[1], painted, glowing))
    baked = assert_bakes_alike(obj)
    assert np.isclose(node(baked, "shader").inputs["Emission Strength"].default_value, 0.3, atol=0.01)
    assert {"baked Emission", "baked CoatWeight", "baked IOR"} <= {
        n.get("texgan") for n in baked.node_tree.nodes
    }
    assert len(group.nodes) == 4

    obj, tree, shader = floor()
    shader.inputs["Sheen Weight"].default_value = 0.25
    show(tree, new(tree, "MixShader", 0.4, shader.outputs[0], new(tree, "BsdfTransparent")))
    baked = assert_bakes_alike(obj, [ABOVE | {"samples": 64}])
    assert np.allclose(pixels(baked, "opacity")[..., 0], 0.6, atol=0.01)
    assert node(baked, "shader").inputs["Sheen Weight"].default_value == 0.25


def what_no_map_can_hold_is_refused_and_leaves_nothing(_):
    obj, tree, shader = floor()
    for words, other in (("Glass BSDF", "BsdfGlass"), ("Translucent", "BsdfTranslucent")):
        show(tree, new(tree, "MixShader", 0.5, shader.outputs[0], new(tree, other)))
        refused(words)
    show(tree, new(tree, "MixShader", new(tree, "Fresnel"), shader.outputs[0], new(tree, "BsdfDiffuse")))
    refused("Fresnel node changes with the view")
    show(tree, new(tree, "AddShader", shader.outputs[0], new(tree, "BsdfDiffuse")))
    refused("adds two surfaces")
    show(tree, shader.outputs[0])
    refused("UDIM tiles", density=50_000)
    obj.shape_key_add()
    obj.modifiers.new("Array", "ARRAY")
    refused("animation")
    refused("free of overlaps", unwrap="OWN")

    obj, *_ = floor()
    before = census()
    with addon("bake.scratch").Scratch() as scratch:  # as far as a bake has come when Esc is pressed
        target = addon("bake.target")
        made = target.Target(bpy.context, obj, target.Options(64, 0, "NEW", True), scratch)
        assert any(done > 0.5 for done in addon("bake.pipeline").Bake(bpy.context, made, scratch).steps())
    assert census() == before
    obj.data.vertices.foreach_set("co", np.zeros(12))
    refused("cannot be unwrapped", unique=True)


def a_prop_fills_its_atlas_and_ends_with_one_slot(_):
    parts = [
        add("cube", (0.6, 0.4, 0.03), location=(0, 0, 0.7)),
        add("cylinder", radius=0.1, depth=0.7, location=(0, 0, 0.35), vertices=12),
        add("torus", major_radius=0.3, minor_radius=0.05, major_segments=16, minor_segments=6),
        add("cone", radius1=0.15, depth=0.3, location=(0.3, 0, 0.88), vertices=12),
    ]
    for part, model in zip(parts, ("wood_planks", "rust_2", "rust_2", "bricks"), strict=True):
        select(part)
        generate(model=model)
    select(*parts)
    bpy.ops.object.join()
    prop = bpy.context.object
    sources = [slot.material for slot in prop.material_slots]
    view = {"facing": (0.4, -1, 0.5), "at": (0, 0, 0.5), "side": 64, "samples": 8}
    baked = assert_bakes_alike(prop, [view], size=512)
    assert [slot.material for slot in prop.material_slots] == [baked]
    assert all(source.use_fake_user for source in sources)
    assert layout_of(prop).is_unique()
    assert layout_of(prop).uv_areas.sum() > 0.6
    assert pixels(baked, "roughness")[..., 0].min() > 0.05  # no black between the islands


def faces_that_modifiers_make_are_baked_and_the_modifiers_are_kept(_):
    wall = add("cube", (1, 0.2, 1))
    cutter = add("cube", (0.4, 1, 0.4))
    select(wall).modifiers.new("Window", "BOOLEAN").object = cutter
    material = generate(model="bricks", width=128, height=128)
    assert_bakes_alike(wall, [{"facing": (1, -1, 0.3), "width": 2.4, "side": 64, "samples": 8}], size=256)
    original = bpy.data.objects[f"{wall.name} before baking"]
    assert (original.modifiers[0].object, original.active_material, len(original.data.polygons)) == (
        cutter,
        material,
        6,
    )
    assert (original.use_fake_user, original.users_scene) == (True, ())
    assert not wall.modifiers

    ball = add("cube")
    group = bpy.data.node_groups.new("Ball", "GeometryNodeTree")
    group.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
    sphere, setter = (group.nodes.new(f"GeometryNode{kind}") for kind in ("MeshIcoSphere", "SetMaterial"))
    setter.inputs["Material"].default_value = generate(model="pebbles", width=128, height=128)
    group.links.new(sphere.outputs[0], setter.inputs[0])
    group.links.new(setter.outputs[0], group.nodes.new("NodeGroupOutput").inputs[0])
    ball.modifiers.new("Ball", "NODES").node_group = group
    bpy.ops.texgan.refit(placement="BLENDED")
    assert assert_bakes_alike(ball, [ABOVE], size=256).texgan.placement == "BAKED"

    smooth = add("cube")
    smooth.modifiers.new("Smooth", "SUBSURF")
    generate(model="pebbles")
    assert (bake().texgan.unwrap, smooth.modifiers[0].type) == ("UVMap", "SUBSURF")


def colours_survive_another_colour_configuration(_):
    obj, *_ = floor()
    tile = pixels(obj.active_material)[..., :3].mean((0, 1))
    assert node(obj.active_material, "color").image.colorspace_settings.name == "Texture"
    assert np.allclose(pixels(bake(size=256))[..., :3].mean((0, 1)), tile, atol=0.015)


def strongest_repeat(picture, least):
    """The greatest correlation of a picture with itself, from a shift of `least` pixels to half overlap."""
    values = picture.mean(2) - picture.mean()
    shape = [2 * side for side in values.shape]
    sums, counts = (
        np.fft.irfft2(abs(np.fft.rfft2(one, shape)) ** 2) for one in (values, np.ones_like(values))
    )
    down, across = np.meshgrid(*(abs(np.fft.fftfreq(side, 1 / side)) for side in shape), indexing="ij")
    shifts = (np.hypot(down, across) >= least) & (counts >= values.size / 2)
    return (sums[shifts] / counts[shifts]).max() / values.var()


def a_unique_wall_never_repeats(_):
    wall = add("plane", (6, 1.5, 1), rotation=(np.pi / 2, 0, 0))
    generate(model="rock_2", width=256, height=256)
    view = {"width": 12, "side": 256, "samples": 8}
    tiled = look(wall, **view)[98:158, 2:-2]
    bake(size=512, unique=True)
    unique = look(wall, **view)[98:158, 2:-2]
    assert strongest_repeat(tiled, 11) > 0.5
    assert strongest_repeat(unique, 11) < 0.2, strongest_repeat(unique, 11)  # from half a metre
    assert abs(tiled.mean((0, 1)) - unique.mean((0, 1))).max() < 0.04


def unique_courses_run_round_corners_and_rust_gathers_at_edges(_):
    addon("bake.pipeline")._REGION = 256  # so that the map is baked in four parts, as a large one is
    pier = add("cube", (0.5, 0.35, 0.6))
    generate(model="bricks", width=256, height=256)
    bake(size=512, unique=True)
    sides = [
        look(pier, facing, 1.1, 160)[:, 40:120] for facing in ((0, -1, 0), (1, 0, 0), (0, 1, 0), (-1, 0, 0))
    ]
    courses = np.corrcoef([np.diff(side[..., 2].mean(1)) for side in sides])
    assert courses.min() > 0.7
    assert likeness(*(side - side.mean(1, keepdims=True) for side in sides[::2])) < 0.3

    tank = add("cube", (0.8, 0.8, 0.8), location=(5, 0, 0))
    generate(model="rust_2")
    bake(size=256, unique=True)
    top = look(tank, (0, 0, 1), 1.58, 64, samples=8)
    rust = top[..., 0] - top[..., 2]
    assert np.mean([rust[:2], rust[-2:], rust.T[:2], rust.T[-2:]]) > 1.5 * rust[12:-12, 12:-12].mean()


def unique_suzanne_has_no_seam_and_her_own_occlusion(_):
    from placement_scenarios import seam_step

    head = add("monkey", smooth=True)
    material = generate(model="pebbles", width=256, height=256)
    material.texgan_adjust.scale = 8
    material.texgan_adjust.depth = 0
    view = {"width": 2.8, "side": 64}
    before = look(head, **view)
    baked = bake(size=512, unique=True)
    assert seam_step(head, (0, 1, -0.3)) < 1.2
    assert abs(look(head, **view).mean((0, 1)) - before.mean((0, 1))).max() < 0.04
    assert (
        np.quantile(pixels(baked, "ao")[..., 0], 0.02)
        < np.quantile(pixels(material, "ao")[..., 0], 0.02) - 0.05
    )


def a_weathered_wall_bakes_plainly_and_uniquely(_):
    wall = add("cube", (1, 0.2, 1))
    generate(model="bricks", width=128, height=128)
    assert bpy.ops.texgan.weather() == {"FINISHED"}
    material = wall.active_material
    twin = wall.copy()
    bpy.context.scene.collection.objects.link(twin)
    view = {"width": 1.9, "side": 64, "samples": 8}
    before = look(wall, **view)
    select(wall)
    assert_bakes_alike(wall, [view], size=192)
    assert select(twin).active_material == material
    bake(size=256, unique=True)
    blurred = [picture.reshape(8, 8, 8, 8, 3).mean((1, 3)) for picture in (before, look(twin, **view))]
    assert difference(*blurred) < 0.05


def udim_tiles_keep_the_density_and_are_exported(folder):
    wall = add("plane", (1.5, 0.5, 1), rotation=(np.pi / 2, 0, 0))
    generate(model="bricks", width=128, height=128)
    view = {"width": 3, "side": 96, "samples": 8}
    baked = assert_bakes_alike(wall, [view], density=100)
    layout, image = layout_of(wall), node(baked, "color").image
    assert layout.is_unique()
    assert np.isclose(layout.density() * 128, 100, rtol=0.01)
    numbers = [tile.number for tile in image.tiles]
    assert (image.source, len(numbers), len(image.packed_files)) == ("TILED", 3, 3)

    before, name = look(wall, **view), wall.name
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "wall.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(folder / "wall.blend"))
    assert difference(look(select(bpy.data.objects[name]), **view), before) < 0.002
    bpy.ops.export_scene.gltf(filepath=str(folder / "wall.glb"), use_selection=True)
    data = (folder / "wall.glb").read_bytes()
    scene = json.loads(data[20 : 20 + struct.unpack_from("<I", data, 12)[0]])
    assert [scene["accessors"][part["indices"]]["count"] for part in scene["meshes"][0]["primitives"]] == [
        6
    ] * 3
    bpy.context.scene.texgan.folder = str(folder / "maps")
    bpy.ops.texgan.export()
    assert sorted(path.suffixes[-2] for path in (folder / "maps").glob("*_Color*")) == [
        f".{n}" for n in numbers
    ]


if __name__ == "__main__":
    bpy.data.objects.remove(bpy.data.objects["Cube"])  # it would bury the others, and so wear them
    play(globals())
